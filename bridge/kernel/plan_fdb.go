package kernel

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

func (m *Mirror) planEntries(change bridge.Change) []bridge.Step {
	var steps []bridge.Step
	for _, c := range change.Entries {
		entry := cmp.Or(c.After, c.Before)
		what := "remove"
		if port := change.After.PortByIfIndex(entry.IfIndex); port != nil && c.After != nil {
			what = port.Name + ": add"
		}
		kind := "static"
		if entry.Kind == bridge.Learned {
			kind = "learned"
		}
		steps = append(steps, bridge.Step{
			What: fmt.Sprintf("%s %s entry %v", what, kind, bridge.StaticKey{VID: entry.VID, Address: entry.Address}),
			Do:   func() error { return m.replaceEntry(change.After, c.Before, c.After) },
			Undo: func() error {
				if c.Before == nil || canBeWritten(change.Before, c.Before) {
					if err := m.replaceEntry(change.After, c.After, c.Before); err == nil || c.Before == nil || c.Before.Kind != bridge.Learned {
						return err
					}
				}
				return m.replaceEntry(change.After, cmp.Or(c.After, c.Before), nil) // it will be learned again
			},
		})
	}
	return steps
}

// canBeWritten is false for what a chip has learned, which it would then hold for good, and for a host that writing would authorise.
func canBeWritten(b *bridge.Bridge, entry *bridge.Entry) bool {
	return entry.Kind != bridge.Locked && (entry.Kind != bridge.Learned || !isOffloaded(b, entry))
}

// sendEntry removes the old entry first where the new one would inherit its flags: the kernel's external and
// plain ways of writing leave each other's as they are, and neither clears the mark that a chip has taken it.
func (m *Mirror) sendEntry(b *bridge.Bridge, from, to *bridge.Entry) error {
	if from != nil && (to == nil || from.External || to.External || isOffloaded(b, from)) {
		if err := m.commands.execute(entryRequest(unix.RTM_DELNEIGH, 0, *from), nil); err != nil && !errors.Is(err, unix.ENOENT) {
			return err
		}
	}
	if to == nil {
		return nil
	}
	const flags = unix.NLM_F_CREATE | unix.NLM_F_REPLACE
	if plain := *to; to.External && to.Kind == bridge.Static {
		plain.External = false
		if err := m.commands.execute(entryRequest(unix.RTM_NEWNEIGH, flags, plain), nil); err != nil {
			return err
		}
	}
	return m.commands.execute(entryRequest(unix.RTM_NEWNEIGH, flags, *to), nil)
}

func (m *Mirror) replaceEntry(b *bridge.Bridge, from, to *bridge.Entry) error {
	if err := m.sendEntry(b, from, to); err != nil {
		if from != nil && canBeWritten(b, from) {
			_ = m.sendEntry(b, nil, from) // it may have been removed to make way
		}
		return err
	}
	event := entryEvent{Entry: *cmp.Or(to, from), master: b.IfIndex, deleted: to == nil}
	// The entry's event could be lost in an overflow, and the dump that mends that comes too late for the next GET.
	m.mu.Lock()
	defer m.mu.Unlock()
	overflowed := m.fdb.untrusted || m.fdb.dumping
	if m.catchUp(syncEventLimit); overflowed || m.lost || m.fdb.untrusted {
		m.applyEntry(event)
	}
	return nil
}

func entryRequest(kind, flags int, entry bridge.Entry) *nl.NetlinkRequest {
	head := header(unix.SizeofNdMsg, unix.AF_BRIDGE, entry.IfIndex)
	state := uint16(unix.NUD_REACHABLE)
	if entry.Kind == bridge.Static {
		state = unix.NUD_NOARP
	}
	binary.NativeEndian.PutUint16(head[8:], state)
	head[10] = unix.NTF_MASTER
	if entry.Sticky {
		head[10] |= neighbourSticky
	}
	if entry.External {
		head[10] |= unix.NTF_EXT_LEARNED
	}
	return newRequest(kind, flags, head, entryAttributes(entry)...)
}

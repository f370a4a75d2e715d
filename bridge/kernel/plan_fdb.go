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
	master := change.After.IfIndex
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
			Do:   func() error { return m.replaceEntry(master, c.Before, c.After) },
			Undo: func() error {
				err := m.replaceEntry(master, c.After, c.Before)
				if err != nil && c.Before != nil && c.Before.Kind == bridge.Learned {
					return m.replaceEntry(master, c.After, nil) // it will be learned again
				}
				return err
			},
		})
	}
	return steps
}

// sendEntry works around the kernel's two ways of writing an entry, the external and the plain one,
// each of which leaves the other's flags as they are.
func (m *Mirror) sendEntry(from, to *bridge.Entry) error {
	if from != nil && (to == nil || from.External || to.External) {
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

func (m *Mirror) replaceEntry(master int32, from, to *bridge.Entry) error {
	if err := m.sendEntry(from, to); err != nil {
		if from != nil && from.External {
			_ = m.sendEntry(nil, from) // it may have been removed to make way
		}
		return err
	}
	event := entryEvent{Entry: *cmp.Or(to, from), master: master, deleted: to == nil}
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
	request := newRequest(kind, flags, head, nl.NewRtAttr(unix.NDA_LLADDR, entry.Address[:]))
	if entry.VID != 0 {
		request.AddData(nl.NewRtAttr(unix.NDA_VLAN, nl.Uint16Attr(uint16(entry.VID))))
	}
	return request
}

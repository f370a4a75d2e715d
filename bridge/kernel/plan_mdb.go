package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

const mdbSetEntry = 1 // MDBA_SET_ENTRY

// PlanListeners returns the step that adds permanent entries to a bridge's multicast database, or removes them.
func (m *Mirror) PlanListeners(b *bridge.Bridge, listeners []bridge.Listener, add bool) []bridge.Step {
	if len(listeners) == 0 {
		return nil
	}
	verb := "remove"
	if add {
		verb = "add"
	}
	first := bridge.StaticKey{VID: listeners[0].VID, Address: listeners[0].Address}
	each := make([]bridge.Step, len(listeners))
	for i, l := range listeners {
		each[i] = bridge.Step{
			What: l.Address.String(),
			Do:   func() error { return m.setListener(b.IfIndex, l, add) },
			Undo: func() error { return m.setListener(b.IfIndex, l, !add) },
		}
	}
	return []bridge.Step{{
		What: fmt.Sprintf("%s multicast entries (%d, first for %v)", verb, len(listeners), first),
		Do: func() error {
			if done, err := bridge.Apply(each); err != nil {
				return errors.Join(err, bridge.Revert(each[:done]))
			}
			return nil
		},
		Undo: func() error { return bridge.Revert(each) },
	}}
}

func (m *Mirror) setListener(master int32, l bridge.Listener, add bool) error {
	request := func(kind, flags int) error {
		return m.commands.execute(newRequest(kind, flags, header(sizeofBridgeMsg, unix.AF_BRIDGE, master), listenerAttribute(l)), nil)
	}
	if add {
		// Before Linux 6.3, a snooped entry cannot be made permanent in place.
		if err := request(unix.RTM_NEWMDB, unix.NLM_F_CREATE); !errors.Is(err, unix.EEXIST) {
			return err
		}
	}
	// The kernel has no one answer for an entry that is gone.
	if err := request(unix.RTM_DELMDB, 0); err != nil && !errors.Is(err, unix.EINVAL) && !errors.Is(err, unix.ENOENT) {
		return err
	}
	if add {
		return request(unix.RTM_NEWMDB, unix.NLM_F_CREATE)
	}
	return nil
}

// listenerAttribute holds a struct br_mdb_entry, for an IPv4 or a layer-2 group.
func listenerAttribute(l bridge.Listener) *nl.RtAttr {
	entry := make([]byte, sizeofMDBEntry)
	binary.NativeEndian.PutUint32(entry, uint32(l.IfIndex))
	entry[4] = mdbPermanent
	binary.NativeEndian.PutUint16(entry[6:], uint16(l.VID))
	if l.IP.Is4() {
		copy(entry[8:], l.IP.AsSlice())
		binary.BigEndian.PutUint16(entry[24:], unix.ETH_P_IP)
	} else {
		copy(entry[8:], l.Address[:])
	}
	return nl.NewRtAttr(mdbSetEntry, entry)
}

// PlanRouterMode returns the step that changes whether a port gets all IP multicast.
func (m *Mirror) PlanRouterMode(port *bridge.Port, mode bridge.RouterMode) []bridge.Step {
	return bridge.Assign(port.Name+": mcast_router", port.RouterMode, mode, func(mode bridge.RouterMode) error {
		return m.setPortAttribute(port.IfIndex, nl.NewRtAttr(unix.IFLA_BRPORT_MULTICAST_ROUTER, []byte{byte(mode)}))
	})
}

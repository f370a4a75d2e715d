package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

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
		l.Permanent = true
		each[i] = bridge.Step{
			What: l.Address.String(),
			Do:   func() error { return m.setListener(b.IfIndex, l, add) },
			Undo: func() error {
				if snooped, found := findListener(b, l); add && found {
					return m.setListener(b.IfIndex, snooped, true)
				}
				return m.setListener(b.IfIndex, l, !add)
			},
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

// findListener returns the entry, permanent or not, that a bridge has for a listener's group and port.
func findListener(b *bridge.Bridge, like bridge.Listener) (bridge.Listener, bool) {
	for l := range b.ListenersFrom(like.VID.Database(), like.Address) {
		if like.Permanent = l.Permanent; l == like || l.VID != like.VID || l.Address != like.Address {
			return l, l == like
		}
	}
	return bridge.Listener{}, false
}

func (m *Mirror) setListener(master int32, l bridge.Listener, add bool) error {
	request := func(kind, flags int) error {
		return m.commands.execute(listenerRequest(kind, flags, master, l), nil)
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

// listenerRequest holds a struct br_mdb_entry for any source.
func listenerRequest(kind, flags int, master int32, l bridge.Listener) *nl.NetlinkRequest {
	entry := make([]byte, sizeofMDBEntry)
	binary.NativeEndian.PutUint32(entry, uint32(l.IfIndex))
	if l.Permanent {
		entry[4] = mdbPermanent
	}
	binary.NativeEndian.PutUint16(entry[6:], uint16(l.VID))
	switch copy(entry[8:], l.IP.AsSlice()); {
	case l.IP.Is4():
		binary.BigEndian.PutUint16(entry[24:], unix.ETH_P_IP)
	case l.IP.Is6():
		binary.BigEndian.PutUint16(entry[24:], unix.ETH_P_IPV6)
	default:
		copy(entry[8:], l.Address[:])
	}
	return newRequest(kind, flags, header(sizeofBridgeMsg, unix.AF_BRIDGE, master), nl.NewRtAttr(mdbSetEntry, entry))
}

// PlanRouterMode returns the step that changes whether a port gets all IP multicast.
func (m *Mirror) PlanRouterMode(port *bridge.Port, mode bridge.RouterMode) []bridge.Step {
	return bridge.Assign(port.Name+": mcast_router", port.RouterMode, mode, func(mode bridge.RouterMode) error {
		return m.setPortAttribute(port.IfIndex, nl.NewRtAttr(unix.IFLA_BRPORT_MULTICAST_ROUTER, []byte{byte(mode)}))
	})
}

// TakesLayer2Groups reports whether the multicast database takes groups that are not IP, as from Linux 5.11.
// It asks to add one for a port that cannot exist, and an older kernel objects to the group first.
func (m *Mirror) TakesLayer2Groups(b *bridge.Bridge) bool {
	probe := bridge.Listener{Address: bridge.MAC{0x03, 0, 0, 0, 0, 1}, IfIndex: math.MaxInt32, Permanent: true}
	return !errors.Is(m.commands.execute(listenerRequest(unix.RTM_NEWMDB, unix.NLM_F_CREATE, b.IfIndex, probe), nil), unix.EINVAL)
}

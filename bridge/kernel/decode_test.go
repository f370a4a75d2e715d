package kernel

import (
	"encoding/binary"
	"log/slog"
	"slices"
	"testing"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

const bridgeIfIndex, portIfIndex = 7, 9

func datagram(kind int, head []byte, attributes ...*nl.RtAttr) []byte {
	return newRequest(kind, 0, head, attributes...).Serialize()
}

func text(kind int, value string) *nl.RtAttr { return nl.NewRtAttr(kind, nl.ZeroTerminated(value)) }

func portNumber() *nl.RtAttr { return nl.NewRtAttr(unix.IFLA_BRPORT_NO, nl.Uint16Attr(3)) }

func newBridgeEvent() []byte {
	return datagram(unix.RTM_NEWLINK, linkHeader(unix.AF_UNSPEC, bridgeIfIndex), text(unix.IFLA_IFNAME, "br0"), uint32Attribute(unix.IFLA_MTU, 1500),
		nested(unix.IFLA_LINKINFO, text(unix.IFLA_INFO_KIND, "bridge"), nested(unix.IFLA_INFO_DATA, nl.NewRtAttr(unix.IFLA_BR_VLAN_FILTERING, []byte{1}))))
}

func newPortEvent() []byte {
	return datagram(unix.RTM_NEWLINK, linkHeader(unix.AF_UNSPEC, portIfIndex), text(unix.IFLA_IFNAME, "wlan0"), uint32Attribute(unix.IFLA_MTU, 1500),
		uint32Attribute(unix.IFLA_MASTER, bridgeIfIndex),
		nested(unix.IFLA_LINKINFO, text(unix.IFLA_INFO_SLAVE_KIND, "bridge"), nested(unix.IFLA_INFO_SLAVE_DATA, portNumber())))
}

func bridgeLinkEvent(portInfo *nl.RtAttr, vlans ...*nl.RtAttr) []byte {
	return datagram(unix.RTM_NEWLINK, linkHeader(unix.AF_BRIDGE, portIfIndex), uint32Attribute(unix.IFLA_MASTER, bridgeIfIndex),
		nested(unix.IFLA_PROTINFO, portInfo), nested(unix.IFLA_AF_SPEC, vlans...))
}

func trunkEvent() []byte {
	return bridgeLinkEvent(portNumber(), vlanAttribute(1, nl.BRIDGE_VLAN_INFO_PVID|nl.BRIDGE_VLAN_INFO_UNTAGGED),
		vlanAttribute(10, nl.BRIDGE_VLAN_INFO_RANGE_BEGIN), vlanAttribute(20, nl.BRIDGE_VLAN_INFO_RANGE_END))
}

func neighbourEvent(state uint16, flags uint8, address ...byte) []byte {
	head := header(unix.SizeofNdMsg, unix.AF_BRIDGE, portIfIndex)
	binary.NativeEndian.PutUint16(head[8:], state)
	head[10] = flags
	return datagram(unix.RTM_NEWNEIGH, head, nl.NewRtAttr(unix.NDA_LLADDR, address),
		uint32Attribute(unix.NDA_MASTER, bridgeIfIndex), nl.NewRtAttr(unix.NDA_VLAN, nl.Uint16Attr(10)))
}

func newOfflineMirror() *Mirror {
	return &Mirror{state: newState(ByKernel, slog.New(slog.DiscardHandler)), counters: &counters{}}
}

// bridgeAfter returns the bridge with one port, after further events.
func bridgeAfter(t *testing.T, events ...[]byte) *bridge.Bridge {
	t.Helper()
	m := newOfflineMirror()
	if err := m.applyDatagram(slices.Concat(newBridgeEvent(), newPortEvent(), slices.Concat(events...))); err != nil {
		t.Fatal(err)
	}
	changed, _ := m.state.takeChanges(nil)
	return changed[0]
}

// No test kernel has the hardware that sends these.
func TestDriversOwnMessagesLeaveAPortAlone(t *testing.T) {
	wirelessScan := datagram(unix.RTM_NEWLINK, linkHeader(unix.AF_UNSPEC, portIfIndex), text(unix.IFLA_IFNAME, "wlan0"),
		nl.NewRtAttr(unix.IFLA_WIRELESS, make([]byte, 8)))
	embeddedSwitch := bridgeLinkEvent(nl.NewRtAttr(unix.IFLA_BRPORT_LEARNING, []byte{1}))
	b := bridgeAfter(t, trunkEvent(), wirelessScan, embeddedSwitch)
	if len(b.Ports) != 1 {
		t.Fatalf("%d ports, want 1", len(b.Ports))
	}
	if p := b.Ports[0]; p.Number != 3 || p.Member.String() != "1,10-20" || p.Untagged.String() != "1" || p.PVID != 1 {
		t.Errorf("port %d is in %v, untagged in %v, with PVID %d", p.Number, p.Member, p.Untagged, p.PVID)
	}
}

// Debian's kernels are built without CFM, whose events have an IFLA_AF_SPEC that lists no VLANs.
func TestACFMEventTakesNoVLANAway(t *testing.T) {
	const bridgeCFM = 5
	event := bridgeLinkEvent(portNumber(), nested(bridgeCFM))
	if p := bridgeAfter(t, trunkEvent(), event).Ports[0]; p.Member.String() != "1,10-20" || p.PVID != 1 {
		t.Errorf("the port is in %v, with PVID %d", p.Member, p.PVID)
	}
}

func TestEntryKinds(t *testing.T) {
	host := bridge.MAC{2, 0, 0, 0, 0, 1}
	for name, c := range map[string]struct {
		state uint16
		flags uint8
		want  bridge.EntryKind
	}{
		"learned":          {unix.NUD_REACHABLE, 0, bridge.Learned},
		"stale":            {unix.NUD_STALE, 0, bridge.Learned},
		"local":            {unix.NUD_PERMANENT, 0, bridge.Own},
		"static":           {unix.NUD_NOARP, 0, bridge.Static},
		"sticky":           {unix.NUD_REACHABLE, neighbourSticky, bridge.Expiring},
		"learned by EVPN":  {unix.NUD_REACHABLE, unix.NTF_EXT_LEARNED, bridge.Learned},
		"pinned over that": {unix.NUD_NOARP, unix.NTF_EXT_LEARNED | neighbourSticky, bridge.Static},
		"learned by ASICs": {unix.NUD_REACHABLE, unix.NTF_EXT_LEARNED | unix.NTF_OFFLOADED, bridge.Learned},
	} {
		if entry, found := bridgeAfter(t, neighbourEvent(c.state, c.flags, host[:]...)).FDB.Get(10, host); !found || entry.Kind != c.want {
			t.Errorf("%s: %+v, %v; want kind %d", name, entry, found, c.want)
		}
	}
	others := bridgeAfter(t, neighbourEvent(unix.NUD_PERMANENT, unix.NTF_SELF, host[:]...), neighbourEvent(unix.NUD_NOARP, 0, 0, 0, 0, 0, 0, 0),
		neighbourEvent(unix.NUD_NOARP, 0, 1, 0, 0x5e, 0, 0, 1), neighbourEvent(unix.NUD_NOARP, 0, 2, 0, 0, 1))
	if entries := slices.Collect(others.FDB.All()); len(entries) > 0 {
		t.Errorf("took in %v", entries)
	}
}

func TestDesignatedCostIsWidened(t *testing.T) {
	for _, c := range []struct{ designated, root uint32 }{{19, 38}, {65535, 131070}, {70000, 70000}, {131000, 131100}, {200000, 265535}} {
		if got := widenDesignatedCost(c.designated&0xffff, c.root); got != c.designated {
			t.Errorf("cost %d with root cost %d reads %d", c.designated, c.root, got)
		}
	}
}

// FuzzEvents holds that no message crashes the mirror or breaks what readers rely on.
func FuzzEvents(f *testing.F) {
	group := append(binary.NativeEndian.AppendUint32(nil, portIfIndex), make([]byte, sizeofMDBEntry-4)...)
	for _, seed := range [][]byte{
		newBridgeEvent(), newPortEvent(), trunkEvent(), neighbourEvent(unix.NUD_REACHABLE, 0, 2, 0, 0, 0, 0, 1),
		datagram(unix.RTM_DELLINK, linkHeader(unix.AF_UNSPEC, bridgeIfIndex)),
		datagram(unix.RTM_NEWVLAN, header(sizeofBridgeMsg, unix.AF_BRIDGE, portIfIndex),
			nested(vlandbEntry, nl.NewRtAttr(vlandbEntryInfo, []byte{6, 0, 5, 0}), nl.NewRtAttr(vlandbEntryRange, nl.Uint16Attr(9)))),
		datagram(unix.RTM_NEWMDB, header(sizeofBridgeMsg, unix.AF_BRIDGE, bridgeIfIndex),
			nested(mdbGroups, nested(1, nl.NewRtAttr(1, group))), nested(mdbRouters, uint32Attribute(1, portIfIndex))),
		datagram(unix.RTM_NEWSTATS, header(sizeofStatsMsg, 0, portIfIndex), nested(unix.IFLA_STATS_LINK_64, nested(1, nl.NewRtAttr(xstatsSTP, make([]byte, 48))))),
		datagram(unix.NLMSG_ERROR, make([]byte, 20), text(unix.NLMSGERR_ATTR_MSG, "no")),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for reply := range new(decoder).messages(data) {
			_ = decodeOutcome(reply)
			_, _ = decodeFrames(reply.body)
			_, _ = decodeForwardTransitions(reply.body)
		}
		m := newOfflineMirror()
		_ = m.applyDatagram(slices.Concat(newBridgeEvent(), newPortEvent(), data))
		changed, _ := m.state.takeChanges(nil)
		for _, b := range changed {
			for _, p := range b.Ports {
				if p.Number == 0 || !p.Untagged.Minus(p.Member).IsZero() || p.PVID != 0 && !p.Member.Has(p.PVID) {
					t.Errorf("impossible port %+v", p)
				}
			}
		}
	})
}

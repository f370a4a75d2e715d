package plain

import (
	"errors"
	"strconv"
	"testing"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

// lan has two RBridges on a LAN of two plain bridges, and on a link of their own. b is the LAN's DRB.
//
//	ha ── a ───── b ── hb
//	      │       │
//	hs ── s1 ─── s2
type lan struct {
	*rig.Campus
	a, b    *rig.Switch
	bridges *lab.Lab
}

var lanSettings = []setting[*lan]{
	{"rbridgeBasePortTrunkPort", (*lan).handsOverToAnotherForwarder},
	{"rbridgeBasePortInhibitionTime", (*lan).waitsAfterANewRoot},
	{"rbridgeBasePortStpWiringCloset", (*lan).splitsTheCloset},
}

func TestALANOfPlainBridges(t *testing.T) {
	t.Parallel()
	c := rig.New(t, "", "a", "b")
	l := &lan{Campus: c, a: c.Switches[0], b: c.Switches[1], bridges: c.Switches[0].Neighbour()}
	end := func(bridge, port string) lab.End { return lab.End{Lab: l.bridges, Bridge: bridge, Port: port} }
	l.bridges.AddBridge("s1", "forward_delay 200 hello_time 100")
	l.bridges.AddBridge("s2", "forward_delay 200 hello_time 100")
	l.AddHosts(l.bridges, "s1", "hs")
	l.Cable(l.a, l.b, 1524)
	lab.Cable(end("s1", "s1a"), lab.End{Lab: l.a.Lab, Bridge: "br0", Port: "lan"})
	lab.Cable(end("s2", "s2b"), lab.End{Lab: l.b.Lab, Bridge: "br0", Port: "lan"})
	lab.Cable(end("s1", "s1s2"), end("s2", "s2s1"))
	l.Start()
	l.Settle()
	l.wantForwarder(l.b, l.a)

	l.set(l.a, "rbridgeBasePortInhibitionTime", "=0")
	l.set(l.b, "rbridgeBasePortInhibitionTime", "=0")
	l.wantForwarder(l.b, l.a)
	beyond := l.b.Listen("hb")
	l.bridges.Run("ip link set s1 type bridge stp_state 1", "ip link set s2 type bridge stp_state 1")
	l.awaitRoot(l.bridges.Sysfs("s1/bridge/bridge_id"))
	checkSettings(t, l, lanSettings)
	if bpdus := beyond.Seen(isBPDU); len(bpdus) > 0 {
		t.Errorf("b has forwarded %d BPDUs", len(bpdus))
	}
	l.Close()
}

func isBPDU(s rig.Seen) bool { return string(s.Bytes[:6]) == "\x01\x80\xc2\x00\x00\x00" }

func (l *lan) set(s *rig.Switch, object, value string) { s.SNMP.MustSet(s.At(object, "lan", value)) }

func (l *lan) awaitRoot(id string) {
	for _, s := range l.Switches {
		s.SNMP.Await(s.At("rbridgeBasePortStpRoot", "lan", "="+id))
	}
}

func (l *lan) wantForwarder(is, isNot *rig.Switch) {
	l.T.Helper()
	l.Watch(func() error {
		return errors.Join(
			is.SNMP.Check(is.At("rbridgeVlanPortForwarder", "lan", ".1=true"), is.At("rbridgeBasePortState", "lan", "=uninhibited")),
			isNot.SNMP.Check(isNot.At("rbridgeVlanPortForwarder", "lan", ".1=false")))
	})
	l.Await("hs", lab.Frame{}, "ha hb")
	l.Want("ha", lab.Frame{}, "hb hs")
	l.Want("hb", lab.Frame{}, "ha hs")
	l.Await("hs", lab.Frame{Dst: l.Host("ha").MAC}, "ha")
	l.Await("hb", lab.Frame{Dst: l.Host("hs").MAC}, "hs")
}

func (l *lan) handsOverToAnotherForwarder() {
	wire := l.b.Listen("lan")
	l.set(l.b, "rbridgeBasePortTrunkPort", "=true")
	l.wantForwarder(l.a, l.b)
	wire.Await(1, "topology change notifications", func(s rig.Seen) bool { return s.Out && isBPDU(s) && s.Bytes[20] == 0x80 })
	wire.Await(1, "acknowledgements", func(s rig.Seen) bool { return !s.Out && isBPDU(s) && s.Bytes[21]&0x80 != 0 })
	l.b.SNMP.Want("rbridgeVlanForwarderLosts.1=1")
	l.set(l.b, "rbridgeBasePortTrunkPort", "=false")
	l.wantForwarder(l.b, l.a)
}

func (l *lan) waitsAfterANewRoot() {
	newRoot := func(priority string) {
		l.bridges.Run("ip link set s1 type bridge priority " + priority)
		l.awaitRoot(l.bridges.Sysfs("s1/bridge/bridge_id"))
	}
	changes := l.b.SNMP.Get(l.b.At("rbridgeBasePortStpRootChanges", "lan", "")).Number
	newRoot("8192")
	l.b.SNMP.Want(l.b.At("rbridgeBasePortState", "lan", "=uninhibited"))
	l.Want("hs", lab.Frame{}, "ha hb")

	l.b.SNMP.MustSet(l.b.At("rbridgeBasePortInhibitionTime", "lan", "=30"), "rbridgeDtreePriority.0=7")
	l.a.SNMP.Await("rbridgeDtreeNickname.1=" + strconv.Itoa(l.a.Nickname())) // so the engine has both values
	newRoot("4096")
	l.b.SNMP.Want(l.b.At("rbridgeBasePortState", "lan", "=portInhibited"), l.b.At("rbridgeBasePortStpRootChanges", "lan", "="+strconv.Itoa(int(changes)+2)))
	l.Await("hs", lab.Frame{}, "")
}

func (l *lan) splitsTheCloset() {
	const root = "0000.020000000099"
	l.set(l.a, "rbridgeBasePortStpWiringCloset", "="+root)
	l.set(l.b, "rbridgeBasePortStpWiringCloset", "="+root)
	l.bridges.AwaitSysfs("s1/bridge/root_id", root)
	l.bridges.AwaitSysfs("s2s1/brport/state", "4")
	l.Watch(func() error {
		return l.a.SNMP.Check(l.a.At("rbridgeVlanPortForwarder", "lan", ".1=true"), l.a.At("rbridgeBasePortState", "lan", "=uninhibited"))
	})
	l.Await("hs", lab.Frame{}, "ha hb")
}

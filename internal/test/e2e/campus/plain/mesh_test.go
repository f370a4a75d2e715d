package plain

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

// mesh has two equal paths between opposite corners.
//
//	ha ── a ─── b ── hb
//	      │     │
//	hc ── c ─── d ── hd
type mesh struct {
	*rig.Campus
	a, b, c, d *rig.Switch
	ab, ac     *rig.Wire
}

const meshMTU = 1600

func newMesh(t lab.T) *mesh {
	c := rig.New(t, "", "a", "b", "c", "d")
	m := &mesh{Campus: c, a: c.Switches[0], b: c.Switches[1], c: c.Switches[2], d: c.Switches[3]}
	m.Cable(m.a, m.b, meshMTU)
	m.Cable(m.a, m.c, meshMTU)
	m.Cable(m.b, m.d, meshMTU)
	m.Cable(m.c, m.d, meshMTU)
	return m
}

var meshSettings = []setting[*mesh]{
	{"rbridgeBaseUniMultipathEnable", (*mesh).spreadsUnicast},
	{"rbridgeBaseMultiMultipathEnable", (*mesh).spreadsMulticast},
	{"rbridgeBaseAcceptEncapNonadj", (*mesh).acceptsStrangers},
	{"rbridgeBaseNicknameNumber", (*mesh).acquiresNicknames},
	{"rbridgeBaseNicknameRowStatus", (*mesh).takesANickname},
	{"rbridgeBaseNicknamePriority", (*mesh).defendsANickname},
	{"rbridgeBaseNicknameDtrPriority", (*mesh).rootsATreeAtANickname},
	{"rbridgeDtreePriority", (*mesh).rootsATree},
	{"rbridgeBasePortDisable", func(m *mesh) { m.leavesALinkOut("rbridgeBasePortDisable") }},
	{"rbridgeBasePortAccessPort", func(m *mesh) { m.leavesALinkOut("rbridgeBasePortAccessPort") }},
	{"rbridgeBasePortP2pHellos", (*mesh).speaksPointToPoint},
	{"rbridgeTrillMaxMtuProbes", func(m *mesh) { m.testsTheMTU(5) }},
	{"rbridgeTrillMinMtuDesired", func(m *mesh) { m.testsTheMTU(1) }},
	{"rbridgeBaseForwardDelay", (*mesh).hastensAgeing},
}

func TestAMesh(t *testing.T) {
	t.Parallel()
	m := newMesh(t)
	m.ab, m.ac = m.a.Listen("ab"), m.a.Listen("ac")
	m.Start()
	m.Settle()
	m.Await("ha", lab.Frame{}, "hb hc hd")
	m.Await("hd", lab.Frame{}, "ha hb hc")
	m.Want("hb", lab.Frame{Dst: "01:00:5e:01:02:03"}, "ha hc hd")
	m.Want("hc", lab.Frame{Dst: "06:00:00:00:00:99"}, "ha hb hd")
	m.Want("hc", lab.Frame{VID: 10}, "") // such a bridge has only VLAN 1
	m.WantIP(m.a, m.d)
	checkSettings(t, m, meshSettings)
	m.merges()
	m.Close()
}

func (m *mesh) spreadsUnicast() {
	toD := lab.Frame{Dst: m.Host("hd").MAC}
	links := func() (used int) {
		first := m.WantAll("ha", rig.Flows(toD), "hd")
		return min(len(m.ab.Carried(first, 64)), 1) + min(len(m.ac.Carried(first, 64)), 1)
	}
	if used := links(); used != 1 {
		m.T.Errorf("without multipathing, %d links are used", used)
	}
	m.a.SNMP.MustSet("rbridgeBaseUniMultipathEnable.0=true")
	m.a.SNMP.Await(m.a.Route(m.d.Nickname(), m.b, 2), m.a.Route(m.d.Nickname(), m.c, 2))
	if used := links(); used != 2 {
		m.T.Errorf("with multipathing, %d links are used", used)
	}
}

// trees returns the roots of those on which a sends many flows.
func (m *mesh) trees() map[int]bool {
	roots, first := map[int]bool{}, m.WantAll("ha", rig.Flows(lab.Frame{}), "hb hc hd")
	for _, frame := range append(m.ab.Carried(first, 64), m.ac.Carried(first, 64)...) {
		roots[frame.Word(16)] = true
	}
	return roots
}

func (m *mesh) awaitAll(lines ...string) {
	for _, s := range m.Switches {
		s.SNMP.Await(lines...)
	}
}

func (m *mesh) spreadsMulticast() {
	m.wantRoot(m.d.Nickname())
	m.a.SNMP.MustSet("rbridgeBaseMultiMultipathEnable.0=true")
	m.awaitAll("rbridgeDtreeActiveTrees.0=4")
	if roots := m.trees(); len(roots) < 2 {
		m.T.Errorf("with multipathing, it sends on the trees %v", roots)
	}
	m.a.SNMP.MustSet("rbridgeBaseMultiMultipathEnable.0=false")
	m.awaitAll("rbridgeDtreeActiveTrees.0=1")
}

func (m *mesh) wantRoot(root int) {
	m.awaitAll(fmt.Sprint("rbridgeDtreeNickname.1=", root))
	m.Await("ha", lab.Frame{}, "hb hc hd")
	if roots := m.trees(); len(roots) != 1 || !roots[root] {
		m.T.Errorf("it sends on the trees %v, want %d", roots, root)
	}
}

func (m *mesh) acceptsStrangers() {
	d := m.d.Nickname()
	frame := lab.Frame{Dst: m.a.Address("ha"), EtherType: rig.TypeTRILL, Payload: []byte{
		0, 9, byte(d >> 8), byte(d), 0x12, 0x34, 6, 0, 0, 0, 0, 0x99, 6, 0, 0, 0, 0, 0x98, 0x81, 0, 0, 1, 0x88, 0xb5,
	}}
	m.Want("ha", frame, "")
	m.Want("ha", lab.Frame{}, "hb hc hd")
	m.a.SNMP.MustSet("rbridgeBaseAcceptEncapNonadj.0=true")
	m.Await("ha", frame, "hd")
}

func (m *mesh) awaitRoutes(s *rig.Switch, count int) {
	lab.Eventually(m.T, func() error {
		if routes := s.SNMP.Walk("rbridgeUniFibHopCount"); len(routes) != count {
			return fmt.Errorf("%s has the routes %v, want %d", s.Name, routes.Lines(), count)
		}
		return nil
	})
}

func (m *mesh) acquiresNicknames() {
	m.a.SNMP.MustSet("rbridgeBaseNicknameNumber.0=3")
	m.awaitRoutes(m.d, 5)
	m.a.SNMP.MustSet("rbridgeBaseNicknameNumber.0=1")
	m.awaitRoutes(m.d, 3)
}

// heardAs waits until b knows a host by a nickname, from the frames that it decapsulates.
func (m *mesh) heardAs(host string, nickname int) {
	lab.Eventually(m.T, func() error {
		m.Send(host, lab.Frame{})
		return m.b.SNMP.Check(fmt.Sprintf("rbridgeUniFdbNickname.1.%s=%d", m.Host(host).MAC, nickname))
	})
}

func (m *mesh) takesANickname() {
	m.a.SNMP.MustSet("rbridgeBaseNicknameRowStatus.100=createAndGo")
	m.heardAs("ha", 100)
}

func (m *mesh) defendsANickname() {
	m.d.SNMP.MustSet("rbridgeBaseNicknameRowStatus.100=createAndGo")
	m.heardAs("hd", 100)
	m.a.SNMP.MustSet("rbridgeBaseNicknamePriority.100=200")
	m.heardAs("ha", 100)
	m.d.SNMP.MustSet("rbridgeBaseNicknameRowStatus.100=destroy")
}

func (m *mesh) rootsATreeAtANickname() {
	m.a.SNMP.MustSet("rbridgeBaseNicknameDtrPriority.100=40000")
	m.wantRoot(100)
}

func (m *mesh) rootsATree() {
	m.b.SNMP.MustSet("rbridgeDtreePriority.0=50000")
	m.wantRoot(m.b.Nickname())
}

func (m *mesh) awaitDetour() {
	m.a.SNMP.Await(m.a.Route(m.b.Nickname(), m.c, 3))
	m.Await("ha", lab.Frame{}, "hb hc hd")
	if first := m.Want("ha", lab.Frame{}, "hb hc hd"); len(m.ab.Carried(first, 1)) > 0 {
		m.T.Errorf("the link still carries TRILL data")
	}
}

func (m *mesh) awaitDirect() {
	m.a.SNMP.Await(m.a.Route(m.b.Nickname(), m.b, 1))
	m.Await("ha", lab.Frame{}, "hb hc hd")
}

func (m *mesh) leavesALinkOut(object string) {
	m.a.SNMP.MustSet(m.a.At(object, "ab", "=true"))
	m.awaitDetour()
	m.a.SNMP.MustSet(m.a.At(object, "ab", "=false"))
	m.awaitDirect()
}

func (m *mesh) speaksPointToPoint() {
	m.a.SNMP.MustSet(m.a.At("rbridgeBasePortP2pHellos", "ab", "=true"))
	m.awaitDetour()
	m.b.SNMP.MustSet(m.b.At("rbridgeBasePortP2pHellos", "ba", "=true"))
	m.awaitDirect()
	m.ab.Await(1, "point-to-point Hellos", func(s rig.Seen) bool { return !s.Out && s.PDU() == rig.P2PHello })
	m.b.SNMP.Await(m.b.At("rbridgeVlanPortForwarder", "ba", ".1=false"))
}

// testsTheMTU has the campus ask for more than b's end of a link takes.
func (m *mesh) testsTheMTU(probes int) {
	desire := func(mtu int) {
		for _, s := range m.Switches {
			s.SNMP.MustSet(fmt.Sprint("rbridgeTrillMinMtuDesired.0=", mtu))
		}
		m.awaitAll(fmt.Sprint("rbridgeTrillSz.0=", mtu))
	}
	failed, size := "rbridgeTrillNbrFailedMtuTest."+m.b.Address("ba"), 1570+probes
	m.a.SNMP.MustSet(fmt.Sprint("rbridgeTrillMaxMtuProbes.0=", probes))
	m.b.Run("ip link set ba mtu 1524")
	desire(size)
	m.a.SNMP.Await(failed + "=true")
	// Each test's probes have IDs of their own, and the next test is a holding time away.
	if sent := m.ab.Seen(func(s rig.Seen) bool { return s.Out && s.PDU() == rig.MTUProbe && len(s.Bytes) == 14+size }); len(sent) == 0 || len(sent)%probes != 0 || len(sent) > 2*probes {
		m.T.Errorf("it gave up after %d probes, want %d", len(sent), probes)
	}
	m.awaitDetour()
	desire(1470)
	m.a.SNMP.Await(failed + "=false")
	m.awaitDirect()
}

func (m *mesh) hastensAgeing() {
	row := "rbridgeUniFdbStatus.1." + m.Host("hd").MAC
	m.b.SNMP.MustSet("rbridgeBaseForwardDelay.0=4")
	m.c.SNMP.MustSet("rbridgeBaseForwardDelay.0=30")
	m.Want("hd", lab.Frame{}, "ha hb hc")
	m.awaitAll(row + "=learned")
	m.d.Run("ip link set hd down")
	m.b.SNMP.Await(row + "=noSuchInstance")
	m.c.SNMP.Want(row + "=learned")
	m.d.Run("ip link set hd up")
}

// merges splits the mesh into two campuses with the same nicknames, and cables them together again.
func (m *mesh) merges() {
	m.a.Run("ip link del ac")
	m.b.Run("ip link del bd")
	m.a.SNMP.MustSet("rbridgeBaseNicknameRowStatus.100=destroy")
	for i, s := range m.Switches {
		s.SNMP.MustSet(fmt.Sprintf("rbridgeBaseNicknameRowStatus.%d=createAndGo", 1+i%2))
	}
	m.a.SNMP.AwaitWalk("rbridgeUniFibHopCount", m.a.Route(2, m.b, 1))
	m.c.SNMP.AwaitWalk("rbridgeUniFibHopCount", m.c.Route(2, m.d, 1))
	m.Await("ha", lab.Frame{}, "hb")
	m.Await("hc", lab.Frame{}, "hd")
	m.Cable(m.a, m.c, meshMTU)
	m.Cable(m.b, m.d, meshMTU)
	m.Settle()
	m.Await("ha", lab.Frame{}, "hb hc hd")
	m.Await("hd", lab.Frame{}, "ha hb hc")
	m.heardAs("hc", 1)
	m.heardAs("hd", 2)
	m.Await("hb", lab.Frame{Dst: m.Host("hc").MAC}, "hc")
}

package plain

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

// pair has a link whose MTU is too small for full-sized frames.
//
//	ha, ha2 ── a ─── b ── hb, hb2
type pair struct {
	*rig.Campus
	a, b      *rig.Switch
	ab        *rig.Wire
	addresses int
}

var pairSettings = []setting[*pair]{
	{"rbridgeConfidenceNative", (*pair).trustsLocalFrames},
	{"rbridgeConfidenceDecap", (*pair).trustsRemoteFrames},
	{"rbridgeBasePortDisableLearning", (*pair).stopsLearningOnAPort},
	{"rbridgeVlanDisableLearning", (*pair).stopsLearningInAVLAN},
	{"rbridgeEsadiRowStatus", (*pair).learnsByESADI},
	{"rbridgeEsadiConfidence", (*pair).announcesConfidence},
	{"rbridgeEsadiDrbPriority", (*pair).electsESADIsDRB},
	{"rbridgeEsadiDrbHoldingTime", (*pair).pacesCSNPs},
	{"rbridgeConfidenceStatic", (*pair).doubtsStaticEntries},
	{"rbridgeEsadiEnable", (*pair).leavesESADI},
}

func newPair(t *testing.T) *pair {
	c := rig.New(t, "", "a", "b")
	p := &pair{Campus: c, a: c.Switches[0], b: c.Switches[1]}
	p.AddHosts(p.a.Lab, "br0", "ha2")
	p.AddHosts(p.b.Lab, "br0", "hb2")
	p.Cable(p.a, p.b, 1500)
	p.ab = p.a.Listen("ab")
	p.Start()
	p.Settle()
	p.Await("ha", lab.Frame{}, "ha2 hb hb2")
	p.Await("hb", lab.Frame{}, "ha ha2 hb2")
	return p
}

func TestAddresses(t *testing.T) {
	t.Parallel()
	p := newPair(t)
	p.a.Engine.AwaitLog("MTU of 1524", "port=ab", "carries=1500")
	p.a.SNMP.Await("rbridgeTrillNbrMtu." + p.b.Address("ba") + "=1500")
	if advice := p.a.Agent.Exec("doctor", "--agentx", p.a.Snmpd.AgentX, "--state-dir", p.a.Agent.StateDir).Stdout; !strings.Contains(advice, "carries only 1500 octets") {
		t.Errorf("doctor does not tell of the short MTU:\n%s", advice)
	}
	p.followsAHostThatMoves()
	checkSettings(t, p, pairSettings)
	p.carriesSnoopedMulticast()
	p.Close()
}

func (p *pair) newAddress() string {
	p.addresses++
	return fmt.Sprintf("06:00:00:00:00:%02x", p.addresses)
}

// speaks has a host broadcast from an address.
func (p *pair) speaks(host, address string) {
	p.T.Helper()
	p.Want(host, lab.Frame{Src: address}, strings.Join(slices.DeleteFunc([]string{"ha", "ha2", "hb", "hb2"}, func(h string) bool { return h == host }), " "))
}

// leadsTo waits until frames for an address, from a host of a, reach these hosts. The owner, if any, keeps speaking.
func (p *pair) leadsTo(address, owner, want string) {
	p.T.Helper()
	if owner != "" {
		lab.Eventually(p.T, func() error {
			p.speaks(owner, address)
			port := 0
			if strings.HasPrefix(owner, "ha") {
				port = p.a.PortNumber(owner)
			}
			return p.a.SNMP.Check(fmt.Sprintf("rbridgeUniFdbPort.1.%s=%d", address, port))
		})
	}
	p.Await("ha2", lab.Frame{Dst: address}, want)
}

// set returns once the engine has the new value. Its nickname's priority, set with it, tells when.
func (p *pair) set(s *rig.Switch, assignment string) {
	p.T.Helper()
	p.addresses++
	s.SNMP.MustSet(assignment, fmt.Sprint("rbridgeDtreePriority.0=", 1000+p.addresses))
	s.SNMP.Await(fmt.Sprintf("rbridgeBaseNicknameDtrPriority.%d=%d", s.Nickname(), s.SNMP.Get("rbridgeDtreePriority.0").Number))
	p.Await("ha", lab.Frame{}, "ha2 hb hb2")
}

func (p *pair) followsAHostThatMoves() {
	address := p.newAddress()
	for _, host := range []string{"ha", "hb", "ha", "hb2"} {
		p.leadsTo(address, host, host)
	}
}

func (p *pair) trustsLocalFrames() {
	address := p.newAddress()
	p.set(p.a, "rbridgeConfidenceNative.0=100")
	p.leadsTo(address, "ha", "ha")
	p.speaks("hb", address)
	p.leadsTo(address, "", "ha")
	p.set(p.a, "rbridgeConfidenceNative.0=32")
	p.leadsTo(address, "hb", "hb")
}

func (p *pair) trustsRemoteFrames() {
	address := p.newAddress()
	p.set(p.a, "rbridgeConfidenceDecap.0=200")
	p.leadsTo(address, "hb", "hb")
	p.speaks("ha", address)
	if entries := p.a.FDB("br0"); slices.ContainsFunc(entries, func(e lab.FDBEntry) bool { return e.MAC == address && e.IfName == "ha" }) {
		p.T.Errorf("a local frame has moved the address")
	}
	p.set(p.a, "rbridgeConfidenceDecap.0=32")
	p.leadsTo(address, "ha", "ha")
}

func (p *pair) stopsLearningOnAPort() {
	address := p.newAddress()
	p.a.SNMP.MustSet(p.a.At("rbridgeBasePortDisableLearning", "ha", "=true"))
	p.speaks("ha", address)
	p.Await("hb", lab.Frame{Dst: address}, "ha ha2")
	p.a.SNMP.MustSet(p.a.At("rbridgeBasePortDisableLearning", "ha", "=false"))
	p.speaks("ha", address)
	p.Await("hb", lab.Frame{Dst: address}, "ha")
}

func (p *pair) stopsLearningInAVLAN() {
	address := p.newAddress()
	p.set(p.a, "rbridgeVlanDisableLearning.1=true")
	p.speaks("hb", address)
	p.leadsTo(address, "", "ha hb")
}

// learnsByESADI goes on where a learns nothing from frames.
func (p *pair) learnsByESADI() {
	address := p.newAddress()
	p.speaks("hb", address)
	p.a.SNMP.MustSet("rbridgeEsadiRowStatus.1=createAndGo")
	p.b.SNMP.MustSet("rbridgeEsadiRowStatus.1=createAndGo")
	p.a.SNMP.Await("rbridgeUniFdbStatus.1."+address+"=esadi", "rbridgeUniFdbConfidence.1."+address+"=16")
	p.leadsTo(address, "", "hb")
}

func (p *pair) announcesConfidence() {
	p.b.SNMP.MustSet("rbridgeEsadiConfidence.1=77")
	p.a.SNMP.Await("rbridgeUniFdbConfidence.1." + p.Host("hb").MAC + "=77")
	p.b.SNMP.MustSet("rbridgeEsadiConfidence.1=16")
}

func (p *pair) electsESADIsDRB() {
	p.a.SNMP.Await("rbridgeEsadiDrb.1=" + p.b.Address("br0"))
	p.a.SNMP.MustSet("rbridgeEsadiDrbPriority.1=100")
	p.b.SNMP.Await("rbridgeEsadiDrb.1=" + p.a.Address("br0"))
}

// By default, nine CSNPs would take longer than the lab waits.
func (p *pair) pacesCSNPs() {
	p.a.SNMP.MustSet("rbridgeEsadiDrbHoldingTime.1=1")
	p.ab.Forget()
	p.ab.Await(9, "CSNPs of ESADI", func(s rig.Seen) bool { return s.Out && s.ESADI() == rig.ScopedCSNP })
}

func (p *pair) doubtsStaticEntries() {
	address := p.newAddress()
	octets, _ := net.ParseMAC(address)
	announces := func(wanted bool) {
		p.ab.Await(1, "LSPs of ESADI", func(s rig.Seen) bool {
			return s.Out && s.ESADI() == rig.ScopedLSP && bytes.Contains(s.Bytes, octets) == wanted
		})
		p.ab.Forget()
	}
	p.set(p.a, "rbridgeVlanDisableLearning.1=false")
	p.a.Runf("bridge fdb add %s dev ha master static", address)
	announces(true)
	p.speaks("hb", address)
	p.leadsTo(address, "", "ha")
	p.a.SNMP.Want("rbridgeUniFdbStatus.1." + address + "=mgmt")
	p.ab.Forget()
	p.set(p.a, "rbridgeConfidenceStatic.0=10")
	p.speaks("hb", address)
	p.a.SNMP.Await(fmt.Sprintf("rbridgeUniFdbNickname.1.%s=%d", address, p.b.Nickname()))
	announces(false)
	if !slices.ContainsFunc(p.a.FDB("br0"), func(e lab.FDBEntry) bool { return e.MAC == address && e.IfName == "ha" && e.State == "static" }) {
		p.T.Errorf("the static entry is lost")
	}
}

func (p *pair) leavesESADI() {
	address := p.newAddress()
	p.b.Runf("bridge fdb add %s dev hb master static", address)
	p.leadsTo(address, "", "hb")
	p.b.SNMP.MustSet("rbridgeEsadiEnable.1=false")
	p.leadsTo(address, "", "ha hb")
}

// carriesSnoopedMulticast has a querier, so that both bridges send a group only to listeners and routers. a knows of neither.
func (p *pair) carriesSnoopedMulticast() {
	for _, s := range p.Switches {
		s.Run("ip link set br0 type bridge mcast_query_response_interval 1", "ip link set br0 type bridge mcast_querier 1")
	}
	p.b.Run("bridge mdb add dev br0 port hb grp 239.1.1.1 permanent")
	header, _ := hex.DecodeString("4500002e0000000001fd06d0c0000201ef010101") // IPv4, from 192.0.2.1 to 239.1.1.1
	p.Await("ha", lab.Frame{Dst: "01:00:5e:01:01:01", EtherType: 0x0800, Payload: header}, "hb")
}

package plain

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/wire"
	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

func TestBadInput(t *testing.T) {
	t.Parallel()
	p := newPair(t)
	p.countsWhatIsMalformed()
	p.outlastsFloods()
}

func (p *pair) countsWhatIsMalformed() {
	hello := (&wire.Hello{Source: 1}).Encode()
	hello[len(hello)-1] = 9 // its last TLV now overruns it
	p.Host("ha").Send(
		lab.Frame{Dst: wire.AllISISRBridges.String(), EtherType: rig.TypeISIS, Payload: []byte("no PDU")},
		lab.Frame{Dst: wire.AllISISRBridges.String(), EtherType: rig.TypeISIS, Payload: hello},
		lab.Frame{Dst: wire.AllRBridges.String(), EtherType: rig.TypeTRILL, Payload: []byte{0xc8, 1}})
	lab.Eventually(p.T, func() error {
		if shown := p.a.Engine.Exec("show").Stdout; !regexp.MustCompile(`(?m)^ha +DRB .* 3$`).MatchString(shown) {
			return fmt.Errorf("show counts no three malformed frames on ha:\n%s", shown)
		}
		return nil
	})
	p.Want("ha", lab.Frame{}, "ha2 hb hb2")
}

// outlastsFloods sends b new neighbours from a host, and new LSPs and addresses as if from a, for more than two holding times.
func (p *pair) outlastsFloods() {
	var a, b bridge.MAC
	if a.UnmarshalText([]byte(p.a.Address("ab"))) != nil || b.UnmarshalText([]byte(p.b.Address("ba"))) != nil {
		p.T.Fatalf("a port has no address")
	}
	header, next := wire.DataHeader{HopCount: 1, Egress: bridge.Nickname(p.b.Nickname()), Ingress: bridge.Nickname(p.a.Nickname())}, wire.SystemID(6<<40)
	p.b.Run("ip link set hb down") // no host need hear all that
	p.ab.Forget()
	lab.Eventually(p.T, func() error {
		var hellos []lab.Frame
		for range 200 {
			next++
			lsp := wire.LSP{Summary: wire.Summary{ID: next.Node(0).Fragment(0), Sequence: 1, Lifetime: 1200}}
			p.ab.Send(append(wire.AppendEthernet(nil, wire.AllISISRBridges, a, 0, wire.TypeISIS), lsp.Encode()...))
			data := append(wire.AppendEthernet(nil, b, a, 0, wire.TypeTRILL), make([]byte, wire.DataHeaderSize)...)
			header.Put(data[wire.EthernetSize:])
			p.ab.Send(wire.AppendEthernet(data, b, next.Address(), 1, 0x88b5))
			hellos = append(hellos, lab.Frame{Dst: wire.AllISISRBridges.String(), Src: next.String(), EtherType: rig.TypeISIS,
				Payload: (&wire.Hello{Source: next, HoldingSeconds: 30, SentIn: 1, DesiredVLAN: 1}).Encode()})
		}
		p.Host("hb2").Send(hellos...)
		if heard := p.ab.Seen(func(s rig.Seen) bool { return !s.Out && s.PDU() == rig.LANHello }); len(heard) < 8 {
			return fmt.Errorf("b has sent %d Hellos", len(heard))
		}
		return nil
	})
	for _, s := range p.Switches {
		if log := s.Engine.Log(); strings.Contains(log, "adjacency down") {
			p.T.Errorf("%s has lost its neighbour", s.Name)
		}
	}
	p.b.SNMP.Await("rbridgeUniFdbStatus.1." + next.String() + "=learned")
	if heard := strings.Count(p.b.Engine.Exec("show").Stdout, " detect "); heard != 64 {
		p.T.Errorf("b keeps %d of the false neighbours, want 64", heard)
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	c := rig.New(t, "stp_state 1", "a")
	s := c.Switches[0]
	refused := func(status int, reason string, args ...string) {
		t.Helper()
		if result := s.Engine.Exec(args...); result.Code != status || !strings.Contains(result.Stderr, reason) {
			t.Errorf("%v: %+v, want the status %d and %q", args, result, status, reason)
		}
	}
	run := []string{"run", "--trill-socket", s.Engine.Socket, "--bridge"}
	before := s.Output("ip", "-br", "link")
	refused(78, "br0 cannot be an RBridge: it runs spanning tree", append(run, "br0")...)
	refused(1, "there is no bridge br9", append(run, "br9")...)
	refused(1, "there is no bridge br9", "release", "br9")
	refused(1, "give --trill-socket", "run")
	refused(1, "no rbridged is running", "show")
	if after, tables := s.Output("ip", "-br", "link"), s.Output("nft", "list tables"); after != before || tables != "" {
		t.Errorf("a refusal has left\n%s%s", after, tables)
	}

	s.Run("ip link set br0 type bridge stp_state 0")
	s.Agent.Start("--trill-socket", s.Engine.Socket)
	s.Engine.Start() // on the agent's default bridge
	s.Engine.AwaitLog("running as an RBridge", "bridge=br0")
	refused(1, "another rbridged runs on it", append(run, "br0")...)
	if result := s.Engine.Exec("release", "br0"); result.Code != 0 || s.Engine.Wait() != 0 || s.Output("nft", "list tables") != "" {
		t.Errorf("the release of a running engine: %+v", result)
	}
	s.AwaitSysfs("ha/brport/state", "3")

	c.StartEngine(s)
	s.Engine.AwaitLog("running as an RBridge")
	s.Run("ip link set br0 type bridge stp_state 1")
	if status := s.Engine.Wait(); status != 78 {
		t.Errorf("once spanning tree was on, it ended with the status %d", status)
	}
}

// With spanning tree off, the kernel still runs the forward delay of a port that comes up, and ends it by forwarding.
func TestAPortThatHasJustComeUpStaysClosedWithoutTheEngine(t *testing.T) {
	t.Parallel()
	c := rig.New(t, "forward_delay 200", "a")
	s := c.Switches[0]
	c.Start()
	c.Settle()
	s.Run("ip link set ha down", "ip link set ha up")
	s.AwaitUp("ha")
	s.Engine.Stop()
	s.AwaitSysfs("ha/brport/forward_delay_timer", "0")
	if state := s.Sysfs("ha/brport/state"); state != "0" && state != "1" {
		t.Errorf("the port has the state %s, want disabled or listening", state)
	}
	doctor := func() string {
		return s.Agent.Exec("doctor", "--agentx", s.Snmpd.AgentX, "--state-dir", s.Agent.StateDir).Stdout
	}
	if advice := doctor(); !strings.Contains(advice, "rbridged release br0") {
		t.Errorf("doctor does not tell of the closed ports:\n%s", advice)
	}
	if result := s.Engine.Exec("release", "br0"); result.Code != 0 || s.Sysfs("ha/brport/state") != "3" || strings.Contains(doctor(), "rbridged") {
		t.Errorf("the release has not opened the port, or doctor thinks so: %+v", result)
	}
}

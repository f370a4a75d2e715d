package campus

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

// a's ports are ha (1), ab (2), ac (3) and a10 (4).

func (r *ring) hidesItsTap() {
	r.A.SNMP.Await("dot1dBaseNumPorts.0=4", "dot1qNumVlans.0=3", "dot1dBaseBridgeAddress.0="+r.A.Address("br0"))
	r.A.SNMP.WantWalk("dot1qVlanStaticEgressPorts",
		"dot1qVlanStaticEgressPorts.1={1,2,3}", "dot1qVlanStaticEgressPorts.5={2}", "dot1qVlanStaticEgressPorts.10={4}")
	r.A.SNMP.WantWalk("dot1dStpPortState",
		"dot1dStpPortState.1=forwarding", "dot1dStpPortState.2=forwarding", "dot1dStpPortState.3=forwarding", "dot1dStpPortState.4=forwarding")
	addresses := strings.Join(r.A.SNMP.Walk("dot1qTpFdbPort").Lines(), "\n")
	if strings.Contains(addresses, "fe:ff:ff") || strings.Contains(addresses, r.Host("hb").MAC) || !strings.Contains(addresses, r.Host("ha").MAC) {
		r.T.Errorf("dot1qTpFdbTable should have the local hosts, and nothing of the tap:\n%s", addresses)
	}
}

// fillsTheMIB comes after carriesIP, whose port was a forwarder that a has lost.
func (r *ring) fillsTheMIB() {
	a, b, c := r.A.Nickname(), r.B.Nickname(), r.C.Nickname()
	r.A.SNMP.MustSet("rbridgeEsadiRowStatus.10=createAndGo")
	r.C.SNMP.MustSet("rbridgeEsadiRowStatus.10=createAndGo")
	r.sendBadData(b, c)
	r.Want("hb", lab.Frame{}, "ha hc")
	ba, ca, hb := r.B.Address("ba"), r.C.Address("ca"), r.Host("hb").MAC
	r.A.SNMP.Await(strings.Fields(fmt.Sprintf(`
		rbridgeBaseTrillVersion.0=0 rbridgeBaseNumPorts.0=4
		rbridgeBaseNicknameType.%[1]d=dynamic rbridgeBaseNicknamePriority.%[1]d=64 rbridgeBaseNicknameDtrPriority.%[1]d=32768
		rbridgeBasePortState.1=uninhibited rbridgeBasePortDesigVlan.2=1 rbridgeBasePortDesigVlan.4=10
		rbridgeBasePortStpRoot.2=0000.000000000000 rbridgeBasePortStpRootChanges.2=0
		rbridgeUniFdbPort.1.%[6]s=0 rbridgeUniFdbNickname.1.%[6]s=%[2]d rbridgeUniFdbConfidence.1.%[6]s=32 rbridgeUniFdbStatus.1.%[6]s=learned
		rbridgeVlanForwarderLosts.10=1 rbridgeVlanPortInhibited.1.1=false
		rbridgeVlanPortForwarder.1.1=true rbridgeVlanPortForwarder.2.1=false rbridgeVlanPortForwarder.3.1=false rbridgeVlanPortForwarder.4.10=true
		rbridgeEsadiDrb.10=%[7]s
		rbridgePortHopCountExceeds.2=1 rbridgePortOptionDrops.2=2 rbridgePortTrillInFrames.1=0
		rbridgeSnoopingPortAddrType.1.1=ipv4v6 rbridgeSnoopingAddrPorts.1.1.4.239.1.1.1={1}
		rbridgeDtreeActiveTrees.0=1 rbridgeDtreeMaxTrees.0=16 rbridgeDtreeDesiredUseTrees.0=1
		rbridgeDtreeNickname.1=%[3]d rbridgeDtreeIngress.1=true rbridgeMultiFibPorts.%[3]d={3}
		rbridgeTrillSz.0=1470 rbridgeTrillNbrFailedMtuTest.%[4]s=false rbridgeTrillNbrFailedMtuTest.%[5]s=false`,
		a, b, c, ba, ca, hb, r.C.Address("br0")))...)
	r.A.SNMP.WantWalk("rbridgeUniFibHopCount", r.A.Route(b, r.B, 1), r.A.Route(c, r.C, 1))
	r.A.SNMP.WantWalk("rbridgeTrillNbrMtu", "rbridgeTrillNbrMtu."+ba+"=1524", "rbridgeTrillNbrMtu."+ca+"=1524")
	r.C.SNMP.Want(fmt.Sprintf("rbridgeMultiFibPorts.%d={2,3}", c))
	r.countsFrames()

	objects, err := standard.Objects()
	if err != nil {
		r.T.Fatalf("%v", err)
	}
	walk, readable := r.A.SNMP.Walk("1.3.6.1.2.1.214"), 0
	for _, o := range objects {
		if o.Module == "RBRIDGE-MIB" && o.Readable() {
			if readable++; !slices.ContainsFunc(walk, func(v lab.Varbind) bool { return v.OID.Under(o.OID) }) {
				r.T.Errorf("%s has no instance", o.Name)
			}
		}
	}
	if readable != 64 {
		r.T.Errorf("the MIB has %d objects that can be read, want 64", readable)
	}
}

// sendBadData sends a frames of the tree, as if from b: one with no hop left, two with a critical option, and three that are merely off the tree.
func (r *ring) sendBadData(b, root int) {
	wire, hello := r.B.Listen("ba"), r.ab.Seen(func(s rig.Seen) bool { return !s.Out && s.PDU() == rig.LANHello })[0]
	failures := r.A.SNMP.Get("rbridgePortRpfCheckFails.2").Number
	for _, hops := range []byte{0, 0x45, 0x45, 5, 5, 5} {
		frame := slices.Concat([]byte{1, 0x80, 0xc2, 0, 0, 0x40}, hello.Bytes[6:12], []byte{0x22, 0xf3, 8, hops, byte(root >> 8), byte(root), byte(b >> 8), byte(b)})
		if hops&0x40 != 0 {
			frame = append(frame, 0x80, 0, 0, 0)
		}
		wire.Send(append(append(frame, 255, 255, 255, 255, 255, 255, 6, 0, 0, 0, 0, 1, 0x81, 0, 0, 1, 0x88, 0xb5), make([]byte, 46)...))
	}
	r.A.SNMP.Await(fmt.Sprint("rbridgePortRpfCheckFails.2=", failures+3))
}

// countsFrames holds the counters against the wire, which has been watched since before the engines started.
func (r *ring) countsFrames() {
	for object, out := range map[string]bool{"rbridgePortTrillInFrames.3": false, "rbridgePortTrillOutFrames.3": true} {
		onWire := func() int64 {
			return int64(len(r.ac.Seen(func(s rig.Seen) bool { return s.Out == out && (s.Type() == rig.TypeTRILL || s.Type() == rig.TypeISIS) })))
		}
		before := onWire()
		lab.Eventually(r.T, func() error {
			if counted := r.A.SNMP.Get(object).Number; counted < before || counted > onWire() {
				return fmt.Errorf("%s is %d, and the wire had %d and then %d", object, counted, before, onWire())
			}
			return nil
		})
	}
}

func (r *ring) showsItsState() {
	shown := r.A.Engine.Exec("show").Stdout
	for _, line := range []string{
		fmt.Sprint(r.A.Nickname(), " 64 32768"),
		fmt.Sprint(r.B.Address("br0"), " ab ", r.B.Address("ba"), " report 1524"),
		fmt.Sprint(r.C.Nickname(), " ", r.C.Address("br0"), " 2000 1 ac ", r.C.Nickname()),
		fmt.Sprint("1 ", r.C.Nickname(), " true ac"),
	} {
		if !regexp.MustCompile("(?m)^" + strings.ReplaceAll(line, " ", " +") + "$").MatchString(shown) {
			r.T.Errorf("rbridged show lacks %q:\n%s", line, shown)
		}
	}
}

package filtering

import (
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

const (
	allowed = "dot1qStaticUnicastAllowedToGoTo."
	status  = "dot1qStaticUnicastStatus."
)

func TestBlockedHost(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	n.wantNothingInstalled()
	n.p2.Send(lab.Frame{Src: station})
	n.p1.WantReach(to(station), "p2")

	n.snmp.MustSet(allowed + "1." + station + ".0={}")
	n.p1.WantReach(to(station), "")
	n.p2.WantReach(lab.Frame{Src: station}, "")
	n.p2.WantReach(lab.Frame{}, "p1 p3 p4")
	n.snmp.Want(status+"1."+station+".0=permanent", "dot1dStaticAllowedToGoTo."+station+".0={}",
		"dot1qTpFdbStatus.1."+station+"=mgmt", "dot1qTpFdbPort.1."+station+"=0",
		"dot1dTpFdbStatus."+station+"=mgmt", "dot1dTpFdbPort."+station+"=0")
	if got := n.snmp.Get("dot1dDeviceCapabilities.0").String(); !strings.Contains(got, "dot1qStaticEntryIndividualPort") {
		t.Errorf("capabilities: %s", got)
	}

	n.reboot("")
	n.p1.WantReach(to(station), "")
	n.snmp.MustSet(status + "1." + station + ".0=invalid")
	n.p1.WantReach(to(station), "p2 p3 p4")
	n.snmp.Want("dot1dTpFdbStatus." + station + "=noSuchInstance")
	n.wantNothingInstalled()
}

func TestHostOnSeveralPorts(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	n.p4.Send(lab.Frame{Src: station})
	n.snmp.MustSet("dot1dStaticAllowedToGoTo." + station + ".0={2,3}")
	n.p1.WantReach(to(station), "p2 p3")

	n.p3.Send(lab.Frame{Src: station})
	n.snmp.Await("dot1qTpFdbPort.1."+station+"=3", "dot1qTpFdbStatus.1."+station+"=mgmt")
	n.p4.WantReach(lab.Frame{Src: station}, "")
	n.p1.WantReach(to(station), "p3")

	n.reboot("")
	n.p1.WantReach(to(station), "p2 p3")

	// The ports are numbered the other way round now. With one left, the kernel needs no rule.
	if result := n.state("forget", "port", "p3"); result.Code != 0 {
		t.Fatalf("%+v", result)
	}
	n.snmp.Want(allowed+"1."+station+".0={3}", status+"1."+station+".0=permanent")
	n.p1.WantReach(to(station), "p2")
	n.wantNothingInstalled()
}

func TestReceivePorts(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	row := "1." + station + "."
	n.snmp.MustSet(allowed + row + "1={3}")
	n.p1.WantReach(to(station), "p3")
	n.p2.WantReach(to(station), "p1 p3 p4")

	n.snmp.MustSet(allowed+row+"0={4}", allowed+row+"2={}")
	check := func() {
		t.Helper()
		n.p1.WantReach(to(station), "p3")
		n.p2.WantReach(to(station), "")
		n.p3.WantReach(to(station), "p4")
	}
	check()
	n.snmp.WantWalk("dot1dStaticReceivePort", "dot1dStaticReceivePort."+station+".0=0",
		"dot1dStaticReceivePort."+station+".1=1", "dot1dStaticReceivePort."+station+".2=2")

	n.reboot("")
	check()
	n.snmp.WantWalk("dot1qStaticUnicastAllowedToGoTo", allowed+row+"0={1}", allowed+row+"3={}", allowed+row+"4={2}")

	n.snmp.MustSet(status+row+"3=invalid", status+row+"4=invalid")
	n.wantNothingInstalled()
	n.p3.Send(lab.Frame{Src: station})
	n.p1.WantReach(to(station), "p4")
}

func TestLifetimes(t *testing.T) {
	t.Parallel()
	n := start(t, "", "bridge fdb add "+station+" dev p4 master static")
	row, group := "1."+station+".", "1."+l2Group+".0"
	n.snmp.WantRefused("inconsistentValue", 1, status+row+"1=deleteOnTimeout")
	n.snmp.WantRefused("inconsistentValue", 1, allowed+row+"0={2,3}", status+row+"0=deleteOnTimeout")
	n.snmp.WantRefused("inconsistentValue", 1, groupStatus+group+"=deleteOnTimeout")
	n.snmp.MustSet(status + row + "0=deleteOnTimeout")
	n.snmp.WantRefused("inconsistentValue", 1, allowed+row+"1={3}")
	n.snmp.MustSet(status + row + "0=deleteOnReset")

	n.snmp.MustSet(allowed+row+"1={3}", status+row+"1=deleteOnReset", egress+group+"={2}", groupStatus+group+"=deleteOnReset")
	n.Agent.Kill()
	n.restart()
	n.snmp.WantWalk("dot1dStaticStatus", "dot1dStaticStatus."+station+".0=deleteOnReset",
		"dot1dStaticStatus."+station+".1=deleteOnReset", "dot1dStaticStatus."+l2Group+".0=deleteOnReset")
	n.p1.WantReach(to(station), "p3")
	n.p2.WantReach(to(station), "p4")
	n.p1.WantReach(to(l2Group), "p2")

	n.reboot("")
	n.snmp.WantWalk("dot1dStatic")
	n.p1.WantReach(to(station), "p2 p3 p4")
	n.p1.WantReach(to(l2Group), "p2 p3 p4")
}

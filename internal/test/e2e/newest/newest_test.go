//go:build newest

// Package newest tests options that only recent kernels have. "make test-newest" runs it.
package newest

import (
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

// p1 ── br0 ── p2
func newSwitch(t *testing.T, options string) *lab.Lab {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1", options)
	l.AddHosts("br0", "p1", "p2")
	return l
}

// send sets what the distribution's iproute2 cannot.
func send(l *lab.Lab, kind, family int, device string, attribute *nl.RtAttr) {
	header := nl.NewIfInfomsg(family)
	header.Index = int32(l.IfIndex(device))
	l.Do(func() error {
		request := nl.NewNetlinkRequest(kind, unix.NLM_F_ACK)
		request.AddData(header)
		request.AddData(attribute)
		_, err := request.Execute(unix.NETLINK_ROUTE, 0)
		return err
	})
}

func TestTheBridgesAddressInVLANZeroCannotBeOverridden(t *testing.T) {
	l := newSwitch(t, "")
	const localVLANZero = 1 << 4 // BR_BOOLOPT_FDB_LOCAL_VLAN_0
	info := nl.NewRtAttr(unix.IFLA_LINKINFO, nil)
	info.AddRtAttr(unix.IFLA_INFO_KIND, nl.ZeroTerminated("bridge"))
	info.AddRtAttr(unix.IFLA_INFO_DATA, nil).AddRtAttr(unix.IFLA_BR_MULTI_BOOLOPT,
		binary.NativeEndian.AppendUint32(nl.Uint32Attr(localVLANZero), localVLANZero))
	send(l, unix.RTM_NEWLINK, unix.AF_UNSPEC, "br0", info)
	own := l.Sysfs("br0/address")
	for _, entry := range l.FDB("br0") {
		if entry.MAC == own && entry.VLAN != 0 {
			t.Fatalf("this kernel still has %+v", entry)
		}
	}
	l.Start().WantRefused("inconsistentValue", 1, "dot1qStaticUnicastAllowedToGoTo.1."+own+".0={2}")
	l.Host("p1").WantReach(lab.Frame{Dst: own}, "")
}

func TestAHostThatIsLockedOutIsNotLearned(t *testing.T) {
	l := newSwitch(t, "")
	flags := nl.NewRtAttr(unix.IFLA_PROTINFO|unix.NLA_F_NESTED, nil)
	flags.AddRtAttr(unix.IFLA_BRPORT_LOCKED, []byte{1})
	flags.AddRtAttr(unix.IFLA_BRPORT_MAB, []byte{1})
	send(l, unix.RTM_SETLINK, unix.AF_BRIDGE, "p1", flags)
	snmp, host := l.Start(), l.Host("p1")
	host.WantReach(lab.Frame{}, "")
	snmp.Await("dot1qTpFdbStatus.1."+host.MAC+"=other", "dot1dTpFdbPort."+host.MAC+"=1", "dot1qFdbDynamicCount.1=0")
	l.Run("bridge fdb replace " + host.MAC + " dev p1 vlan 1 master dynamic")
	host.WantReach(lab.Frame{}, "p2")
	snmp.Await("dot1qTpFdbStatus.1." + host.MAC + "=learned")
}

func TestATrunkCountsItsForwardTransitions(t *testing.T) {
	l := newSwitch(t, "stp_state 1 forward_delay 200")
	l.AwaitSysfs("p1/brport/state", "3")
	snmp := l.Start()
	snmp.Await("dot1dStpPortForwardTransitions.1=1")
	l.Run("bridge vlan add dev p1 vid 2-4094")
	for count := 1; count <= 2; count++ {
		snmp.Await("dot1qNumVlans.0=4094", fmt.Sprint("dot1dStpPortForwardTransitions.1=", count))
		l.Run("ip link set p1 down", "ip link set p1 up")
	}
}

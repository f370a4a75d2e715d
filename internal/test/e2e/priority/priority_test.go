package priority

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestDefaultPriorityAndRegeneration(t *testing.T) {
	l := newSwitch(t, inOrder...)
	snmp := l.Start()
	snmp.Want("dot1dPortDefaultUserPriority.1=0", "dot1dRegenUserPriority.1.3=3", "dot1dPortOutboundAccessPriority.1.7=0")
	snmp.MustSet("dot1dPortDefaultUserPriority.1=0", "dot1dRegenUserPriority.1.3=3", "dot1dPortNumTrafficClasses.1=1")
	wantQdiscs(t, l, "")

	// Priority 3 becomes 5, which must not then become 1; nor must the default of 5.
	snmp.MustSet("dot1dPortDefaultUserPriority.1=5", "dot1dRegenUserPriority.1.3=5", "dot1dRegenUserPriority.1.5=1")
	inEffect := func() {
		t.Helper()
		access := l.Host("access")
		access.WantReach(lab.Frame{}, "plain trunk:1/5")
		access.WantReach(lab.Frame{VID: 10, Priority: 3}, "trunk:10/5")
		access.WantReach(lab.Frame{VID: 20, Priority: 5}, "trunk:20/1")
		access.WantReach(lab.Frame{VID: 10, Priority: 2}, "trunk:10/2")
		access.WantReach(lab.Frame{VID: 10}, "trunk:10")
		access.WantReach(lab.Frame{Priority: 3}, "plain trunk:1/5")
		l.Host("trunk").WantReach(lab.Frame{VID: 10, Priority: 3}, "access:10/3")
		wantQdiscs(t, l, "access clsact")
	}
	inEffect()
	reboot(l, snmp)
	inEffect()
	snmp.Want("dot1dPortDefaultUserPriority.3=5", "dot1dRegenUserPriority.3.5=1", "dot1dPortDefaultUserPriority.1=0")

	snmp.MustSet("dot1dPortDefaultUserPriority.3=0", "dot1dRegenUserPriority.3.3=3", "dot1dRegenUserPriority.3.5=5")
	l.Host("access").WantReach(lab.Frame{}, "plain trunk:1")
	wantQdiscs(t, l, "")
}

var bandPackets = regexp.MustCompile(`class prio \S+ parent \S+ *\n Sent \d+ bytes (\d+) pkt`)

// bandOf tells which band of plain's qdisc counts a frame. Band 0 is served first.
func bandOf(l *lab.Lab, from string, frame lab.Frame) int {
	counts := func() (packets []int) {
		for _, match := range bandPackets.FindAllStringSubmatch(l.Output("tc", "-s", "class", "show", "dev", "plain"), -1) {
			count, _ := strconv.Atoi(match[1])
			packets = append(packets, count)
		}
		return packets
	}
	before := counts()
	l.Host(from).Send(frame)
	for band, count := range counts() {
		if count > before[band] {
			return band
		}
	}
	return -1
}

func TestTrafficClasses(t *testing.T) {
	l := newSwitch(t, inOrder...)
	snmp := l.Start()
	if bits := snmp.Get("dot1dDeviceCapabilities.0").Octets; bits[0]&0x40 == 0 {
		t.Errorf("the capabilities %x lack dot1dTrafficClasses", bits)
	}
	snmp.WantRefused("inconsistentValue", 1, "dot1dTrafficClass.3.7=1")
	snmp.WantRefused("inconsistentValue", 2, "dot1dPortNumTrafficClasses.3=4", "dot1dTrafficClass.3.7=4")
	snmp.MustSet("dot1dTrafficClass.3.2=3", "dot1dPortNumTrafficClasses.3=4", "dot1dPortDefaultUserPriority.1=4")
	snmp.WantWalk("dot1dTrafficClass.3", "dot1dTrafficClass.3.0=1", "dot1dTrafficClass.3.1=0", "dot1dTrafficClass.3.2=3",
		"dot1dTrafficClass.3.3=1", "dot1dTrafficClass.3.4=2", "dot1dTrafficClass.3.5=2", "dot1dTrafficClass.3.6=3", "dot1dTrafficClass.3.7=3")
	inEffect := func() {
		t.Helper()
		got := []int{
			bandOf(l, "trunk", lab.Frame{VID: 1}), bandOf(l, "trunk", lab.Frame{VID: 1, Priority: 1}),
			bandOf(l, "trunk", lab.Frame{VID: 1, Priority: 2}), bandOf(l, "access", lab.Frame{}),
		}
		if want := []int{2, 3, 0, 1}; !slices.Equal(got, want) {
			t.Errorf("priorities 0, 1, 2 and a default of 4 went to the bands %v, want %v", got, want)
		}
	}
	inEffect()

	snmp.MustSet("dot1dTrafficClassesEnabled.0=false")
	wantQdiscs(t, l, "access clsact")
	reboot(l, snmp)
	wantQdiscs(t, l, "access clsact")
	snmp.Want("dot1dTrafficClassesEnabled.0=false", "dot1dPortNumTrafficClasses.1=4", "dot1dTrafficClass.1.2=3")
	snmp.MustSet("dot1dTrafficClassesEnabled.0=true")
	reboot(l, snmp)
	inEffect()

	l.Run("tc qdisc del dev plain root")
	snmp.Await("dot1dPortNumTrafficClasses.1=1")
	if diff := l.Agent.Exec("state", "diff", "--state-dir", l.Agent.StateDir); diff.Code != 1 {
		t.Errorf("state diff missed the lost qdisc: %+v", diff)
	}
	snmp.MustSet("dot1dPortNumTrafficClasses.1=2")
	snmp.Want("dot1dPortNumTrafficClasses.1=2")
	if forget := l.Agent.Exec("state", "forget", "all", "--state-dir", l.Agent.StateDir); forget.Code != 0 {
		t.Errorf("state forget: %+v", forget)
	}
	wantQdiscs(t, l, "")
}

func TestOthersQdiscsAreReadAndLeftAlone(t *testing.T) {
	l := newSwitch(t, inOrder...)
	l.Run("ip link add multi numtxqueues 4 master br0 up type veth peer name multi-peer numrxqueues 4",
		"tc qdisc add dev multi root mqprio num_tc 2 map 0 0 0 1 1 1 0 1 queues 2@0 2@2 hw 0",
		"tc qdisc add dev plain root prio bands 3 priomap 2 2 2 1 1 1 0 0",
		"tc qdisc add dev trunk root tbf rate 1gbit burst 1m latency 1s",
		"tc qdisc add dev trunk clsact", "tc filter add dev trunk ingress flower action pass",
		"tc qdisc add dev access clsact")
	before := qdiscs(l)
	snmp := l.Start()
	snmp.Want("dot1dPortNumTrafficClasses.2=1", "dot1dPortNumTrafficClasses.3=3", "dot1dTrafficClass.3.0=0", "dot1dTrafficClass.3.3=1",
		"dot1dTrafficClass.3.7=2", "dot1dPortNumTrafficClasses.4=2", "dot1dTrafficClass.4.5=1", "dot1dTrafficClass.4.6=0")
	snmp.MustSet("dot1dPortNumTrafficClasses.3=3", "dot1dTrafficClass.4.5=1")
	for _, clash := range []string{
		"dot1dPortNumTrafficClasses.2=2", "dot1dPortNumTrafficClasses.3=1", "dot1dTrafficClass.4.5=0",
		"dot1dTrafficClassesEnabled.0=false", "dot1dPortDefaultUserPriority.2=1",
	} {
		snmp.WantRefused("inconsistentValue", 2, "dot1dTpAgingTime.0=100", clash)
	}
	// A clsact with no ingress filters can be shared, and stays.
	snmp.MustSet("dot1dPortDefaultUserPriority.1=6")
	l.Host("access").WantReach(lab.Frame{}, "plain trunk:1/6")
	snmp.MustSet("dot1dPortDefaultUserPriority.1=0")
	wantQdiscs(t, l, before)
}

func TestWhatTheStoreNoLongerHoldsIsRemoved(t *testing.T) {
	l := newSwitch(t, inOrder...)
	snmp := l.Start()
	snmp.MustSet("dot1dPortNumTrafficClasses.3=2")
	store := filepath.Join(l.Agent.StateDir, "settings.json")
	if err := os.Remove(store); err != nil {
		t.Fatal(err)
	}
	l.Agent.Exec("state", "diff", "--state-dir", l.Agent.StateDir)
	snmp.Want("dot1dPortNumTrafficClasses.3=2")
	l.Agent.Signal(syscall.SIGHUP)
	lab.Eventually(t, func() error { return checkQdiscs(l, "") })
}

func TestABridgeWithoutVLANsAddsNoTag(t *testing.T) {
	l := newSwitch(t, inOrder...)
	l.Run("ip link set br0 type bridge vlan_filtering 0")
	snmp := l.Start()
	snmp.MustSet("dot1dPortDefaultUserPriority.1=7", "dot1dPortNumTrafficClasses.3=2")
	l.Host("access").WantReach(lab.Frame{}, "plain trunk")
	if high, low := bandOf(l, "access", lab.Frame{}), bandOf(l, "trunk", lab.Frame{}); high != 0 || low != 1 {
		t.Errorf("priorities 7 and 0 went to the bands %d and %d, want 0 and 1", high, low)
	}
	l.Run("ip link del br0")
	lab.Eventually(t, func() error { return checkQdiscs(l, "") })
}

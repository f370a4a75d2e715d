package priority

import (
	"errors"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/tc"
)

// ownHandle marks the agent's root qdisc, which tc shows as "prio b1b:".
const ownHandle = 0xb1b << 16

const loopbackIfIndex = 1

// kernelHasPrio asks for a prio qdisc with no options. That always fails before
// anything is replaced, and the error tells whether the kernel knows the kind.
func kernelHasPrio() bool {
	header := nl.TcMsg{Ifindex: loopbackIfIndex, Parent: tc.RootParent, Handle: ownHandle + 1<<16}
	return errors.Is(tc.Command(unix.RTM_NEWQDISC, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, header, tc.KindAttribute("prio")), unix.EINVAL)
}

func readQueue(ifIndex int32) (bridge.Queue, error) {
	root, found, err := tc.GetQdisc(ifIndex, tc.RootParent)
	if !found {
		return bridge.Queue{TrafficClasses: bridge.OneClass}, err
	}
	return decodeQueue(root), nil
}

func decodeQueue(root tc.Object) bridge.Queue {
	queue := bridge.Queue{TrafficClasses: bridge.OneClass}
	// The kernel's default qdisc has no handle, and comes back when ours is removed.
	if root.Handle != 0 && (root.Handle != ownHandle || root.Kind() != "prio") {
		queue.Foreign = root.Kind()
	}
	var count int
	var classOf func(priority int) int
	switch options := root.Attributes[nl.TCA_OPTIONS]; {
	case root.Kind() == "prio" && len(options) >= nl.SizeofTcPrioMap:
		prio := nl.DeserializeTcPrioMap(options)
		count = min(int(prio.Bands), len(queue.Of))
		classOf = func(priority int) int { return count - 1 - int(prio.Priomap[priority]) }
	case root.Kind() == "mqprio" && len(options) > len(queue.Of): // struct tc_mqprio_qopt
		count = min(int(options[0]), len(queue.Of))
		classOf = func(priority int) int { return int(options[1+priority]) }
	}
	if count > 1 {
		queue.Count = uint8(count)
		for priority := range queue.Of {
			queue.Of[priority] = uint8(min(max(classOf(priority), 0), count-1))
		}
	}
	return queue
}

func writeQueue(ifIndex int32, classes bridge.TrafficClasses) error {
	header := nl.TcMsg{Ifindex: ifIndex, Parent: tc.RootParent, Handle: ownHandle}
	if classes == bridge.OneClass {
		return tc.Command(unix.RTM_DELQDISC, 0, header)
	}
	prio := nl.TcPrioMap{Bands: int32(classes.Count)}
	for priority := range prio.Priomap {
		class := classes.Of[0] // for the kernel's priorities 8 to 15
		if priority < len(classes.Of) {
			class = classes.Of[priority]
		}
		prio.Priomap[priority] = classes.Count - 1 - class
	}
	return tc.Create(unix.RTM_NEWQDISC, header, "sch_prio", tc.KindAttribute("prio"), nl.NewRtAttr(nl.TCA_OPTIONS, prio.Serialize()))
}

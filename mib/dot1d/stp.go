package dot1d

import (
	"errors"
	"math"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

const unknownProtocol, ieee8021d = 1, 3

// Sources for the object reference.
const (
	treeOwner   = "kernel or mstpd"
	treeWatcher = dot1.Observed + " or mstpd"
)

const ownTimerNote = "Whole seconds only. A kernel value outside the range reads as the nearest bound. " +
	"The kernel shows it only on the root; elsewhere it is the last value seen or set, or else the root's."

var protocols = mib.Labels{unknownProtocol: "unknown", 2: "decLb100", ieee8021d: "ieee8021d"}

// stpScalars are the scalars of dot1dStp.
var stpScalars = mib.NewScalars(dot1dStp,
	mib.Enum(1, "dot1dStpProtocolSpecification", protocols, protocol).Note("unknown(1) while STP is off."),
	mib.Integer(2, "dot1dStpPriority", func(b *bridge.Bridge, _ mib.Scalar) uint16 { return b.STP.Priority }).Range(0, math.MaxUint16).
		Writable(setPriority).From(treeOwner).Note("A multiple of 4096 under mstpd."),
	mib.TimeTicks(3, "dot1dStpTimeSinceTopologyChange", timeSinceTopologyChange).From(treeWatcher).
		Note("Counts from when the agent first saw the bridge in this boot until the kernel's tree first changes."),
	mib.Counter32(4, "dot1dStpTopChanges", func(b *bridge.Bridge, _ mib.Scalar) uint32 { return b.STP.Changes }).From(treeWatcher),
	mib.Octets(5, "dot1dStpDesignatedRoot", dot1.BridgeID, func(b *bridge.Bridge, _ mib.Scalar) bridge.ID { return b.STP.Root }).From(treeOwner),
	mib.Integer(6, "dot1dStpRootCost", func(b *bridge.Bridge, _ mib.Scalar) uint32 { return min(b.STP.RootCost, math.MaxInt32) }).From(treeOwner),
	mib.Integer(7, "dot1dStpRootPort", func(b *bridge.Bridge, _ mib.Scalar) bridge.PortNumber { return b.NumberOf(b.STP.RootPort) }).From(treeOwner),
	mib.Integer(8, "dot1dStpMaxAge", func(b *bridge.Bridge, _ mib.Scalar) bridge.Centiseconds { return b.STP.InUse.MaxAge }).From(treeOwner),
	mib.Integer(9, "dot1dStpHelloTime", func(b *bridge.Bridge, _ mib.Scalar) bridge.Centiseconds { return b.STP.InUse.HelloTime }).From(treeOwner),
	mib.Integer(10, "dot1dStpHoldTime", dot1.Constant[mib.Scalar](bridge.Second)).From(dot1.Fixed),
	mib.Integer(11, "dot1dStpForwardDelay", func(b *bridge.Bridge, _ mib.Scalar) bridge.Centiseconds { return b.STP.InUse.ForwardDelay }).From(treeOwner),
	ownTimer(12, "dot1dStpBridgeMaxAge", 600, 4000, func(t bridge.Timers) bridge.Centiseconds { return t.MaxAge },
		(*bridge.Draft).SetMaxAge, func(d *bridge.Draft) error { return errors.Join(d.CheckForwardDelay(), d.CheckHelloTime()) }),
	ownTimer(13, "dot1dStpBridgeHelloTime", 100, 1000, func(t bridge.Timers) bridge.Centiseconds { return t.HelloTime },
		(*bridge.Draft).SetHelloTime, (*bridge.Draft).CheckHelloTime).Note(ownTimerNote+" mstpd takes only 200."),
	ownTimer(14, "dot1dStpBridgeForwardDelay", 400, 3000, func(t bridge.Timers) bridge.Centiseconds { return t.ForwardDelay },
		(*bridge.Draft).SetForwardDelay, (*bridge.Draft).CheckForwardDelay),
).When(stpKnown)

func stpKnown(b *bridge.Bridge) bool { return b.STP.Known() }

func setPriority(d *bridge.Draft, _ mib.Scalar, priority uint16) error {
	d.SetPriority(priority)
	return nil
}

func protocol(b *bridge.Bridge, _ mib.Scalar) int {
	if b.STP.Mode == bridge.STPOff {
		return unknownProtocol
	}
	return ieee8021d
}

func timeSinceTopologyChange(b *bridge.Bridge, _ mib.Scalar) int64 {
	return b.STP.SinceChange().Milliseconds() / 10
}

func ownTimer(
	subID uint32, name string, lowest, highest bridge.Centiseconds, get func(bridge.Timers) bridge.Centiseconds,
	set func(*bridge.Draft, bridge.Centiseconds), check func(*bridge.Draft) error,
) dot1.Field[mib.Scalar, bridge.Centiseconds] {
	return mib.Integer(subID, name, func(b *bridge.Bridge, _ mib.Scalar) bridge.Centiseconds {
		return min(max(get(b.STP.Configured()), lowest), highest)
	}).Range(int64(lowest), int64(highest)).Valid(wholeSeconds).
		Writable(func(d *bridge.Draft, _ mib.Scalar, value bridge.Centiseconds) error {
			set(d, value)
			return nil
		}).
		Check(func(d *bridge.Draft, _ mib.Scalar, _ bridge.Centiseconds) error { return check(d) }).
		From(treeOwner).Note(ownTimerNote)
}

func wholeSeconds(value bridge.Centiseconds) error {
	if value%bridge.Second != 0 {
		return errors.New("the time must be a whole number of seconds")
	}
	return nil
}

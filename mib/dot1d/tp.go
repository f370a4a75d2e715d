package dot1d

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// tpScalars are the scalars of dot1dTp.
var tpScalars = mib.NewScalars(dot1dTp,
	dot1.Uncounted[mib.Scalar](1, "dot1dTpLearnedEntryDiscards"),
	mib.Integer(2, "dot1dTpAgingTime", agingTime).Range(bridge.MinAgeingSeconds, bridge.MaxAgeingSeconds).Writable(setAgingTime).
		Note("A kernel value outside the range reads as the nearest bound."),
)

func agingTime(b *bridge.Bridge, _ mib.Scalar) uint32 {
	return min(max(b.AgeingTime.Seconds(), bridge.MinAgeingSeconds), bridge.MaxAgeingSeconds)
}

func setAgingTime(d *bridge.Draft, _ mib.Scalar, seconds uint32) error {
	d.SetAgeingTime(seconds)
	return nil
}

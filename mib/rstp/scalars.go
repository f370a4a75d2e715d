package rstp

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

const stpCompatible, rstp = 0, 2

// scalars are those that RSTP-MIB adds to dot1dStp.
var scalars = mib.NewScalars(dot1dStp,
	mib.Enum(16, "dot1dStpVersion", mib.Labels{stpCompatible: "stpCompatible", rstp: "rstp"}, version).
		Writable(setVersion).From(source).Note("MSTP reads rstp(2), and writing rstp(2) leaves it running."),
	mib.Integer(17, "dot1dStpTxHoldCount", func(b *bridge.Bridge, _ mib.Scalar) uint8 { return b.STP.Rapid.TxHoldCount }).
		Range(1, bridge.MaxTxHoldCount).Writable(setTxHoldCount).From(source).Note("mstpd's default is 6, not 3."),
).When(rapid)

func version(b *bridge.Bridge, _ mib.Scalar) int {
	if b.STP.Rapid.Version == bridge.VersionSTP {
		return stpCompatible
	}
	return rstp
}

func setVersion(d *bridge.Draft, _ mib.Scalar, version int) error {
	if version == stpCompatible {
		d.SetSTPVersion(bridge.VersionSTP)
	} else {
		d.SetSTPVersion(bridge.VersionRSTP)
	}
	return nil
}

func setTxHoldCount(d *bridge.Draft, _ mib.Scalar, count uint8) error {
	d.SetTxHoldCount(count)
	return nil
}

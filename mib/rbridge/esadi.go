package rbridge

import (
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// esadiTable is rbridgeEsadiTable.
var esadiTable = mib.NewTable(rbridgeEsadi.Sub(1, 1), esadiInstances,
	forEngine(mib.Truth(1, "rbridgeEsadiEnable", func(b *bridge.Bridge, vid bridge.VID) bool { return esadiOf(b, vid).Enabled })).
		Writable(setESADI(func(e *esadi, on bool) { e.Enabled = on })),
	forEngine(mib.Unsigned(2, "rbridgeEsadiConfidence", func(b *bridge.Bridge, vid bridge.VID) uint8 { return esadiOf(b, vid).Confidence })).
		Range(0, math.MaxUint8).Writable(setESADI(func(e *esadi, v uint8) { e.Confidence = v })),
	forEngine(mib.Unsigned(3, "rbridgeEsadiDrbPriority", func(b *bridge.Bridge, vid bridge.VID) uint8 { return esadiOf(b, vid).Priority })).
		Range(0, bridge.MaxESADIValue).Writable(setESADI(func(e *esadi, v uint8) { e.Priority = v })),
	mib.MAC(4, "rbridgeEsadiDrb", func(b *bridge.Bridge, vid bridge.VID) bridge.MAC { return *engineVLAN(b, vid).ESADIDRB }).
		Present(func(b *bridge.Bridge, vid bridge.VID) bool { return engineVLAN(b, vid).ESADIDRB != nil }).
		From(engine).Note("Has no instance until the engine names one."),
	forEngine(mib.Unsigned(5, "rbridgeEsadiDrbHoldingTime", func(b *bridge.Bridge, vid bridge.VID) uint8 { return esadiOf(b, vid).HoldingSeconds })).
		Range(0, bridge.MaxESADIValue).Writable(setESADI(func(e *esadi, v uint8) { e.HoldingSeconds = v })),
	mib.RowStatus(6, "rbridgeEsadiRowStatus", dot1.Lifecycle[bridge.VID]{
		Active: func(b *bridge.Bridge, vid bridge.VID) bool { return !esadiOf(b, vid).NotInService },
		Create: func(d *bridge.Draft, vid bridge.VID) error {
			d.AddESADI(vid)
			return nil
		},
		SetActive: setESADI(func(e *esadi, active bool) { e.NotInService = !active }),
		Destroy: func(d *bridge.Draft, vid bridge.VID) error {
			d.RemoveESADI(vid)
			return nil
		},
		Check: (*bridge.Draft).CheckESADI,
	}).From(dot1.Store).Note("A new row's VLAN must exist. Destroying the VLAN destroys the row."),
)

type esadi = bridge.ESADISettings

var esadiInstances = dot1.Rows[bridge.VID]{
	Index: []mib.IndexPart{dot1.VLANIndex("rbridgeVlanIndex")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.VID, bool) {
		instances := b.Settings.RBridge.ESADI
		for vid := bridge.VID(from[0]); len(instances) > 0 && vid.Valid(); vid++ {
			if _, found := instances[vid]; found {
				return vid, true
			}
		}
		return 0, false
	},
	Key:   func(index agentx.OID, vid bridge.VID) agentx.OID { return append(index, uint32(vid)) },
	Blank: func(_ *bridge.Bridge, index agentx.OID) (bridge.VID, error) { return bridge.VID(index[0]), nil },
}

func esadiOf(b *bridge.Bridge, vid bridge.VID) esadi { return b.Settings.RBridge.ESADI[vid] }

func setESADI[T any](set func(*esadi, T)) func(*bridge.Draft, bridge.VID, T) error {
	return func(d *bridge.Draft, vid bridge.VID, value T) error {
		d.EditESADI(vid, func(e *esadi) { set(e, value) })
		return nil
	}
}

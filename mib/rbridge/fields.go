package rbridge

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

const (
	engineActs = "Only a TRILL engine acts on it."
	zeroAlone  = "0 with no engine."
)

// forEngine documents a setting that Linux cannot enforce.
func forEngine[R, T any](field dot1.Field[R, T]) dot1.Field[R, T] {
	return field.From(dot1.Store).Note(engineActs)
}

func nicknameIndex(name string) mib.IndexPart {
	return mib.NumberIndex(name, 1, uint32(bridge.MaxNickname))
}

func nicknameColumn[R any](subID uint32, name string, get func(*bridge.Bridge, R) bridge.Nickname) dot1.Field[R, bridge.Nickname] {
	return mib.Unsigned(subID, name, get).Range(0, int64(bridge.MaxNickname))
}

// numberedRows are an engine's rows whose index is one number.
func numberedRows[R bridge.EngineRow, N ~uint16](
	part mib.IndexPart, table func(*bridge.Engine) *bridge.EngineTable[R], like func(N) R, number func(R) N,
) dot1.Rows[R] {
	return dot1.Rows[R]{
		Index: []mib.IndexPart{part},
		Seek:  func(b *bridge.Bridge, from agentx.OID) (R, bool) { return table(b.Engine()).Seek(like(N(from[0]))) },
		Key:   func(index agentx.OID, row R) agentx.OID { return append(index, uint32(number(row))) },
	}
}

type (
	parameters = bridge.RBridgeParameters
	settings   = bridge.RBridgeSettings
)

// parameter declares a number that is configured for the whole RBridge.
func parameter[T mib.Number](subID uint32, name string, get func(parameters) T, set func(*settings, *T)) dot1.Field[mib.Scalar, T] {
	read := func(b *bridge.Bridge, _ mib.Scalar) T { return get(b.Settings.RBridge.Effective()) }
	return forEngine(mib.Unsigned(subID, name, read)).Writable(func(d *bridge.Draft, _ mib.Scalar, value T) error {
		set(d.RBridge(), &value)
		return nil
	})
}

// option declares a TruthValue that is configured for the whole RBridge.
func option(subID uint32, name string, field func(*settings) *bool) dot1.Field[mib.Scalar, bool] {
	read := func(b *bridge.Bridge, _ mib.Scalar) bool { return *field(&b.Settings.RBridge) }
	return forEngine(mib.Truth(subID, name, read)).Writable(func(d *bridge.Draft, _ mib.Scalar, on bool) error {
		*field(d.RBridge()) = on
		return nil
	})
}

// fact declares a number that only the engine knows of the whole RBridge.
func fact(subID uint32, name string, get func(bridge.EngineSummary) uint32) dot1.Field[mib.Scalar, uint32] {
	return mib.Unsigned(subID, name, func(b *bridge.Bridge, _ mib.Scalar) uint32 { return get(summary(b)) }).From(engine).Note(zeroAlone)
}

func summary(b *bridge.Bridge) bridge.EngineSummary {
	published, _ := b.Engine().Summary.Get(bridge.EngineSummary{})
	return published
}

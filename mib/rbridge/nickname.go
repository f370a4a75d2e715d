package rbridge

import (
	"errors"
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// nicknameTable is rbridgeBaseNicknameTable.
var nicknameTable = mib.NewTable(rbridgeBase.Sub(8, 1), nicknames,
	mib.Unsigned(2, "rbridgeBaseNicknamePriority", func(_ *bridge.Bridge, n nickname) uint8 { return n.Priority }).
		Range(0, math.MaxUint8).Valid(validNicknamePriority).
		Writable(func(d *bridge.Draft, n nickname, priority uint8) error {
			return d.EditNickname(n.name, func(s *bridge.NicknameSettings) { s.Priority = priority })
		}).From(storeOrEngine).Note("At least 128 in a static row."),
	mib.Unsigned(3, "rbridgeBaseNicknameDtrPriority", func(_ *bridge.Bridge, n nickname) uint16 { return n.TreePriority }).
		Range(1, math.MaxUint16).
		Writable(func(d *bridge.Draft, n nickname, priority uint16) error {
			return d.EditNickname(n.name, func(s *bridge.NicknameSettings) { s.TreePriority = priority })
		}).From(storeOrEngine),
	mib.Switch(4, "rbridgeBaseNicknameType", "static", "dynamic", func(_ *bridge.Bridge, n nickname) bool { return !n.acquired }).
		From(storeOrEngine),
	mib.RowStatus(5, "rbridgeBaseNicknameRowStatus", dot1.Lifecycle[nickname]{
		Active: func(_ *bridge.Bridge, n nickname) bool { return !n.NotInService },
		Create: func(d *bridge.Draft, n nickname) error {
			d.AddNickname(n.name)
			return nil
		},
		SetActive: setNicknameActive,
		Destroy:   func(d *bridge.Draft, n nickname) error { return d.RemoveNickname(n.name) },
		Check:     func(d *bridge.Draft, _ nickname) error { return d.RBridge().CheckNicknameCount() },
	}).From(storeOrEngine).Note("A reserved nickname cannot be created, nor a dynamic row changed."),
)

type nickname struct {
	name     bridge.Nickname
	acquired bool
	bridge.NicknameSettings
}

var nicknames = dot1.Rows[nickname]{
	Index: []mib.IndexPart{nicknameIndex("rbridgeBaseNicknameName")},
	Seek:  seekNickname,
	Key:   func(index agentx.OID, n nickname) agentx.OID { return append(index, uint32(n.name)) },
	Blank: func(_ *bridge.Bridge, index agentx.OID) (nickname, error) {
		return nickname{name: bridge.Nickname(index[0])}, nil
	},
}

// seekNickname lets a configured nickname hide an acquired one of the same value.
func seekNickname(b *bridge.Bridge, index agentx.OID) (nickname, bool) {
	from, all := bridge.Nickname(index[0]), b.Settings.RBridge.Nicknames
	name, configured := bridge.MaxNickname, false
	for candidate := range all { // at most 256
		if from <= candidate && candidate <= name {
			name, configured = candidate, true
		}
	}
	if a, found := b.Engine().Nicknames.Seek(bridge.AcquiredNickname{Name: from}); found && (!configured || a.Name < name) {
		return nickname{a.Name, true, bridge.NicknameSettings{Priority: a.Priority, TreePriority: a.TreePriority}}, true
	}
	return nickname{name, false, all[name]}, configured
}

func validNicknamePriority(priority uint8) error {
	if priority&bridge.ConfiguredNickname == 0 {
		return errors.New("a configured nickname's priority must have its top bit set: use 128 to 255")
	}
	return nil
}

func setNicknameActive(d *bridge.Draft, n nickname, active bool) error {
	if n.acquired && active {
		return nil
	}
	return d.EditNickname(n.name, func(s *bridge.NicknameSettings) { s.NotInService = !active })
}

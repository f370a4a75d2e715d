package bridge

// extension is a family of settings that only the agent keeps, and that hooks
// into the life of Settings and Draft. Any field may be nil.
type extension struct {
	// validate reports stored settings that SNMP could not have made.
	validate func(*Settings) error
	// forgetPort and forgetVLAN drop what lies outside the port's own PortSettings, or concerns the VLAN.
	// forgetVLAN also runs when a VLAN is destroyed.
	forgetPort func(*Settings, string)
	forgetVLAN func(*Settings, VID)
	// settle runs once a draft's VLANs are settled, and restore once they are restored.
	settle  func(*Draft)
	restore func(*Draft, Scope)
}

func extensions() []extension {
	return []extension{rbridgeExtension(), priorityExtension(), protocolExtension(), constraintExtension(), garpExtension(), staticExtension()}
}

func (s *Settings) forgetVLANInExtensions(vid VID) {
	for _, e := range extensions() {
		if e.forgetVLAN != nil {
			e.forgetVLAN(s, vid)
		}
	}
}

package bridge

import "fmt"

// ConstraintSet names some VLANs that must not share a filtering database.
// Linux learns per VLAN, so every such constraint holds without any action.
type ConstraintSet uint16

// MaxConstraintSets limits the sets that one VLAN is in.
const MaxConstraintSets = 16

// ConstraintSettings are a bridge's learning constraints.
type ConstraintSettings struct {
	DefaultSet ConstraintSet                        `json:"defaultSet,omitzero"`
	VLANs      map[VID]map[ConstraintSet]Constraint `json:"vlans,omitempty"`
}

// Constraint is a VLAN's place in a set.
type Constraint struct {
	NotInService bool `json:"notInService,omitzero"`
}

// SetDefaultConstraintSet names the set of the VLANs that are in no other.
func (d *Draft) SetDefaultConstraintSet(set ConstraintSet) { d.settings.Constraints.DefaultSet = set }

// SetConstraint puts a VLAN in a set, or with nil takes it out.
func (d *Draft) SetConstraint(vid VID, set ConstraintSet, constraint *Constraint) {
	sets := without(d.settings.Constraints.VLANs[vid], set)
	if constraint != nil {
		sets = with(sets, set, *constraint)
	}
	d.settings.Constraints.VLANs = withUnlessZero(d.settings.Constraints.VLANs, vid, sets)
}

func constraintExtension() extension {
	return extension{
		validate: func(s *Settings) error {
			for vid := range s.Constraints.VLANs {
				if !vid.Valid() {
					return fmt.Errorf("constraints: VLAN %d: the ID must be from 1 to 4094", vid)
				}
			}
			return nil
		},
		forgetVLAN: func(s *Settings, vid VID) { s.Constraints.VLANs = without(s.Constraints.VLANs, vid) },
	}
}

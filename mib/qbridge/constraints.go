package qbridge

import (
	"errors"
	"fmt"
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// learningConstraintsTable is dot1qLearningConstraintsTable.
var learningConstraintsTable = mib.NewTable(dot1qVlan.Sub(8, 1), constraintRows,
	constraintType[constraintRow](3, "dot1qConstraintType"),
	mib.RowStatus(4, "dot1qConstraintStatus", dot1.Lifecycle[constraintRow]{
		Active: func(b *bridge.Bridge, r constraintRow) bool {
			return !b.Settings.Constraints.VLANs[r.vid][r.set].NotInService
		},
		Create:    func(d *bridge.Draft, r constraintRow) error { return setConstraintActive(d, r, false) },
		SetActive: setConstraintActive,
		Destroy: func(d *bridge.Draft, r constraintRow) error {
			d.SetConstraint(r.vid, r.set, nil)
			return nil
		},
		Check: checkConstraint,
	}).From(dot1.Store).Note(fmt.Sprintf("At most %d rows a VLAN. A row goes when its VLAN is destroyed.", bridge.MaxConstraintSets)),
).When(dot1.VLANAware)

// constraintDefaults are the scalars of dot1qVlan that go with that table.
var constraintDefaults = mib.NewScalars(dot1qVlan,
	mib.Integer(9, "dot1qConstraintSetDefault", func(b *bridge.Bridge, _ mib.Scalar) bridge.ConstraintSet { return b.Settings.Constraints.DefaultSet }).
		Range(0, math.MaxUint16).Writable(func(d *bridge.Draft, _ mib.Scalar, set bridge.ConstraintSet) error {
		d.SetDefaultConstraintSet(set)
		return nil
	}).From(dot1.Store),
	constraintType[mib.Scalar](10, "dot1qConstraintTypeDefault"),
).When(dot1.VLANAware)

// constraintType has one valid value, so there is nothing to change or retain.
func constraintType[R any](subID uint32, name string) dot1.Field[R, bool] {
	return mib.Switch(subID, name, "independent", "shared", dot1.Constant[R](true)).Valid(func(independent bool) error {
		if !independent {
			return errors.New("a Linux bridge cannot share a filtering database among VLANs")
		}
		return nil
	}).Writable(func(*bridge.Draft, R, bool) error { return nil }).Volatile().
		From(dot1.Fixed).Note("Linux learns per VLAN; shared(2) is refused.")
}

type constraintRow struct {
	vid bridge.VID
	set bridge.ConstraintSet
}

var constraintRows = dot1.Rows[constraintRow]{
	Index: []mib.IndexPart{dot1.VLANIndex("dot1qConstraintVlan"), mib.NumberIndex("dot1qConstraintSet", 0, math.MaxUint16)},
	Seek: func(b *bridge.Bridge, from agentx.OID) (constraintRow, bool) {
		vlans, first := b.Settings.Constraints.VLANs, bridge.ConstraintSet(from[1])
		for vid := bridge.VID(from[0]); len(vlans) > 0 && vid <= bridge.MaxVID; vid, first = vid+1, 0 {
			if set, found := lowestKey(vlans[vid], first); found {
				return constraintRow{vid, set}, true
			}
		}
		return constraintRow{}, false
	},
	Key: func(index agentx.OID, r constraintRow) agentx.OID { return append(index, uint32(r.vid), uint32(r.set)) },
	Blank: func(_ *bridge.Bridge, index agentx.OID) (constraintRow, error) {
		return constraintRow{bridge.VID(index[0]), bridge.ConstraintSet(index[1])}, nil
	},
}

func setConstraintActive(d *bridge.Draft, r constraintRow, active bool) error {
	d.SetConstraint(r.vid, r.set, &bridge.Constraint{NotInService: !active})
	return nil
}

func checkConstraint(d *bridge.Draft, r constraintRow) error {
	if !d.After().StaticVLANs().Has(r.vid) {
		return mib.Refuse(agentx.InconsistentName, "there is no VLAN %d; create it first", r.vid)
	}
	return checkRowCount(len(d.After().Settings.Constraints.VLANs[r.vid]), bridge.MaxConstraintSets)
}

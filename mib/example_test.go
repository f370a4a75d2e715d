package mib_test

import (
	"fmt"

	"bridgemibd/agentx"
	"bridgemibd/mib"
)

// thermostat is its own draft: a SET edits a copy.
type thermostat struct{ target int32 }

func (t *thermostat) Draft() *thermostat  { return new(*t) }
func (t *thermostat) Settle() *thermostat { return t }

func Example() {
	root := agentx.OID{1, 3, 6, 1, 3, 99}
	scalars := mib.NewScalars(root,
		mib.Integer(1, "target", func(t *thermostat, _ mib.Scalar) int32 { return t.target }).Range(5, 30).
			Writable(func(t *thermostat, _ mib.Scalar, degrees int32) error {
				t.target = degrees
				return nil
			}),
	)
	tree := mib.NewTree(mib.Module[*thermostat, *thermostat]{Tables: []mib.Table[*thermostat, *thermostat]{scalars}})
	state := &thermostat{target: 20}

	first, _ := tree.Reader(state).Next(root)
	fmt.Println(first.Name, first.Value.Number)

	first.Value.Number = 45
	_, err := tree.Edit(state, []agentx.VarBind{first})
	fmt.Println(err)
	// Output:
	// 1.3.6.1.3.99.1.0 20
	// wrongValue: the value must be in 5..30
}

package mib_test

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"bridgemibd/agentx"
	"bridgemibd/mib"
)

// shelf is a state with one table, whose rows need a size before they can be active.
type shelf map[uint32]box

type box struct {
	id, size uint32
	label    string
	active   bool
}

func (s shelf) Draft() shelf  { return maps.Clone(s) }
func (s shelf) Settle() shelf { return s }

func (s shelf) edit(id uint32, change func(*box)) error {
	b := s[id]
	b.id = id
	change(&b)
	s[id] = b
	return nil
}

const labelColumn, sizeColumn, idColumn, statusColumn = 2, 3, 4, 5

var boxEntry = agentx.OID{1, 3, 9, 1}

var shelfTree = mib.NewTree(mib.Module[shelf, shelf]{Tables: []mib.Table[shelf, shelf]{mib.NewTable(boxEntry,
	mib.Rows[shelf, box]{
		Index: []mib.IndexPart{mib.NumberIndex("id", 1, 9)},
		Seek: func(s shelf, from agentx.OID) (box, bool) {
			for _, id := range slices.Sorted(maps.Keys(s)) {
				if id >= from[0] {
					return s[id], true
				}
			}
			return box{}, false
		},
		Key:   func(index agentx.OID, b box) agentx.OID { return append(index, b.id) },
		Blank: func(_ shelf, index agentx.OID) (box, error) { return box{id: index[0]}, nil },
	},
	mib.Text(labelColumn, "label", func(_ shelf, b box) string { return b.label }).Range(0, 4).
		Writable(func(s shelf, b box, label string) error { return s.edit(b.id, func(b *box) { b.label = label }) }),
	mib.Integer(sizeColumn, "size", func(_ shelf, b box) uint32 { return b.size }).Range(1, 100).
		Present(func(_ shelf, b box) bool { return b.size != 0 }).
		Writable(func(s shelf, b box, size uint32) error { return s.edit(b.id, func(b *box) { b.size = size }) }).
		Check(func(s shelf, _ box, _ uint32) error {
			if s[1].size+s[2].size > 100 {
				return errors.New("the shelf is full")
			}
			return nil
		}),
	mib.Integer(idColumn, "id", func(_ shelf, b box) uint32 { return b.id }),
	mib.RowStatus(statusColumn, "status", mib.Lifecycle[shelf, shelf, box]{
		Active:    func(_ shelf, b box) bool { return b.active },
		Ready:     func(_ shelf, b box) bool { return b.size != 0 },
		Create:    func(s shelf, b box) error { return s.edit(b.id, func(*box) {}) },
		SetActive: func(s shelf, b box, active bool) error { return s.edit(b.id, func(b *box) { b.active = active }) },
		Destroy: func(s shelf, b box) error {
			delete(s, b.id)
			return nil
		},
	}),
)}})

func integer(column, id uint32, value int64) agentx.VarBind {
	return agentx.VarBind{Name: boxEntry.Sub(column, id), Value: agentx.Value{Type: agentx.Integer, Number: value}}
}

func text(column, id uint32, value string) agentx.VarBind {
	return agentx.VarBind{Name: boxEntry.Sub(column, id), Value: agentx.Value{Type: agentx.OctetString, Octets: []byte(value)}}
}

// outcome is the error's name, or else row 1's status afterwards.
func outcome(t *testing.T, before shelf, varBinds ...agentx.VarBind) (result string, index int) {
	t.Helper()
	untouched := maps.Clone(before)
	after, err := shelfTree.Edit(before, varBinds)
	if !maps.Equal(before, untouched) {
		t.Errorf("Edit changed the state to %v", before)
	}
	if refusal, refused := errors.AsType[*agentx.SetError](err); refused {
		return refusal.Status.String(), refusal.Index
	}
	name := boxEntry.Sub(statusColumn, 1)
	return shelfTree.Object(name).FormatValue(shelfTree.Reader(after).Get(name)), 0
}

func TestRowStatusFollowsTheStateTableOfRFC2579(t *testing.T) {
	const (
		bad, gone               = "inconsistentValue", "(none)"
		active, waiting, needy  = "active(1)", "notInService(2)", "notReady(3)"
		wrongValue, unknownName = "wrongValue", "inconsistentName"
	)
	states := []shelf{{}, {1: {id: 1}}, {1: {id: 1, size: 5}}, {1: {id: 1, size: 5, active: true}}}
	status := func(value int64) agentx.VarBind { return integer(statusColumn, 1, value) }
	size := integer(sizeColumn, 1, 7)
	for name, c := range map[string]struct {
		varBinds []agentx.VarBind
		want     [4]string // from absent, notReady, notInService, active
	}{
		"createAndGo":             {[]agentx.VarBind{status(4)}, [4]string{bad, bad, bad, bad}},
		"createAndGo with size":   {[]agentx.VarBind{size, status(4)}, [4]string{active, bad, bad, bad}},
		"createAndWait":           {[]agentx.VarBind{status(5)}, [4]string{needy, bad, bad, bad}},
		"createAndWait with size": {[]agentx.VarBind{status(5), size}, [4]string{waiting, bad, bad, bad}},
		"active":                  {[]agentx.VarBind{status(1)}, [4]string{bad, bad, active, active}},
		"active with size":        {[]agentx.VarBind{status(1), size}, [4]string{bad, active, active, active}},
		"notInService":            {[]agentx.VarBind{status(2)}, [4]string{bad, bad, waiting, waiting}},
		"notInService with size":  {[]agentx.VarBind{size, status(2)}, [4]string{bad, waiting, waiting, waiting}},
		"notReady":                {[]agentx.VarBind{status(3)}, [4]string{wrongValue, wrongValue, wrongValue, wrongValue}},
		"destroy":                 {[]agentx.VarBind{status(6)}, [4]string{gone, gone, gone, gone}},
		"destroy with size":       {[]agentx.VarBind{status(6), size}, [4]string{unknownName, gone, gone, gone}},
		"size":                    {[]agentx.VarBind{size}, [4]string{unknownName, waiting, waiting, active}},
		"label":                   {[]agentx.VarBind{text(labelColumn, 1, "x")}, [4]string{unknownName, needy, waiting, active}},
	} {
		for i, state := range states {
			if got, _ := outcome(t, state, c.varBinds...); got != c.want[i] {
				t.Errorf("%s on %v: %s, want %s", name, state, got, c.want[i])
			}
		}
	}
}

func TestErrorsNameTheVarBindAtFault(t *testing.T) {
	state := shelf{1: {id: 1, size: 60, active: true}, 2: {id: 2, size: 40, active: true}}
	fine := text(labelColumn, 1, "ok")
	for _, c := range []struct {
		second agentx.VarBind
		want   string
	}{
		{integer(idColumn, 1, 1), "notWritable"},
		{integer(77, 1, 1), "notWritable"},
		{text(sizeColumn, 1, "7"), "wrongType"},
		{text(sizeColumn, 10, "7"), "wrongType"}, // the type counts before the index
		{text(labelColumn, 2, "too long"), "wrongLength"},
		{text(labelColumn, 2, "\xff"), "wrongValue"},
		{integer(sizeColumn, 1, 101), "wrongValue"},
		{integer(statusColumn, 1, 7), "wrongValue"},
		{integer(statusColumn, 10, 4), "noCreation"},
		{integer(sizeColumn, 3, 1), "inconsistentName"},
		{integer(sizeColumn, 1, 61), "inconsistentValue"},
		{text(labelColumn, 1, "no"), "inconsistentValue"},
	} {
		if got, index := outcome(t, state, fine, c.second); got != c.want || index != 2 {
			t.Errorf("%v: %s at %d, want %s at 2", c.second, got, index, c.want)
		}
	}
}

func TestASetIsJudgedByItsFinalState(t *testing.T) {
	state := shelf{1: {id: 1, size: 60, active: true}, 2: {id: 2, size: 40, active: true}}
	grow, shrink := integer(sizeColumn, 1, 90), integer(sizeColumn, 2, 10)
	for _, varBinds := range [][]agentx.VarBind{{grow, shrink}, {shrink, grow}, {grow, shrink, grow}} {
		after, err := shelfTree.Edit(state, varBinds)
		if err != nil || after[1].size != 90 || after[2].size != 10 {
			t.Errorf("%v: %v, %v", varBinds, after, err)
		}
	}
}

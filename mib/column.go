package mib

import "bridgemibd/agentx"

// Column is a column of a table, or a scalar.
type Column[S, D, R any] interface {
	declaration() column[S, D, R]
}

type column[S, D, R any] struct {
	subID   uint32
	info    Object
	read    func(S, R, *buffers) agentx.Value
	present func(S, R) bool
	// parse turns a value of the right syntax into its effect on a row.
	parse     func(agentx.Value) (cellWrite[D, R], error)
	lifecycle *Lifecycle[S, D, R]
}

// cellWrite is one value on its way into one cell.
type cellWrite[D, R any] struct {
	set   func(D, R) error
	check func(D, R) error
}

// Field is a Column whose values have the Go type T. Its methods change and
// return it, so that a declaration is one expression.
type Field[S, D, R, T any] struct {
	column column[S, D, R]
	decode func(agentx.Value) (T, error)
	valid  func(T) error
	set    func(D, R, T) error
	check  func(D, R, T) error
}

// Range limits a number, or the length of a string.
func (f *Field[S, D, R, T]) Range(lowest, highest int64) *Field[S, D, R, T] {
	f.column.info.Range = &Range{Min: lowest, Max: highest}
	return f
}

// Present leaves the cell out of the rows for which present is false.
func (f *Field[S, D, R, T]) Present(present func(S, R) bool) *Field[S, D, R, T] {
	f.column.present = present
	return f
}

// Writable gives the column a setter. The row is the one found in the state
// before the SET. An error is inconsistentValue unless it comes from Refuse.
func (f *Field[S, D, R, T]) Writable(set func(D, R, T) error) *Field[S, D, R, T] {
	f.set = set
	f.column.info.Writable, f.column.info.Retained = true, true
	return f
}

// Valid refuses, with wrongValue, values that no state could ever take.
func (f *Field[S, D, R, T]) Valid(valid func(T) error) *Field[S, D, R, T] {
	f.valid = valid
	return f
}

// Check judges a written value once the draft of the whole SET is settled.
// The row and the error are as for Writable.
func (f *Field[S, D, R, T]) Check(check func(settled D, row R, value T) error) *Field[S, D, R, T] {
	f.check = check
	return f
}

// Volatile marks a writable column as an action, which is not retained. It follows Writable.
func (f *Field[S, D, R, T]) Volatile() *Field[S, D, R, T] {
	f.column.info.Retained = false
	return f
}

// From names the value's source for the object reference.
func (f *Field[S, D, R, T]) From(source string) *Field[S, D, R, T] {
	f.column.info.Source = source
	return f
}

// Note records a limit or a departure from the RFC for the object reference.
func (f *Field[S, D, R, T]) Note(note string) *Field[S, D, R, T] {
	f.column.info.Note = note
	return f
}

// Absent declares an object that is known but never served, and says why.
func (f *Field[S, D, R, T]) Absent(reason string) *Field[S, D, R, T] {
	f.column.info.Absent = true
	return f.Note(reason)
}

func (f *Field[S, D, R, T]) declaration() column[S, D, R] {
	if f.set != nil {
		f.column.parse = f.parse
	}
	return f.column
}

func (f *Field[S, D, R, T]) parse(wire agentx.Value) (cellWrite[D, R], error) {
	value, err := f.decode(wire)
	if err == nil && f.valid != nil {
		err = f.valid(value)
	}
	if err != nil {
		return cellWrite[D, R]{}, err
	}
	return cellWrite[D, R]{
		set: func(draft D, row R) error { return f.set(draft, row, value) },
		check: func(settled D, row R) error {
			if f.check == nil {
				return nil
			}
			return f.check(settled, row, value)
		},
	}, nil
}

// Package mib turns table declarations into an SNMP agent's Get, GetNext and
// Set. Ordering, partial indexes, syntax errors and RowStatus are written here
// once; a declaration says only how to find a row and how to read or change a cell.
//
// Three type parameters recur, and the compiler infers them: S is an immutable
// state, D is a draft of the next state, and R is a table's row.
package mib

// State is what tables are read from.
type State[D any] interface {
	// Draft starts a change that leaves the state itself untouched.
	Draft() D
}

// Draft collects the edits of one SET.
type Draft[S any] interface {
	// Settle works out the state that the edits lead to, whatever their order.
	// It is called once, after the last edit.
	Settle() S
}

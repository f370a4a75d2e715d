package mib

import "bridgemibd/agentx"

// object is a column with its row type hidden, so that one tree can hold all tables.
type object[S, D any] interface {
	describe() *Object
	get(state S, index agentx.OID, buffers *buffers) agentx.Value
	// next leaves the index of the instance that it finds in buffers.index.
	next(state S, after agentx.OID, buffers *buffers) (agentx.Value, bool)
	write(state S, index agentx.OID, value agentx.Value) (write[S, D], error)
}

// buffers are reused from one lookup to the next, so that a walk allocates nothing.
type buffers struct {
	seek, index, renumbered agentx.OID
	octets                  []byte
}

// cells is a column bound to its table.
type cells[S, D, R any] struct {
	column[S, D, R]
	table *table[S, D, R]
}

func (c *cells[S, D, R]) describe() *Object { return &c.info }

func (c *cells[S, D, R]) has(state S, row R) bool { return c.present == nil || c.present(state, row) }

func (c *cells[S, D, R]) get(state S, index agentx.OID, buffers *buffers) agentx.Value {
	if c.info.Absent {
		return agentx.Value{Type: agentx.NoSuchObject}
	}
	row, found := c.table.find(state, index, buffers)
	if !found || !c.has(state, row) {
		return agentx.Value{Type: agentx.NoSuchInstance}
	}
	return c.read(state, row, buffers)
}

func (c *cells[S, D, R]) next(state S, after agentx.OID, buffers *buffers) (agentx.Value, bool) {
	for !c.info.Absent {
		var found bool
		if buffers.seek, found = c.table.space.after(buffers.seek, after); !found {
			break
		}
		row, found := c.table.seek(state, buffers.seek, buffers)
		if !found {
			break
		}
		if c.has(state, row) {
			return c.read(state, row, buffers), true
		}
		after = buffers.index
	}
	return agentx.Value{}, false
}

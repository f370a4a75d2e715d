package mib

import "bridgemibd/agentx"

// Reader is an agentx.Reader over a tree and a state. It is for one goroutine.
type Reader[S State[D], D Draft[S]] struct {
	// State may be replaced between lookups: a reader keeps no position.
	State   S
	tree    *Tree[S, D]
	buffers buffers
	name    agentx.OID
}

// Reader returns a reader of the given state.
func (t *Tree[S, D]) Reader(state S) *Reader[S, D] {
	return &Reader[S, D]{State: state, tree: t, buffers: buffers{seek: make(agentx.OID, 0, 64)}}
}

// Get returns an instance's value, or noSuchObject or noSuchInstance.
func (r *Reader[S, D]) Get(name agentx.OID) agentx.Value {
	at, inside := r.tree.locate(name)
	if !inside || !r.tree.nodes[at].existsIn(r.State) {
		return agentx.Value{Type: agentx.NoSuchObject}
	}
	n := &r.tree.nodes[at]
	return n.object.get(r.State, name[len(n.oid):], &r.buffers)
}

// Next returns the first instance after any name at all. The result is valid until the next call.
func (r *Reader[S, D]) Next(name agentx.OID) (agentx.VarBind, bool) {
	at, inside := r.tree.locate(name)
	var after agentx.OID
	if inside {
		after = name[len(r.tree.nodes[at].oid):]
	}
	for ; at < len(r.tree.nodes); at, after = at+1, nil {
		n := &r.tree.nodes[at]
		if !n.existsIn(r.State) {
			continue
		}
		if value, found := n.object.next(r.State, after, &r.buffers); found {
			r.name = append(append(r.name[:0], n.oid...), r.buffers.index...)
			return agentx.VarBind{Name: r.name, Value: value}, true
		}
	}
	return agentx.VarBind{}, false
}

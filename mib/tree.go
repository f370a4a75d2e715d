package mib

import (
	"fmt"
	"slices"
	"sort"

	"bridgemibd/agentx"
)

// Module is a MIB module.
type Module[S, D any] struct {
	Name string
	// ID is the MODULE-IDENTITY, which the agent announces in sysORTable.
	ID     agentx.OID
	Tables []Table[S, D]
}

// Tree is the objects of some modules in OID order. It never changes.
type Tree[S State[D], D Draft[S]] struct {
	nodes []node[S, D]
}

type node[S, D any] struct {
	oid    agentx.OID
	object object[S, D]
	info   *Object
	served func(S) bool
}

func (n *node[S, D]) existsIn(state S) bool { return n.served == nil || n.served(state) }

// NewTree joins modules. It panics if two objects overlap, which is a fault in a declaration.
func NewTree[S State[D], D Draft[S]](modules ...Module[S, D]) *Tree[S, D] {
	var nodes []node[S, D]
	for _, module := range modules {
		for _, t := range module.Tables {
			for _, o := range t.objects {
				info := *o.describe()
				info.Module = module.Name
				nodes = append(nodes, node[S, D]{oid: info.OID, object: o, info: &info, served: t.served})
			}
		}
	}
	slices.SortFunc(nodes, func(a, b node[S, D]) int { return a.oid.Compare(b.oid) })
	for i := 1; i < len(nodes); i++ {
		if nodes[i].oid.HasPrefix(nodes[i-1].oid) {
			panic(fmt.Sprintf("mib: %s overlaps %s", nodes[i].info.Name, nodes[i-1].info.Name))
		}
	}
	return &Tree[S, D]{nodes: nodes}
}

// Objects lists every declaration in OID order.
func (t *Tree[S, D]) Objects() []*Object {
	objects := make([]*Object, len(t.nodes))
	for i := range t.nodes {
		objects[i] = t.nodes[i].info
	}
	return objects
}

// Object returns the object that name is an instance of, or nil.
func (t *Tree[S, D]) Object(name agentx.OID) *Object {
	if at, inside := t.locate(name); inside {
		return t.nodes[at].info
	}
	return nil
}

// locate finds the object that holds name, or else the first one after it.
func (t *Tree[S, D]) locate(name agentx.OID) (at int, inside bool) {
	at = sort.Search(len(t.nodes), func(i int) bool { return t.nodes[i].oid.Compare(name) > 0 })
	if at > 0 && name.HasPrefix(t.nodes[at-1].oid) {
		return at - 1, true
	}
	return at, false
}

// Package nft keeps nftables tables of the bridge family, for what the kernel's
// bridge cannot do by itself. It touches only tables whose name starts with
// "bridgemibd-", and holds no socket between calls.
package nft

import (
	"fmt"
	"strings"

	"github.com/google/nftables"
	"golang.org/x/sys/unix"
)

// Table is the wanted content of one table. With no chain, the table is not to exist.
type Table struct {
	// Purpose and Bridge make the table's name.
	Purpose, Bridge string
	Sets            []*Set
	Chains          []Chain
}

const namePrefix = "bridgemibd-"

// Name returns the table's name in the kernel. Characters that nft(8) could not read back are escaped.
func (t Table) Name() string {
	var name strings.Builder
	name.WriteString(namePrefix + t.Purpose + "-")
	for _, c := range []byte(t.Bridge) {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '_' || c == '.' {
			name.WriteByte(c)
		} else {
			fmt.Fprintf(&name, "/%02x", c)
		}
	}
	return name.String()
}

// Chain is a list of rules that accepts what none of them drops. It sees the
// frames of every bridge, so its rules must name their ports.
type Chain struct {
	Name string
	Hook Hook
	// Priority orders the chains of one hook, the lowest first.
	Priority int32
	Rules    []Rule
}

// Hook is where a chain sees frames.
type Hook uint8

// The hooks.
const (
	// Called chains are reached only by Jump.
	Called Hook = iota
	// Prerouting comes before learning and before an untagged frame gets its VLAN. Link-local frames bypass it.
	Prerouting
	// Input sees frames for the switch itself, link-local ones too.
	Input
	// Forward sees one copy for each egress port, tagged as it will leave.
	Forward
	// Output sees the frames of the switch itself.
	Output
	// Postrouting follows Forward and Output.
	Postrouting
)

func (c Chain) in(table *nftables.Table) *nftables.Chain {
	chain := &nftables.Chain{Name: c.Name, Table: table}
	if c.Hook != Called {
		chain.Type = nftables.ChainTypeFilter
		chain.Hooknum = new(unix.NF_INET_PRE_ROUTING + nftables.ChainHook(c.Hook-Prerouting))
		chain.Priority = new(nftables.ChainPriority(c.Priority))
	}
	return chain
}

// Set holds tuples of field values, and is searched in constant time.
type Set struct {
	name   string
	fields []Field
	keys   map[string]bool
}

// NewSet returns an empty set. List it in Table.Sets.
func NewSet(name string, fields ...Field) *Set {
	return &Set{name: name, fields: fields, keys: map[string]bool{}}
}

// Add adds a tuple, with one value for each field.
func (s *Set) Add(values ...Value) {
	var key []byte
	for _, value := range values {
		key = append(key, value...)
		if len(values) > 1 {
			key = append(key, make([]byte, -len(value)&(registerSize-1))...)
		}
	}
	s.keys[string(key)] = true
}

// Len counts the tuples.
func (s *Set) Len() int { return len(s.keys) }

func (s *Set) in(table *nftables.Table) *nftables.Set {
	set := &nftables.Set{Table: table, Name: s.name, KeyType: s.fields[0].datatype, KeyByteOrder: s.fields[0].order}
	if len(s.fields) > 1 {
		types := make([]nftables.SetDatatype, len(s.fields))
		for i, field := range s.fields {
			types[i] = field.datatype
		}
		set.KeyType, set.KeyByteOrder = nftables.MustConcatSetType(types...), nil
	}
	return set
}

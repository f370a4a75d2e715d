package nft

import (
	"bytes"
	"maps"
	"reflect"
	"slices"

	"github.com/google/nftables"
)

// Equal reports whether two wanted tables are the same.
func (t Table) Equal(other Table) bool {
	return t.Name() == other.Name() && reflect.DeepEqual(t.Chains, other.Chains) &&
		slices.EqualFunc(t.Sets, other.Sets, func(a, b *Set) bool { return a.name == b.name && maps.Equal(a.keys, b.keys) })
}

// Missing reports whether the table is wanted and the kernel has none of its name. It costs less than Installed.
func (t Table) Missing() (missing bool, err error) {
	err = t.session(func(_ *nftables.Conn, existing *nftables.Table) error {
		missing = existing == nil && len(t.Chains) > 0
		return nil
	})
	return missing, err
}

// Installed reports whether the kernel's table equals t, whichever process installed it.
func (t Table) Installed() (bool, error) {
	equal := len(t.Chains) == 0
	err := t.session(func(conn *nftables.Conn, existing *nftables.Table) (err error) {
		if existing == nil {
			return nil
		}
		// A flag would be "dormant".
		if equal = len(t.Chains) > 0 && existing.Flags == 0; equal {
			equal, err = t.hasChains(conn, existing)
		}
		if equal {
			equal, err = t.hasSets(conn, existing)
		}
		return err
	})
	return equal && err == nil, err
}

func (t Table) hasChains(conn *nftables.Conn, table *nftables.Table) (bool, error) {
	chains, err := conn.ListChainsOfTableFamily(table.Family)
	chains = slices.DeleteFunc(chains, func(c *nftables.Chain) bool { return c.Table.Name != table.Name })
	if err != nil || !slices.EqualFunc(chains, t.Chains, func(got *nftables.Chain, want Chain) bool {
		return got.Name == want.Name && (got.Policy == nil || *got.Policy == nftables.ChainPolicyAccept)
	}) {
		return false, err
	}
	for _, chain := range t.Chains {
		rules, err := conn.GetRules(table, chain.in(table))
		if err != nil || len(rules) != len(chain.Rules) {
			return false, err
		}
		for i, r := range chain.Rules {
			if want, err := r.in(table, chain); err != nil || !bytes.Equal(rules[i].UserData, want.UserData) {
				return false, err
			}
		}
	}
	return true, nil
}

// hasSets relies on hasChains: a set that a rule uses cannot have been deleted.
func (t Table) hasSets(conn *nftables.Conn, table *nftables.Table) (bool, error) {
	for _, set := range t.Sets {
		elements, err := conn.GetSetElements(set.in(table))
		unwanted := func(e nftables.SetElement) bool { return !set.keys[string(e.Key)] }
		if err != nil || len(elements) != len(set.keys) || slices.ContainsFunc(elements, unwanted) {
			return false, err
		}
	}
	return true, nil
}

package nft

import (
	"errors"
	"fmt"
	"slices"

	"github.com/google/nftables"
	"golang.org/x/sys/unix"
)

// An attribute holds 64 KiB, which bounds the elements of one message.
const elementsPerMessage = 1000

// Install makes the kernel's table equal to t, in one transaction: no frame sees a mixture.
func (t Table) Install() error {
	return t.session(func(conn *nftables.Conn, existing *nftables.Table) error {
		table := t.handle()
		if existing != nil {
			conn.DelTable(table)
		}
		if len(t.Chains) > 0 {
			if err := t.add(conn, table); err != nil {
				return err
			}
		}
		err := conn.Flush()
		// The kernel answers every message of a failed batch; the first error is the cause.
		if errno, ok := errors.AsType[unix.Errno](err); ok {
			if errno == unix.EOPNOTSUPP || errno == unix.EAFNOSUPPORT || errno == unix.ENOENT {
				return fmt.Errorf("%w: %w", ErrUnsupported, errno)
			}
			return errno
		}
		return err
	})
}

func (t Table) add(conn *nftables.Conn, table *nftables.Table) error {
	conn.CreateTable(table)
	for i, s := range t.Sets {
		set := s.in(table)
		set.ID = uint32(i + 1) // or the library draws one from a counter that has no lock
		if err := conn.AddSet(set, nil); err != nil {
			return err
		}
		elements := make([]nftables.SetElement, 0, len(s.keys))
		for key := range s.keys {
			elements = append(elements, nftables.SetElement{Key: []byte(key)})
		}
		for some := range slices.Chunk(elements, elementsPerMessage) {
			if err := conn.SetAddElements(set, some); err != nil {
				return err
			}
		}
	}
	return t.addChains(conn, table)
}

func (t Table) addChains(conn *nftables.Conn, table *nftables.Table) error {
	for _, chain := range t.Chains {
		conn.AddChain(chain.in(table))
	}
	for _, chain := range t.Chains {
		for _, r := range chain.Rules {
			rule, err := r.in(table, chain)
			if err != nil {
				return err
			}
			conn.AddRule(rule)
		}
	}
	return nil
}

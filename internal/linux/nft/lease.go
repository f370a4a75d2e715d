package nft

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/nftables"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// LeasedTable is a table with one more set, whose elements the kernel drops unless they are renewed.
// Rules that drop what that set lacks thus fail closed when the process dies or stands still.
type LeasedTable struct {
	Table
	Lease *Set
}

// EnginePurpose is that of the TRILL engine's tables. Watch passes over them, or each renewal would seem a change to the agent's.
const EnginePurpose = "rbridged"

// ErrGone means that somebody has removed the table.
var ErrGone = errors.New("the table is gone")

// Install replaces the table in one transaction, with a lease that ends at the given time.
func (t LeasedTable) Install(until time.Time) error {
	return t.session(func(conn *nftables.Conn, existing *nftables.Table) error {
		table := t.handle()
		if existing != nil {
			conn.DelTable(table)
		}
		if err := (Table{Sets: t.Sets}).add(conn, table); err != nil {
			return err
		}
		if err := conn.AddSet(t.leaseIn(table), t.elements(until)); err != nil {
			return err
		}
		if err := t.addChains(conn, table); err != nil {
			return err
		}
		return firstCause(conn.Flush())
	})
}

// Renew moves the end of the lease.
func (t LeasedTable) Renew(until time.Time) error {
	return t.session(func(conn *nftables.Conn, existing *nftables.Table) error {
		if existing == nil {
			return ErrGone
		}
		lease := t.leaseIn(existing)
		conn.FlushSet(lease)
		if elements := t.elements(until); len(elements) > 0 {
			if err := conn.SetAddElements(lease, elements); err != nil {
				return err
			}
		}
		return firstCause(conn.Flush())
	})
}

// HasRules reports whether the kernel's table has t's chains and rules. It does not read the sets.
func (t LeasedTable) HasRules() (intact bool, err error) {
	err = t.session(func(conn *nftables.Conn, existing *nftables.Table) (err error) {
		if existing != nil && existing.Flags == 0 {
			intact, err = t.hasChains(conn, existing)
		}
		return err
	})
	return intact, err
}

func (t LeasedTable) leaseIn(table *nftables.Table) *nftables.Set {
	set := t.Lease.in(table)
	set.ID, set.HasTimeout = uint32(len(t.Sets)+1), true
	return set
}

func (t LeasedTable) elements(until time.Time) (elements []nftables.SetElement) {
	// A timeout that the kernel rounds to 0 would be for ever.
	if left := time.Until(until); left >= 20*time.Millisecond {
		for key := range t.Lease.keys {
			elements = append(elements, nftables.SetElement{Key: []byte(key), Timeout: left})
		}
	}
	return elements
}

func firstCause(err error) error {
	errno, isErrno := errors.AsType[unix.Errno](err)
	switch {
	case !isErrno:
		return err
	case errno == unix.EOPNOTSUPP || errno == unix.EAFNOSUPPORT:
		return fmt.Errorf("%w: %w", ErrUnsupported, errno)
	}
	return errno
}

// WatchRemovals calls changed, until the context ends, whenever a table or a rule of the bridge family may have been removed.
func WatchRemovals(ctx context.Context, changed func()) error {
	conn, err := netlink.Dial(unix.NETLINK_NETFILTER, &netlink.Config{Groups: 1 << (unix.NFNLGRP_NFTABLES - 1)})
	if err != nil {
		return fmt.Errorf("following nftables: %w", err)
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	go func() {
		for {
			messages, err := conn.Receive()
			if errors.Is(err, unix.ENOBUFS) {
				changed()
			} else if err != nil {
				return
			}
			for _, m := range messages {
				kind := uint8(m.Header.Type)
				if len(m.Data) > 0 && m.Data[0] == unix.NFPROTO_BRIDGE &&
					(kind == unix.NFT_MSG_NEWTABLE || kind == unix.NFT_MSG_DELTABLE || kind == unix.NFT_MSG_DELRULE) {
					changed()
				}
			}
		}
	}()
	return nil
}

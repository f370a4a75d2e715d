package nft

import (
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/google/nftables"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/linux/release"
)

// ErrUnsupported means that the kernel cannot filter bridged frames.
var ErrUnsupported = errors.New("the kernel lacks nftables for bridges (CONFIG_NF_TABLES_BRIDGE)")

const (
	// A transaction is one datagram, and is acknowledged message by message. This is a limit, not an allocation.
	bufferSize = 64 << 20
	// The library waits for answers that the kernel omits when it rejects a batch as a whole.
	patience = 20 * time.Second
)

// Available reports whether the kernel has nftables or can load it. It loads nothing.
// Whether that covers bridges shows only in Install.
func Available() bool {
	if notLoaded() {
		return true
	}
	err := Table{Chains: []Chain{{}}}.session(func(*nftables.Conn, *nftables.Table) error { return nil })
	return !errors.Is(err, ErrUnsupported)
}

// notLoaded reports whether nftables is a module that a request would load. There is no table then.
func notLoaded() bool {
	if release.Loaded("nf_tables") {
		return false
	}
	files, _ := filepath.Glob("/lib/modules/" + release.Running() + "/kernel/net/netfilter/nf_tables.ko*")
	return len(files) > 0
}

func (t Table) handle() *nftables.Table {
	return &nftables.Table{Name: t.Name(), Family: nftables.TableFamilyBridge}
}

// session calls work with the kernel's table of this name, or nil. It does
// not if the table is unwanted and cannot exist.
func (t Table) session(work func(conn *nftables.Conn, existing *nftables.Table) error) error {
	unwanted := len(t.Chains) == 0
	if unwanted && notLoaded() {
		return nil
	}
	var existing *nftables.Table
	conn, err := nftables.New(nftables.AsLasting(), nftables.WithSockOptions(func(c *netlink.Conn) error {
		return errors.Join(c.SetReadBuffer(bufferSize), c.SetWriteBuffer(bufferSize))
	}, func(c *netlink.Conn) error { return c.SetDeadline(time.Now().Add(patience)) }))
	if err == nil {
		defer func() { _ = conn.CloseLasting() }()
		existing, err = conn.ListTableOfFamily(t.Name(), nftables.TableFamilyBridge)
	}
	switch {
	case err == nil || errors.Is(err, unix.ENOENT):
		err = work(conn, existing)
	case errors.Is(err, unix.EPROTONOSUPPORT) || errors.Is(err, unix.EINVAL):
		if unwanted {
			return nil
		}
		err = ErrUnsupported
	}
	if err != nil {
		return fmt.Errorf("nftables table %s: %w", t.Name(), err)
	}
	return nil
}

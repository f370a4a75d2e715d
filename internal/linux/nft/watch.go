package nft

import (
	"bytes"
	"context"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/linux/exchange"
)

// Watch calls changed whenever one of the agent's tables may have changed, until the context ends.
// It reports false, and loads nothing, while the kernel has no nftables loaded.
func Watch(ctx context.Context, changed func()) (watching bool) {
	return !notLoaded() && exchange.Listen(ctx, unix.NETLINK_NETFILTER, []int{unix.NFNLGRP_NFTABLES}, nil, func(datagram []byte) {
		if datagram == nil || bytes.Contains(datagram, []byte(namePrefix)) {
			changed()
		}
	}) == nil
}

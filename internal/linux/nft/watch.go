package nft

import (
	"bytes"
	"context"
	"encoding/binary"
	"os"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/linux/exchange"
)

// Watch calls changed after each transaction that may have touched one of the agent's tables, until the context ends, and
// tells whether another program made it. It reports false, and loads nothing, while the kernel has no nftables loaded.
func Watch(ctx context.Context, changed func(byOthers bool)) (watching bool) {
	const newGeneration, sizeofHeaders = unix.NFNL_SUBSYS_NFTABLES<<8 | unix.NFT_MSG_NEWGEN, unix.SizeofNlMsghdr + 4
	ownName, _ := os.ReadFile("/proc/self/comm") // without it, every change counts as another's
	touched := false
	return !notLoaded() && exchange.Listen(ctx, unix.NETLINK_NETFILTER, []int{unix.NFNLGRP_NFTABLES}, nil, func(datagram []byte) {
		switch {
		case len(datagram) < sizeofHeaders:
			changed(true)
		case binary.NativeEndian.Uint16(datagram[4:]) != newGeneration:
			touched = touched || bytes.Count(datagram, []byte(namePrefix)) > bytes.Count(datagram, []byte(namePrefix+EnginePurpose))
		case touched: // the transaction's last message names its author
			touched = false
			changed(exchange.AttributesAfter(datagram, sizeofHeaders).Text(unix.NFTA_GEN_PROC_NAME)+"\n" != string(ownName))
		}
	}) == nil
}

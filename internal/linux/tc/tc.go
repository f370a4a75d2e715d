// Package tc sends the kernel requests about qdiscs and filters.
package tc

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/linux/exchange"
)

// Handles from the kernel's pkt_sched.h.
const (
	RootParent    = 0xffffffff // TC_H_ROOT
	ClsactParent  = 0xfffffff1 // TC_H_CLSACT
	ClsactHandle  = 0xffff0000
	IngressParent = 0xfffffff2
	EgressParent  = 0xfffffff3
)

// Object is a qdisc or a filter as the kernel lists it.
type Object struct {
	nl.TcMsg
	Attributes map[uint16][]byte
}

// Kind is the name of the qdisc or classifier.
func (o Object) Kind() string { return unix.ByteSliceToString(o.Attributes[nl.TCA_KIND]) }

// Execute sends a request and returns what it lists.
func Execute(kind, flags int, header nl.TcMsg, attributes ...*nl.RtAttr) ([]Object, error) {
	request := nl.NewNetlinkRequest(kind, flags)
	request.AddData(&header)
	for _, attribute := range attributes {
		request.AddData(attribute)
	}
	replies, err := exchange.Execute(request, unix.NETLINK_ROUTE, 0)
	var objects []Object
	for _, reply := range replies {
		if len(reply) >= nl.SizeofTcMsg {
			objects = append(objects, Object{*nl.DeserializeTcMsg(reply), AttributesOf(reply[nl.SizeofTcMsg:])})
		}
	}
	return objects, err
}

// Command sends a request that lists nothing.
func Command(kind, flags int, header nl.TcMsg, attributes ...*nl.RtAttr) error {
	_, err := Execute(kind, flags|unix.NLM_F_ACK, header, attributes...)
	return err
}

// Create explains the error that a kernel without the module gives.
func Create(kind int, header nl.TcMsg, needs string, attributes ...*nl.RtAttr) error {
	err := Command(kind, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, header, attributes...)
	if errors.Is(err, unix.ENOENT) {
		return fmt.Errorf("%w; the kernel needs %s", err, needs)
	}
	return err
}

// GetQdisc reports false if there is none, the device is gone or has never been up, or the kernel has no traffic control.
func GetQdisc(ifIndex int32, parent uint32) (_ Object, found bool, _ error) {
	qdiscs, err := Execute(unix.RTM_GETQDISC, unix.NLM_F_ECHO|unix.NLM_F_ACK, nl.TcMsg{Ifindex: ifIndex, Parent: parent})
	switch {
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.EINVAL), errors.Is(err, unix.ENODEV), errors.Is(err, unix.EOPNOTSUPP):
		return Object{}, false, nil
	case err != nil || len(qdiscs) == 0:
		return Object{}, false, err
	}
	return qdiscs[0], true, nil
}

// AttributesOf returns none if the data is not a list of attributes, as with another classifier's options.
func AttributesOf(data []byte) map[uint16][]byte {
	parsed, _ := nl.ParseRouteAttr(data)
	attributes := make(map[uint16][]byte, len(parsed))
	for _, attribute := range parsed {
		attributes[attribute.Attr.Type&nl.NLA_TYPE_MASK] = attribute.Value
	}
	return attributes
}

// KindAttribute names a qdisc or classifier.
func KindAttribute(kind string) *nl.RtAttr { return nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated(kind)) }

// Watch calls changed with the device of each queue or filter that others change, or with 0 if that is unknown, until the context ends.
func Watch(ctx context.Context, changed func(ifIndex int32)) error {
	const ifIndexAt = unix.SizeofNlMsghdr + 4
	return exchange.Listen(ctx, unix.NETLINK_ROUTE, []int{unix.RTNLGRP_TC}, nil, func(datagram []byte) {
		var ifIndex int32
		if len(datagram) >= ifIndexAt+4 {
			ifIndex = int32(binary.NativeEndian.Uint32(datagram[ifIndexAt:]))
		}
		// The kernel announces even a question about a queue, so our own would come back without end.
		if !exchange.IsOwn(datagram) {
			changed(ifIndex)
		}
	})
}

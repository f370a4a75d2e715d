package tc

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// Handles from the kernel's pkt_sched.h.
const (
	rootParent    = 0xffffffff // TC_H_ROOT
	clsactParent  = 0xfffffff1 // TC_H_CLSACT
	clsactHandle  = 0xffff0000
	ingressParent = 0xfffffff2
	egressParent  = 0xfffffff3
)

// object is a qdisc or a filter as the kernel lists it.
type object struct {
	nl.TcMsg
	attributes map[uint16][]byte
}

func (o object) kind() string { return unix.ByteSliceToString(o.attributes[nl.TCA_KIND]) }

func execute(kind, flags int, header nl.TcMsg, attributes ...*nl.RtAttr) ([]object, error) {
	request := nl.NewNetlinkRequest(kind, flags)
	request.AddData(&header)
	for _, attribute := range attributes {
		request.AddData(attribute)
	}
	replies, err := request.Execute(unix.NETLINK_ROUTE, 0)
	var objects []object
	for _, reply := range replies {
		if len(reply) >= nl.SizeofTcMsg {
			objects = append(objects, object{*nl.DeserializeTcMsg(reply), attributesOf(reply[nl.SizeofTcMsg:])})
		}
	}
	return objects, err
}

func command(kind, flags int, header nl.TcMsg, attributes ...*nl.RtAttr) error {
	_, err := execute(kind, flags|unix.NLM_F_ACK, header, attributes...)
	return err
}

// create explains the error that a kernel without the module gives.
func create(kind int, header nl.TcMsg, needs string, attributes ...*nl.RtAttr) error {
	err := command(kind, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, header, attributes...)
	if errors.Is(err, unix.ENOENT) {
		return fmt.Errorf("%w; the kernel needs %s", err, needs)
	}
	return err
}

// getQdisc reports false if there is none, the device is gone or has never been up, or the kernel has no traffic control.
func getQdisc(ifIndex int32, parent uint32) (_ object, found bool, _ error) {
	qdiscs, err := execute(unix.RTM_GETQDISC, unix.NLM_F_ECHO|unix.NLM_F_ACK, nl.TcMsg{Ifindex: ifIndex, Parent: parent})
	switch {
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.EINVAL), errors.Is(err, unix.ENODEV), errors.Is(err, unix.EOPNOTSUPP):
		return object{}, false, nil
	case err != nil || len(qdiscs) == 0:
		return object{}, false, err
	}
	return qdiscs[0], true, nil
}

// attributesOf returns none if the data is not a list of attributes, as with another classifier's options.
func attributesOf(data []byte) map[uint16][]byte {
	parsed, _ := nl.ParseRouteAttr(data)
	attributes := make(map[uint16][]byte, len(parsed))
	for _, attribute := range parsed {
		attributes[attribute.Attr.Type&nl.NLA_TYPE_MASK] = attribute.Value
	}
	return attributes
}

func kindAttribute(kind string) *nl.RtAttr { return nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated(kind)) }

func bigEndian16(value uint16) []byte { return binary.BigEndian.AppendUint16(nil, value) }

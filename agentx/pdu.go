package agentx

import (
	"errors"
	"fmt"
)

const (
	headerSize = 20
	// maxSendSize is the largest PDU that net-snmp reads.
	maxSendSize = 65536
	// maxReceiveSize leaves room for the largest SNMP message, whose OIDs
	// grow fourfold in AgentX and gain an end bound each.
	maxReceiveSize = 1 << 20
	maxSubIDs      = 128
	// priority is the default for a registration (RFC 2741, 6.2.3).
	priority = 127
)

// internet is the prefix that an encoded OID may leave out (RFC 2741, 5.1).
var internet = OID{1, 3, 6, 1}

var errMalformed = errors.New("malformed PDU")

// pduType is h.type (RFC 2741, 6.1).
type pduType uint8

const (
	pduOpen         pduType = 1
	pduClose        pduType = 2
	pduRegister     pduType = 3
	pduGet          pduType = 5
	pduGetNext      pduType = 6
	pduGetBulk      pduType = 7
	pduTestSet      pduType = 8
	pduCommitSet    pduType = 9
	pduUndoSet      pduType = 10
	pduCleanupSet   pduType = 11
	pduNotify       pduType = 12
	pduPing         pduType = 13
	pduAddAgentCaps pduType = 16
	pduResponse     pduType = 18
)

// The bits of h.flags.
const (
	flagNonDefaultContext = 1 << 3
	flagNetworkByteOrder  = 1 << 4
)

// header starts every PDU (RFC 2741, 6.1).
type header struct {
	kind        pduType
	flags       uint8
	session     uint32
	transaction uint32
	packet      uint32
}

// result is the fixed part of a Response, less sysUpTime (RFC 2741, 6.2.16).
type result struct {
	status Status
	index  uint16
}

// failureAt blames a varbind, counted from 1.
func failureAt(status Status, index int) result {
	return result{status, uint16(min(max(index, 1), 0xffff))}
}

// closeReason is c.reason (RFC 2741, 6.2.2).
type closeReason uint8

func (r closeReason) String() string {
	names := []string{"other", "parseError", "protocolError", "timeouts", "shutdown", "byManager"}
	if r >= 1 && int(r) <= len(names) {
		return names[r-1]
	}
	return fmt.Sprintf("reason %d", uint8(r))
}

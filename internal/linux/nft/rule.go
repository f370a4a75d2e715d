package nft

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/google/nftables"
	"github.com/google/nftables/binaryutil"
	"github.com/google/nftables/expr"
	"github.com/google/nftables/userdata"
	"golang.org/x/sys/unix"
)

// Rule is a list of conditions, then actions.
type Rule []Term

// Term is one condition or action.
type Term []expr.Any

// Value is what a Field holds, in the kernel's byte order for that field.
type Value []byte

// Port is a value of InPort and OutPort.
func Port(ifIndex int32) Value { return Number(uint32(ifIndex)) }

// Number is a value of Mark.
func Number(n uint32) Value { return binary.NativeEndian.AppendUint32(nil, n) }

// Address is a value of Destination and Source.
func Address(mac [6]byte) Value { return mac[:] }

// Uint16 is a value of EtherType and Tag.
func Uint16(n uint16) Value { return binary.BigEndian.AppendUint16(nil, n) }

// Field is a property of a frame.
type Field struct {
	datatype nftables.SetDatatype
	order    binaryutil.ByteOrder
	load     func(register uint32) Term
}

// The fields.
var (
	InPort  = meta(expr.MetaKeyIIF, nftables.TypeIFIndex)
	OutPort = meta(expr.MetaKeyOIF, nftables.TypeIFIndex)
	Mark    = meta(expr.MetaKeyMARK, nftables.TypeMark)

	Destination = header(0, nftables.TypeEtherAddr)
	Source      = header(6, nftables.TypeEtherAddr)
	// EtherType is the tag's type in a tagged frame, and then Tag and InnerType follow it.
	EtherType = header(12, nftables.TypeEtherType)
	Tag       = header(14, nftables.TypeEtherType)
	InnerType = header(16, nftables.TypeEtherType)

	// IPProtocol and MessageType are one octet each. The latter is the first of an IGMP or ICMP message.
	IPProtocol  = meta(expr.MetaKeyL4PROTO, nftables.TypeInetProto)
	MessageType = payload(expr.PayloadBaseTransportHeader, 0, nftables.TypeICMPType)
)

const (
	registerSize  = 4
	firstRegister = unix.NFT_REG32_00
)

func meta(key expr.MetaKey, datatype nftables.SetDatatype) Field {
	return Field{datatype, binaryutil.NativeEndian, func(register uint32) Term {
		return Term{&expr.Meta{Key: key, Register: register}}
	}}
}

func header(offset uint32, datatype nftables.SetDatatype) Field {
	return payload(expr.PayloadBaseLLHeader, offset, datatype)
}

func payload(base expr.PayloadBase, offset uint32, datatype nftables.SetDatatype) Field {
	return Field{datatype, binaryutil.BigEndian, func(register uint32) Term {
		return Term{&expr.Payload{DestRegister: register, Base: base, Offset: offset, Len: datatype.Bytes}}
	}}
}

// Masked is the field with only these bits.
func (f Field) Masked(mask Value) Field { return f.rewritten(mask, make(Value, len(mask))) }

func (f Field) rewritten(mask, xor Value) Field {
	load := f.load
	f.load = func(register uint32) Term {
		return append(load(register), &expr.Bitwise{SourceRegister: register, DestRegister: register, Len: uint32(len(mask)), Mask: mask, Xor: xor})
	}
	return f
}

// Is holds if the field has the value.
func (f Field) Is(value Value) Term { return f.compare(expr.CmpOpEq, value) }

// IsNot is the opposite of Is.
func (f Field) IsNot(value Value) Term { return f.compare(expr.CmpOpNeq, value) }

func (f Field) compare(op expr.CmpOp, value Value) Term {
	return append(f.load(firstRegister), &expr.Cmp{Op: op, Register: firstRegister, Data: value})
}

// Has holds if the frame's fields are in the set.
func (s *Set) Has() Term { return s.lookUp(s.fields, false) }

// Lacks is the opposite of Has.
func (s *Set) Lacks() Term { return s.lookUp(s.fields, true) }

// Holds is Has for other fields of the same types, such as OutPort in a set of InPort.
func (s *Set) Holds(fields ...Field) Term { return s.lookUp(fields, false) }

func (s *Set) lookUp(fields []Field, invert bool) Term {
	var term Term
	register := uint32(firstRegister)
	for _, field := range fields {
		term = append(term, field.load(register)...)
		register += (field.datatype.Bytes + registerSize - 1) / registerSize
	}
	return append(term, &expr.Lookup{SourceRegister: firstRegister, SetName: s.name, Invert: invert})
}

// The verdicts. Accept ends this hook's chain; other chains still see the frame.
var (
	Accept = Term{&expr.Verdict{Kind: expr.VerdictAccept}}
	Drop   = Term{&expr.Verdict{Kind: expr.VerdictDrop}}
	Return = Term{&expr.Verdict{Kind: expr.VerdictReturn}}
)

// Jump runs a Called chain, and goes on if that gives no verdict.
func Jump(chain string) Term { return Term{&expr.Verdict{Kind: expr.VerdictJump, Chain: chain}} }

// SetMark replaces the bits of the mark that the mask names.
func SetMark(mask, bits uint32) Term {
	load := Mark.rewritten(Number(^mask), Number(bits)).load(firstRegister)
	return append(load, &expr.Meta{Key: expr.MetaKeyMARK, SourceRegister: true, Register: firstRegister})
}

// in gives the rule a comment with a digest of its content and hook. The
// kernel hands rules back reworded, so that is how they are recognised.
func (r Rule) in(table *nftables.Table, chain Chain) (*nftables.Rule, error) {
	rule := &nftables.Rule{Table: table, Chain: chain.in(table), Exprs: slices.Concat(r...)}
	content := fmt.Appendf(nil, "%d %d ", chain.Hook, chain.Priority)
	for _, e := range rule.Exprs {
		wire, err := expr.Marshal(byte(table.Family), e)
		if err != nil {
			return nil, err
		}
		content = append(content, wire...)
	}
	digest := fnv.New64a()
	_, _ = digest.Write(content)
	rule.UserData = userdata.AppendString(nil, userdata.TypeComment, fmt.Sprintf("%x", digest.Sum(nil)))
	return rule, nil
}

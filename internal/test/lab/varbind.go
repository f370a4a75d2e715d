package lab

import (
	"fmt"

	"github.com/gosnmp/gosnmp"
)

// The values of Varbind.Type. Wire types are spelled as in objects.tsv.
const (
	Integer   = "INTEGER"
	Gauge32   = "Gauge32"
	Counter32 = "Counter32"
	Counter64 = "Counter64"
	TimeTicks = "TimeTicks"
	Octets    = "OCTETS"
	ObjectID  = "OID"
	Null      = "NULL"

	NoSuchObject   = "noSuchObject"
	NoSuchInstance = "noSuchInstance"
	EndOfMibView   = "endOfMibView"
)

var berTypes = map[string]gosnmp.Asn1BER{
	Integer: gosnmp.Integer, Gauge32: gosnmp.Gauge32, Counter32: gosnmp.Counter32, Counter64: gosnmp.Counter64,
	TimeTicks: gosnmp.TimeTicks, Octets: gosnmp.OctetString, ObjectID: gosnmp.ObjectIdentifier, Null: gosnmp.Null,
	NoSuchObject: gosnmp.NoSuchObject, NoSuchInstance: gosnmp.NoSuchInstance, EndOfMibView: gosnmp.EndOfMibView,
}

// Varbind is an instance and its value.
type Varbind struct {
	OID     OID
	Type    string
	Number  int64  // of the numeric types
	Octets  []byte // of Octets
	Pointer OID    // of ObjectID
}

// Varbinds is the answer to a request or a walk.
type Varbinds []Varbind

// Exists reports whether v has a value rather than an exception.
func (v Varbind) Exists() bool {
	return v.Type != NoSuchObject && v.Type != NoSuchInstance && v.Type != EndOfMibView
}

// String gives NAME.INDEX=VALUE.
func (v Varbind) String() string { return v.OID.Name() + "=" + v.Text() }

// Lines gives each varbind as NAME.INDEX=VALUE.
func (vs Varbinds) Lines() []string {
	lines := make([]string, len(vs))
	for i, v := range vs {
		lines[i] = v.String()
	}
	return lines
}

func fromPDU(pdu gosnmp.SnmpPDU) (Varbind, error) {
	oid, err := ParseName(pdu.Name)
	if err != nil {
		return Varbind{}, err
	}
	v := Varbind{OID: oid, Type: fmt.Sprint(pdu.Type)}
	for name, ber := range berTypes {
		if ber == pdu.Type {
			v.Type = name
		}
	}
	switch value := pdu.Value.(type) {
	case []byte:
		v.Octets = append(v.Octets, value...) // gosnmp reuses its buffer
	case string:
		v.Pointer, err = ParseName(value)
	default:
		v.Number = gosnmp.ToBigInt(value).Int64()
	}
	return v, err
}

func (v Varbind) toPDU() gosnmp.SnmpPDU {
	pdu := gosnmp.SnmpPDU{Name: "." + v.OID.String(), Type: berTypes[v.Type]}
	switch v.Type {
	case Integer:
		pdu.Value = int(v.Number)
	case Gauge32, Counter32, TimeTicks:
		pdu.Value = uint32(v.Number)
	case Counter64:
		pdu.Value = uint64(v.Number)
	case Octets:
		pdu.Value = v.Octets
	case ObjectID:
		pdu.Value = "." + v.Pointer.String()
	}
	return pdu
}

package agentx

import "fmt"

// Type is the wire type of a value (RFC 2741, 5.4).
type Type uint16

// The value types, and the three exceptions that stand in for a value.
const (
	Integer          Type = 2
	OctetString      Type = 4
	Null             Type = 5
	ObjectIdentifier Type = 6
	IPAddress        Type = 64
	Counter32        Type = 65
	Gauge32          Type = 66
	TimeTicks        Type = 67
	Opaque           Type = 68
	Counter64        Type = 70
	NoSuchObject     Type = 128
	NoSuchInstance   Type = 129
	EndOfMIBView     Type = 130
)

var typeNames = map[Type]string{
	Integer:          "INTEGER",
	OctetString:      "OCTET STRING",
	Null:             "NULL",
	ObjectIdentifier: "OBJECT IDENTIFIER",
	IPAddress:        "IpAddress",
	Counter32:        "Counter32",
	Gauge32:          "Gauge32",
	TimeTicks:        "TimeTicks",
	Opaque:           "Opaque",
	Counter64:        "Counter64",
	NoSuchObject:     "noSuchObject",
	NoSuchInstance:   "noSuchInstance",
	EndOfMIBView:     "endOfMibView",
}

// String returns the name that the RFCs use.
func (t Type) String() string {
	if name, known := typeNames[t]; known {
		return name
	}
	return fmt.Sprintf("type %d", uint16(t))
}

// Value is an SNMP value. Type says which other field counts.
type Value struct {
	Type Type
	// Number holds every numeric type. An Integer is sign-extended; a
	// Counter64 is the bit pattern of its uint64.
	Number int64
	Octets []byte
	OID    OID
}

// VarBind is an instance's name and value.
type VarBind struct {
	Name  OID
	Value Value
}

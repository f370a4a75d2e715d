package lab

import (
	"encoding/hex"
	"fmt"
	"net"
	"strconv"
	"strings"

	"bridgemibd/internal/test/standard"
)

const textConvention = "SnmpAdminString"

// convention says how an object's octets are written.
func convention(object standard.Object) string {
	switch {
	case object.Name == "dot1dStaticAllowedToGoTo": // older than the convention that it follows
		return "PortList"
	case object.Convention == "RbridgeAddress":
		return "MacAddress"
	}
	return object.Convention
}

// Text gives the value in the package's notation.
func (v Varbind) Text() string {
	if !v.Exists() {
		return v.Type
	}
	object, _, _ := v.OID.Object()
	prefix := ""
	if v.Type != object.WireType {
		prefix, object = v.Type+":", standard.Object{}
	}
	switch v.Type {
	case Octets:
		return prefix + formatOctets(object, v.Octets)
	case ObjectID:
		return prefix + v.Pointer.String()
	}
	return prefix + formatNumber(object, v.Number)
}

func formatNumber(object standard.Object, n int64) string {
	if label, ok := object.LabelOf(n); ok {
		return label
	}
	return strconv.FormatInt(n, 10)
}

func formatOctets(object standard.Object, octets []byte) string {
	switch kind := convention(object); {
	case kind == textConvention:
		return string(octets)
	case kind == "MacAddress" && len(octets) == 6:
		return net.HardwareAddr(octets).String()
	case kind == "BridgeId" && len(octets) == 8:
		return fmt.Sprintf("%x.%x", octets[:2], octets[2:])
	case kind == "PortList":
		return Ports(PortsIn(octets)...)
	case kind == "BITS":
		var labels []string
		for _, position := range PortsIn(octets) {
			labels = append(labels, formatNumber(object, int64(position-1)))
		}
		return "{" + strings.Join(labels, ",") + "}"
	}
	return "0x" + hex.EncodeToString(octets)
}

// ParseVarbind reads NAME.INDEX=VALUE.
func ParseVarbind(text string) (Varbind, error) {
	name, value, found := strings.Cut(text, "=")
	if !found {
		return Varbind{}, fmt.Errorf("%q is not NAME.INDEX=VALUE", text)
	}
	oid, err := ParseName(name)
	if err != nil {
		return Varbind{}, err
	}
	object, _, _ := oid.Object()
	if wireType, rest, found := strings.Cut(value, ":"); found && berTypes[wireType] != 0 {
		object, value = standard.Object{WireType: wireType}, rest
	}
	v := Varbind{OID: oid, Type: object.WireType}
	switch v.Type {
	case "":
		return Varbind{}, fmt.Errorf("%s: the object is unknown, so give a type, as in INTEGER:1", text)
	case Null:
	case Octets:
		v.Octets, err = parseOctets(object, value)
	case ObjectID:
		v.Pointer, err = ParseName(value)
	default:
		var labelled bool
		if v.Number, labelled = object.NumberOf(value); !labelled {
			v.Number, err = strconv.ParseInt(value, 10, 64)
		}
	}
	if err != nil {
		return Varbind{}, fmt.Errorf("%s: %w", text, err)
	}
	return v, nil
}

func parseOctets(object standard.Object, text string) ([]byte, error) {
	switch kind := convention(object); {
	case kind == textConvention:
	case strings.HasPrefix(text, "0x"):
		return hex.DecodeString(text[2:])
	case kind == "MacAddress":
		return net.ParseMAC(text)
	case kind == "BridgeId":
		return hex.DecodeString(strings.Replace(text, ".", "", 1))
	case kind == "PortList":
		return parsePorts(text)
	}
	return []byte(text), nil
}

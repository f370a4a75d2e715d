package lab

import (
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"

	"bridgemibd/internal/test/standard"
)

// OID is an object identifier. slices.Compare orders OIDs as SNMP does.
type OID []uint32

// otherNames are the subtrees, and the objects of snmpd's, that tests may name.
var otherNames = []standard.Object{
	{Name: "sysUpTime", OID: mib2(1, 3), WireType: TimeTicks},
	{Name: "sysORID", OID: mib2(1, 9, 1, 2), WireType: ObjectID},
	{Name: "sysORDescr", OID: mib2(1, 9, 1, 3), WireType: Octets, Convention: textConvention},
	{Name: "ifIndex", OID: mib2(2, 2, 1, 1), WireType: Integer},
	{Name: "ifName", OID: mib2(31, 1, 1, 1, 1), WireType: Octets, Convention: textConvention},
	{Name: "sysDescr", OID: mib2(1, 1), WireType: Octets, Convention: textConvention},
	{Name: "sysObjectID", OID: mib2(1, 2), WireType: ObjectID},
	{Name: "sysContact", OID: mib2(1, 4), WireType: Octets, Convention: textConvention},
	{Name: "sysName", OID: mib2(1, 5), WireType: Octets, Convention: textConvention},
	{Name: "sysLocation", OID: mib2(1, 6), WireType: Octets, Convention: textConvention},
	{Name: "sysServices", OID: mib2(1, 7), WireType: Integer},
	{Name: "ifNumber", OID: mib2(2, 1), WireType: Integer},
	{Name: "ifTable", OID: mib2(2, 2)},
	{Name: "ifType", OID: mib2(2, 2, 1, 3), WireType: Integer},
	{Name: "ifAdminStatus", OID: mib2(2, 2, 1, 7), WireType: Integer},
	{Name: "ifOperStatus", OID: mib2(2, 2, 1, 8), WireType: Integer},
	{Name: "ifXTable", OID: mib2(31, 1, 1)},
	{Name: "ifAlias", OID: mib2(31, 1, 1, 1, 18), WireType: Octets, Convention: textConvention},
	{Name: "ifStackStatus", OID: mib2(31, 1, 2, 1, 3), WireType: Integer},
	{Name: "lagMIB", OID: OID{1, 2, 840, 10006, 300, 43}},
	{Name: "dot1dBridge", OID: mib2(17)},
	{Name: "dot1dBase", OID: mib2(17, 1)},
	{Name: "dot1dStp", OID: mib2(17, 2)},
	{Name: "dot1dTp", OID: mib2(17, 4)},
	{Name: "dot1dStatic", OID: mib2(17, 5)},
	{Name: "pBridgeMIB", OID: mib2(17, 6)},
	{Name: "qBridgeMIB", OID: mib2(17, 7)},
	{Name: "rbridgeMIB", OID: mib2(214)},
}

func mib2(below ...uint32) OID { return append(OID{1, 3, 6, 1, 2, 1}, below...) }

type dictionary struct{ byName, byOID map[string]standard.Object }

var names = sync.OnceValue(func() dictionary {
	objects, err := standard.Objects()
	exitOn(err)
	d := dictionary{map[string]standard.Object{}, map[string]standard.Object{}}
	for _, object := range slices.Concat(objects, otherNames) {
		d.byName[object.Name] = object
		if object.WireType != "" || object.Access != "" {
			d.byOID[OID(object.OID).String()] = object
		}
	}
	return d
})

// Object returns what the RFC says of the object with this name.
func Object(name string) (standard.Object, bool) {
	object, ok := names().byName[name]
	return object, ok
}

// ParseName reads "dot1qTpFdbPort.10.02:00:00:00:00:01" or "1.3.6.1".
func ParseName(name string) (OID, error) {
	var oid OID
	for i, part := range strings.Split(strings.TrimPrefix(name, "."), ".") {
		if n, err := strconv.ParseUint(part, 10, 32); err == nil {
			oid = append(oid, uint32(n))
		} else if object, ok := Object(part); ok && i == 0 {
			oid = append(oid, object.OID...)
		} else if mac, err := net.ParseMAC(part); err == nil {
			for _, octet := range mac {
				oid = append(oid, uint32(octet))
			}
		} else {
			return nil, hopeless(fmt.Errorf("%q in %q is no known name, number or MAC address", part, name))
		}
	}
	return oid, nil
}

// String gives dotted decimal.
func (oid OID) String() string {
	var text []byte
	for _, n := range oid {
		text = strconv.AppendUint(append(text, '.'), uint64(n), 10)
	}
	return strings.TrimPrefix(string(text), ".")
}

// Under reports whether oid is root or lies below it.
func (oid OID) Under(root OID) bool {
	return len(oid) >= len(root) && slices.Equal(oid[:len(root)], root)
}

// Object splits oid into a known object and the index of an instance.
func (oid OID) Object() (object standard.Object, index OID, ok bool) {
	for text := oid.String(); text != ""; text = text[:max(0, strings.LastIndexByte(text, '.'))] {
		if object, ok := names().byOID[text]; ok {
			return object, oid[len(object.OID):], true
		}
	}
	return standard.Object{}, nil, false
}

// Name is the inverse of ParseName.
func (oid OID) Name() string {
	object, index, ok := oid.Object()
	if !ok {
		return oid.String()
	}
	name := object.Name
	for _, indexName := range object.Index {
		part := names().byName[indexName]
		if mac, ok := index.leadingMAC(); ok && part.Convention == "MacAddress" {
			name, index = name+"."+mac.String(), index[len(mac):]
		} else if part.WireType != Octets && len(index) > 0 {
			name, index = name+"."+index[:1].String(), index[1:]
		} else {
			break
		}
	}
	return strings.TrimSuffix(name+"."+index.String(), ".")
}

func (oid OID) leadingMAC() (net.HardwareAddr, bool) {
	mac := make(net.HardwareAddr, 6)
	if len(oid) < len(mac) || slices.Max(oid[:len(mac)]) > 255 {
		return nil, false
	}
	for i := range mac {
		mac[i] = byte(oid[i])
	}
	return mac, true
}

package netdev

import (
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
)

// Aggregator is a bond that runs LACP.
type Aggregator struct {
	*Device
	// Actor and Partner have no port fields. Partner is zero until one is heard.
	Actor, Partner LACPEnd
	Members        []*Member
}

// Member is one link of an Aggregator.
type Member struct {
	*Device
	Actor, Partner LACPEnd
	// Attached is the bond's ifIndex if the link is in the aggregate that carries its traffic, and otherwise 0.
	Attached int32
}

// LACPEnd is what an LACPDU says of one end of a link.
type LACPEnd struct {
	System                                  [6]byte
	SystemPriority, Key, Port, PortPriority uint16
	State                                   uint8
}

// Aggregators reads the bonds that run LACP. Only /proc has the partners' details, and only for CAP_NET_ADMIN.
func (t Table) Aggregators() (aggregators []*Aggregator) {
	for _, d := range t {
		if d.Kind != "bond" {
			continue
		}
		text, _ := os.ReadFile("/proc/self/net/bonding/" + d.Name) // the bond may have gone
		if aggregator, runsLACP := t.parseBond(d, string(text)); runsLACP {
			aggregators = append(aggregators, &aggregator)
		}
	}
	return aggregators
}

func (t Table) parseBond(bond *Device, text string) (a Aggregator, runsLACP bool) {
	sections := strings.Split(text, "\nSlave Interface: ")
	own := fieldsOf(sections[0])
	if _, told := own["System MAC address"]; !told {
		return a, false
	}
	a.Device = bond
	a.Actor = LACPEnd{System: own.address("System MAC address"), SystemPriority: own.number("System priority"), Key: own.number("Actor Key")}
	a.Partner = LACPEnd{System: own.address("Partner Mac Address"), Key: own.number("Partner Key")}
	for _, section := range sections[1:] {
		name, rest, _ := strings.Cut(section, "\n")
		at := slices.IndexFunc(t, func(d *Device) bool { return d.Name == name })
		if at < 0 {
			continue
		}
		ours, theirs, _ := strings.Cut(rest, "details partner lacp pdu:")
		actor := fieldsOf(ours)
		member := &Member{Device: t[at], Actor: actor.end("port key"), Partner: fieldsOf(theirs).end("oper key")}
		if id := own.number("Aggregator ID"); id != 0 && actor.number("Aggregator ID") == id {
			member.Attached, a.Partner.SystemPriority = bond.IfIndex, member.Partner.SystemPriority
		}
		a.Members = append(a.Members, member)
	}
	return a, true
}

// fields are the lines "name: value" of part of a bond's file.
type fields map[string]string

func fieldsOf(text string) fields {
	f := fields{}
	for line := range strings.Lines(text) {
		if name, value, found := strings.Cut(strings.TrimSpace(line), ": "); found {
			f[name] = value
		}
	}
	return f
}

func (f fields) number(name string) uint16 {
	number, _ := strconv.ParseUint(f[name], 10, 16) // "N/A" is 0
	return uint16(number)
}

func (f fields) address(name string) (address [6]byte) {
	parsed, _ := net.ParseMAC(f[name])
	copy(address[:], parsed)
	return address
}

func (f fields) end(keyName string) LACPEnd {
	return LACPEnd{
		System: f.address("system mac address"), SystemPriority: f.number("system priority"), Key: f.number(keyName),
		Port: f.number("port number"), PortPriority: f.number("port priority"), State: uint8(f.number("port state")),
	}
}

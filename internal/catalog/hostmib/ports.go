package hostmib

import (
	"cmp"
	"errors"
	"strings"

	"golang.org/x/sys/unix"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/mib"
)

// The three columns of IF-MIB that every context has. A port's values are the bridge's snapshot's, which a SET changes at once.

func deviceRows(list func(*bridge.Bridge) []*netdev.Device) rows[*netdev.Device] {
	return byIfIndex("ifIndex", list, func(d *netdev.Device) int32 { return d.IfIndex })
}

var ifType = mib.Integer(typeColumn, "ifType", of(typeOf)).
	Note("209 for a bridge, 161 for a bond or team, 135 for a VLAN device; otherwise as snmpd has it.")

// Values of IANAifType, by a device's kind or else its hardware type.
var (
	typesByKind     = map[string]int{"bridge": 209, "bond": 161, "team": 161, "vlan": 135}
	typesByHardware = map[uint16]int{
		unix.ARPHRD_ETHER: 6, unix.ARPHRD_FDDI: 15, unix.ARPHRD_PPP: 23, unix.ARPHRD_LOOPBACK: 24,
		unix.ARPHRD_SLIP: 28, unix.ARPHRD_CSLIP: 28, unix.ARPHRD_SLIP6: 28, unix.ARPHRD_CSLIP6: 28,
		unix.ARPHRD_ARCNET: 35, unix.ARPHRD_ATM: 37, unix.ARPHRD_LOCALTLK: 42, unix.ARPHRD_HIPPI: 47,
		unix.ARPHRD_TUNNEL: 131, unix.ARPHRD_TUNNEL6: 131, unix.ARPHRD_IPGRE: 131, unix.ARPHRD_SIT: 131, unix.ARPHRD_INFINIBAND: 199,
	}
)

func typeOf(d *netdev.Device) int {
	const other = 1
	return cmp.Or(typesByKind[d.Kind], typesByHardware[d.HardwareType], other)
}

const up, down, testing = 1, 2, 3

const onlyPorts = "Writable for the ports of the context's bridge."

var ifAdminStatus = mib.Enum(adminStatusColumn, "ifAdminStatus", mib.Labels{up: "up", down: "down", testing: "testing"}, adminStatus).
	Valid(func(status int) error {
		if status == testing {
			return errors.New("the kernel has no testing state")
		}
		return nil
	}).
	Writable(onPort(func(d *bridge.Draft, port *bridge.Port, status int) { d.SetPortEnabled(port, status == up) })).
	Check(func(d *bridge.Draft, device *netdev.Device, status int) error {
		return d.CheckPortEnabled(d.Before().PortByIfIndex(device.IfIndex), status == up)
	}).Note(onlyPorts + " One setting with dot1dStpPortEnable.")

func adminStatus(b *bridge.Bridge, d *netdev.Device) int {
	enabled := d.Flags&unix.IFF_UP != 0
	if port := b.PortByIfIndex(d.IfIndex); port != nil {
		enabled = port.Enabled
	}
	if enabled {
		return up
	}
	return down
}

var ifAlias = mib.Text(aliasColumn, "ifAlias", alias).Range(0, bridge.MaxAlias).
	Valid(func(alias string) error {
		if strings.Contains(alias, "\x00") {
			return errors.New("the kernel takes no NUL in a description")
		}
		return nil
	}).
	Writable(onPort((*bridge.Draft).SetPortAlias)).Note(onlyPorts + " The kernel's alias, in UTF-8; a longer one is cut.")

func alias(b *bridge.Bridge, d *netdev.Device) string {
	text := d.Alias
	if port := b.PortByIfIndex(d.IfIndex); port != nil {
		text = port.Alias
	}
	return text[:min(len(text), bridge.MaxAlias)]
}

func onPort[T any](set func(*bridge.Draft, *bridge.Port, T)) func(*bridge.Draft, *netdev.Device, T) error {
	return func(d *bridge.Draft, device *netdev.Device, value T) error {
		port := d.Before().PortByIfIndex(device.IfIndex)
		if port == nil {
			return mib.Refuse(agentx.NotWritable, "%s is no port of %s; another bridge's ports are set in its context", device.Name, d.Before().Name)
		}
		set(d, port, value)
		return nil
	}
}

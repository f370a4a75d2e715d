package control

import "bridgemibd/bridge"

// The JSON of the types in this file is what "show" and "find" print, and a promise.

// BridgeReport is one bridge at a glance.
type BridgeReport struct {
	Name      string       `json:"name"`
	Address   bridge.MAC   `json:"address"`
	Up        bool         `json:"up"`
	VLANAware bool         `json:"vlanAware"`
	Hosts     int          `json:"hosts"`
	Tree      TreeReport   `json:"spanningTree"`
	Ports     []PortReport `json:"ports"`
	VLANs     []VLANReport `json:"vlans"`
	// Drift is what a reload would change of the settings that are no port's.
	Drift []string `json:"drift"`
	// Others are the names of the host's other bridges.
	Others []string `json:"otherBridges"`
}

// TreeReport is a bridge's spanning tree. Beside Owner, it is empty while that is "off" or mstpd does not answer.
type TreeReport struct {
	Owner    string `json:"owner"`
	Root     string `json:"root,omitzero"`
	RootPort string `json:"rootPort,omitzero"`
	RootCost uint32 `json:"rootCost"`
	Changes  uint32 `json:"changes"`
	// SinceChange is in seconds.
	SinceChange int64 `json:"secondsSinceChange"`
}

// PortReport is one port.
type PortReport struct {
	Name        string            `json:"name"`
	Number      bridge.PortNumber `json:"number"`
	IfIndex     int32             `json:"ifIndex"`
	Address     bridge.MAC        `json:"address"`
	MTU         uint32            `json:"mtu"`
	Description string            `json:"description"`
	// Link is up, down or shut, and State the spanning tree's.
	Link     string `json:"link"`
	State    string `json:"state"`
	PathCost uint32 `json:"pathCost"`
	// Mode is access, trunk, hybrid or none, or empty on a bridge that is not VLAN-aware.
	Mode      string         `json:"mode"`
	Native    bridge.VID     `json:"nativeVlan"`
	Untagged  bridge.VLANSet `json:"untaggedVlans"`
	Tagged    bridge.VLANSet `json:"taggedVlans"`
	Hosts     int            `json:"hosts"`
	Offloaded bool           `json:"offloaded"`
	Protected bool           `json:"protected"`
	Drift     []string       `json:"drift"`
}

// VLANReport is one VLAN. Its ports are in the PortReports.
type VLANReport struct {
	ID bridge.VID `json:"id"`
	// Name is empty unless SNMP has given one, and Status is active, dynamic or notInService.
	Name   string `json:"name"`
	Status string `json:"status"`
	Hosts  int    `json:"hosts"`
}

// Host is an entry of a forwarding database.
type Host struct {
	Bridge string     `json:"bridge"`
	MAC    bridge.MAC `json:"mac"`
	// VLAN is 0 on a bridge that is not VLAN-aware. Port is empty for the bridge device, and for an address that is only filtered.
	VLAN     bridge.VID `json:"vlan"`
	VLANName string     `json:"vlanName"`
	Port     string     `json:"port"`
	// Description is the port's, and Kind learned, static, locked or own.
	Description string `json:"description"`
	Kind        string `json:"kind"`
	IP          string `json:"ip,omitzero"`
}

// Describe reports on a bridge, without what only the daemon knows: drift, protection and the other bridges.
func Describe(b *bridge.Bridge) *BridgeReport {
	report := &BridgeReport{
		Name: b.Name, Address: b.Address, Up: b.Up, VLANAware: b.VLANAware, Tree: describeTree(b),
		Ports: []PortReport{}, VLANs: []VLANReport{}, Drift: []string{}, Others: []string{},
	}
	onPort, inVLAN := map[int32]int{}, map[bridge.VID]int{}
	for entry := range Hosts(b) {
		report.Hosts++
		onPort[entry.IfIndex]++
		inVLAN[entry.VID]++
	}
	for _, port := range b.Ports {
		described := DescribePort(b, port)
		described.Hosts = onPort[port.IfIndex]
		report.Ports = append(report.Ports, described)
	}
	for vid := range b.VLANs().Union(b.StaticVLANs()).All() {
		report.VLANs = append(report.VLANs, VLANReport{ID: vid, Name: b.Settings.VLANs[vid].Name, Status: VLANStatus(b, vid), Hosts: inVLAN[vid]})
	}
	return report
}

// VLANStatus is empty for a VLAN that does not exist.
func VLANStatus(b *bridge.Bridge, vid bridge.VID) string {
	switch current, static := b.VLANs().Has(vid), b.StaticVLANs().Has(vid); {
	case current && static:
		return "active"
	case current:
		return "dynamic"
	case static:
		return "notInService"
	}
	return ""
}

func describeTree(b *bridge.Bridge) TreeReport {
	tree := TreeReport{Owner: [...]string{bridge.STPOff: "off", bridge.STPKernel: "kernel", bridge.STPUserSpace: "mstpd"}[min(b.STP.Mode, bridge.STPUserSpace)]}
	if b.STP.Mode != bridge.STPOff && b.STP.Known() {
		tree.Root, tree.RootCost, tree.Changes, tree.SinceChange = b.STP.Root.String(), b.STP.RootCost, b.STP.Changes, int64(b.STP.SinceChange().Seconds())
		if port := b.PortByIfIndex(b.STP.RootPort); port != nil {
			tree.RootPort = port.Name
		}
	}
	return tree
}

var stateNames = map[bridge.PortState]string{
	bridge.Disabled: "disabled", bridge.Listening: "listening", bridge.Learning: "learning", bridge.Forwarding: "forwarding", bridge.Blocking: "blocking",
}

// DescribePort leaves the hosts uncounted.
func DescribePort(b *bridge.Bridge, port *bridge.Port) PortReport {
	report := PortReport{
		Name: port.Name, Number: port.Number, IfIndex: port.IfIndex, Address: port.Address, MTU: port.MTU, Description: port.Alias,
		Link: "up", State: stateNames[port.STP.TreeState()], PathCost: port.STP.PathCost, Offloaded: port.Offloaded, Drift: []string{},
	}
	if !port.Enabled {
		report.Link = "shut"
	} else if !port.Carrier {
		report.Link = "down"
	}
	if !b.VLANAware {
		return report
	}
	report.Native, report.Untagged, report.Tagged = port.PVID, port.Untagged, port.Member.Minus(port.Untagged)
	switch {
	case port.Member.IsZero():
		report.Mode = "none"
	case !port.Untagged.With(port.PVID, false).IsZero():
		report.Mode = "hybrid"
	case report.Tagged.IsZero():
		report.Mode = "access"
	default:
		report.Mode = "trunk"
	}
	return report
}

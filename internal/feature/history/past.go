package history

import (
	"slices"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bootfile"
)

// past is what one agent leaves the next of a bridge.
type past struct {
	Tree  treePast           `json:"tree"`
	Ports map[int32]portPast `json:"ports,omitempty"`

	CarrierChanged bootfile.Instant `json:"carrierChanged,omitzero"`
	Deletes        uint32           `json:"vlanDeletes,omitzero"`
	VLANs          []vlanPast       `json:"vlans,omitempty"`
}

type treePast struct {
	Mode       bridge.STPMode   `json:"mode"`
	Changes    uint32           `json:"changes"`
	LastChange bootfile.Instant `json:"lastChange"`
	IsRoot     bool             `json:"isRoot"`
}

// vlanPast is the VLANs that have the same times.
type vlanPast struct {
	VLANs   bridge.VLANSet   `json:"vlans"`
	Created bootfile.Instant `json:"created,omitzero"`
	Changed bootfile.Instant `json:"changed"`
}

type portPast struct {
	Number     bridge.PortNumber `json:"number"`
	Member     bridge.VLANSet    `json:"member,omitzero"`
	Untagged   bridge.VLANSet    `json:"untagged,omitzero"`
	Registered bridge.VLANSet    `json:"registered,omitzero"`
	State      bridge.PortState  `json:"state"`

	CarrierChanged bootfile.Instant    `json:"carrierChanged,omitzero"`
	Forwards       uint32              `json:"forwards,omitzero"`
	GARP           [2]bridge.GARPHeard `json:"garp,omitzero"`
	Root           bridge.ID           `json:"root,omitzero"`
	RootChanges    uint64              `json:"rootChanges,omitzero"`
}

// pastOf notes a bridge. earlier stands for a tree that mstpd does not tell of just now.
func pastOf(b *bridge.Bridge, earlier past) past {
	p := past{
		Tree:  treePast{b.STP.Mode, b.STP.Changes, bootfile.InstantOf(b.STP.LastChange), b.STP.IsRoot()},
		Ports: map[int32]portPast{}, CarrierChanged: bootfile.InstantOf(b.CarrierChanged), Deletes: b.VLANDeletes(),
	}
	if !b.STP.Known() && earlier.Tree.Mode == b.STP.Mode {
		p.Tree = earlier.Tree
	}
	for _, port := range b.Ports {
		noted := portPast{
			Number: port.Number, Member: port.Member, Untagged: port.Untagged, Registered: port.Registered, State: port.STP.State,
			CarrierChanged: bootfile.InstantOf(port.CarrierChanged), Forwards: port.STP.Rapid.ForwardTransitions,
			GARP: [...]bridge.GARPHeard{bridge.GVRP: b.GARPHeard(bridge.GVRP, port), bridge.GMRP: b.GARPHeard(bridge.GMRP, port)},
		}
		if !b.KnowsSTPOf(port) {
			noted.Forwards = earlier.Ports[port.IfIndex].Forwards
		}
		if b.Campus != nil {
			noted.Root, noted.RootChanges = b.Campus.Roots.Heard(port.IfIndex)
		}
		p.Ports[port.IfIndex] = noted
	}
	var ranges [][]bridge.VLANRange
	positions := map[bridge.VLANTimes]int{}
	for vid := range b.VLANs().All() {
		times := b.VLANTimes(vid)
		if _, found := positions[times]; !found {
			positions[times], ranges = len(ranges), append(ranges, nil)
			p.VLANs = append(p.VLANs, vlanPast{Created: bootfile.InstantOf(times.Created), Changed: bootfile.InstantOf(times.Changed)})
		}
		ranges[positions[times]] = append(ranges[positions[times]], bridge.VLANRange{First: vid, Last: vid})
	}
	for i := range p.VLANs {
		p.VLANs[i].VLANs = bridge.VLANsIn(ranges[i]...)
	}
	return p
}

// predecessor rebuilds enough of the bridge for Follow to tell which VLANs have changed while no agent ran.
func (p past) predecessor() *bridge.Bridge {
	b, times := &bridge.Bridge{VLANAware: len(p.VLANs) > 0, Settings: &bridge.Settings{}}, map[bridge.VID]bridge.VLANTimes{}
	for _, group := range p.VLANs {
		b.OwnVLANs = b.OwnVLANs.Union(group.VLANs)
		for vid := range group.VLANs.All() {
			times[vid] = bridge.VLANTimes{Created: group.Created.Time(), Changed: group.Changed.Time()}
		}
	}
	var ports []*bridge.Port
	for ifIndex, port := range p.Ports {
		ports = append(ports, &bridge.Port{
			IfIndex: ifIndex, Number: port.Number, Registered: port.Registered, Membership: bridge.Membership{Member: port.Member, Untagged: port.Untagged},
		})
	}
	b.SetPorts(ports)
	b.Follow(nil, time.Now())
	b.RecallVLANs(p.Deletes, times)
	return b
}

// missedAChange reports whether the kernel's tree has visibly changed since: by an election, or a port that has opened or closed.
func (p past) missedAChange(b *bridge.Bridge) bool {
	return b.STP.Mode == bridge.STPKernel && (b.STP.IsRoot() && !p.Tree.IsRoot || slices.ContainsFunc(b.Ports, func(port *bridge.Port) bool {
		forwarded := p.Ports[port.IfIndex].State == bridge.Forwarding
		return !forwarded && port.STP.State == bridge.Forwarding || forwarded && port.STP.State == bridge.Blocking
	}))
}

package filtering

import (
	"maps"
	"slices"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/nft"
)

// The forward hook sees a frame as it will leave, which for an untagged port
// is without its VLAN. So the VID travels there in the top bits of the mark,
// set after other tables' prerouting chains and cleared before their next ones.
const (
	vidBits   = 0xfff
	markShift = 20
	markBits  = vidBits << markShift

	late  = 1000
	early = -1001
)

var markedVLAN = nft.Mark.Masked(nft.Number(markBits))

func markOf(vid bridge.VID) uint32 { return uint32(vid) << markShift }

// The reports that make another listener keep silent, so that snooping forgets it.
const (
	igmpV1Report = 0x12
	igmpV2Report = 0x16
	mldV1Report  = 131
)

func inRange(r bridge.AddressRange) nft.Term {
	return nft.Destination.Masked(nft.Address(r.Mask)).Is(nft.Address(r.First))
}

var isGroup = inRange(bridge.AddressRange{First: bridge.MAC{1}, Mask: bridge.MAC{1}})

func (r *rules) chains() []nft.Chain {
	ours := nft.Rule{r.ports.Lacks(), nft.Accept}
	prerouting := nft.Chain{Name: "prerouting", Hook: nft.Prerouting, Priority: late, Rules: slices.Concat(
		[]nft.Rule{ours}, r.forMarked(nft.Jump("classify")), []nft.Rule{{r.learned.Has(), r.learnedOn.Lacks(), nft.Drop}},
	)}
	forward := nft.Chain{Name: "forward", Hook: nft.Forward, Priority: early, Rules: append([]nft.Rule{ours}, r.forwarding()...)}
	if !r.b.VLANAware {
		return []nft.Chain{prerouting, forward}
	}
	unmark := append([]nft.Rule{ours}, r.forMarked(nft.SetMark(markBits, 0))...)
	return []nft.Chain{
		{Name: "classify", Rules: r.classification()}, prerouting, forward,
		{Name: "unmark_forward", Hook: nft.Forward, Priority: early + 1, Rules: unmark},
		{Name: "unmark_input", Hook: nft.Input, Priority: early + 1, Rules: unmark},
	}
}

// forMarked applies an action to the frames that a rule could concern. All others keep their mark.
func (r *rules) forMarked(action nft.Term) (list []nft.Rule) {
	if r.b.VLANAware && r.withGroups {
		list = append(list, nft.Rule{isGroup, action})
	}
	if r.b.VLANAware && r.hosts.Len() > 0 {
		list = append(list, nft.Rule{r.hosts.Has(), action}, nft.Rule{r.hosts.Holds(nft.Source), action})
	}
	return list
}

// classification finds a frame's VLAN as the bridge is about to.
func (r *rules) classification() []nft.Rule {
	tagged, vid := nft.EtherType.Is(nft.Uint16(r.b.TagType)), nft.Tag.Masked(nft.Uint16(vidBits))
	list := []nft.Rule{{nft.SetMark(markBits, 0)}}
	for _, id := range slices.Sorted(maps.Keys(r.vlans)) {
		list = append(list, nft.Rule{tagged, vid.Is(nft.Uint16(uint16(id))), nft.SetMark(markBits, markOf(id)), nft.Return})
	}
	list = append(list, nft.Rule{tagged, vid.IsNot(nft.Uint16(0)), nft.Return})
	for _, port := range r.b.Ports {
		if r.vlans[port.PVID] {
			list = append(list, nft.Rule{nft.InPort.Is(nft.Port(port.IfIndex)), nft.SetMark(markBits, markOf(port.PVID)), nft.Return})
		}
	}
	return list
}

func (r *rules) forwarding() (list []nft.Rule) {
	if r.onlyUnregistered.Len() > 0 {
		for _, report := range [][2]byte{{unix.IPPROTO_IGMP, igmpV1Report}, {unix.IPPROTO_IGMP, igmpV2Report}, {unix.IPPROTO_ICMPV6, mldV1Report}} {
			list = append(list, nft.Rule{isGroup, nft.IPProtocol.Is(report[:1]), nft.MessageType.Is(report[1:]), r.onlyUnregistered.Has(), nft.Drop})
		}
	}
	list = append(list,
		nft.Rule{r.allowedByPort.Has(), nft.Accept}, nft.Rule{r.byPort.Has(), nft.Drop},
		nft.Rule{r.allowed.Has(), nft.Accept}, nft.Rule{r.confined.Has(), nft.Drop},
	)
	if r.onlyUnregistered.Len() > 0 {
		list = append(list, nft.Rule{r.snooped.Has(), r.onlyUnregistered.Has(), nft.Drop})
	}
	if r.noUnregistered.Len() > 0 {
		for _, control := range bridge.ControlGroups {
			list = append(list, nft.Rule{inRange(control), nft.Accept})
		}
		list = append(list, nft.Rule{isGroup, r.noUnregistered.Has(), nft.Drop})
	}
	return list
}

package priority

import (
	"cmp"
	"maps"
	"slices"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// Filters run in this order. Between the last two come the protocols of
// untagged frames, each with its EtherType as its preference.
const (
	prioritiesPreference     = 1
	priorityTaggedPreference = 2
	taggedPreference         = 3
	untaggedPreference       = 0xffff
)

type role uint8

const (
	// regenerate gives frames tagged with priority match the new priority, and goes on.
	regenerate role = iota
	// classifyPriorityTagged puts frames of EtherType match whose tag has VID 0 into the VLAN.
	classifyPriorityTagged
	// passTagged keeps tagged frames from the filters behind it.
	passTagged
	// tagUntagged gives a frame a tag, with VID 0 if the PVID is to apply, and the priority.
	tagUntagged
	// prioritiseUntagged sets the priority only, where a tag would leak out of a bridge that is not VLAN-aware.
	prioritiseUntagged
)

// slot is a filter's place, in which it can be replaced without a gap.
type slot struct {
	preference, protocol uint16
	handle               uint32
}

type filter struct {
	slot
	role     role
	tagType  uint16
	match    uint16
	vid      bridge.VID
	priority uint8
}

// wantedFilters returns a port's filters in order. queued says that some port of the bridge has queues.
func wantedFilters(b *bridge.Bridge, port *bridge.Port, queued bool) (filters []filter) {
	settings := b.Settings.Ports[port.Name].Priority
	tagType := cmp.Or(b.TagType, unix.ETH_P_8021Q)
	add := func(preference, protocol uint16, handle uint32, f filter) {
		f.slot, f.tagType = slot{preference, protocol, handle}, tagType
		filters = append(filters, f)
	}
	for received, priority := range settings.Regeneration() {
		// The kernel gives every received frame priority 0, whatever its tag says.
		if int(priority) != received || queued && priority != 0 {
			add(prioritiesPreference, tagType, uint32(received+1), filter{role: regenerate, match: uint16(received), priority: priority})
		}
	}
	vlans := b.ProtocolVLANs(port)
	if len(vlans) == 0 && settings.Default == 0 {
		return filters
	}
	protocols := slices.Sorted(maps.Keys(vlans))
	for _, protocol := range protocols {
		add(priorityTaggedPreference, tagType, uint32(protocol), filter{role: classifyPriorityTagged, match: uint16(protocol), vid: vlans[protocol]})
	}
	add(taggedPreference, tagType, 1, filter{role: passTagged})
	for _, protocol := range protocols {
		add(uint16(protocol), uint16(protocol), 1, filter{role: tagUntagged, vid: vlans[protocol], priority: settings.Default})
	}
	if settings.Default != 0 {
		rest := filter{role: prioritiseUntagged, priority: settings.Default}
		if b.VLANAware {
			rest.role = tagUntagged
		}
		add(untaggedPreference, unix.ETH_P_ALL, 1, rest)
	}
	return filters
}

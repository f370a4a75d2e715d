package control

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"bridgemibd/bridge"
)

// Event is one line of "watch". Its JSON is a promise.
type Event struct {
	Time   time.Time `json:"time"`
	Bridge string    `json:"bridge"`
	// Kind is host, port, vlan, bridge, set or lost. Change is appeared, moved, gone or changed, or for a SET its outcome.
	Kind   string     `json:"kind"`
	Change string     `json:"change"`
	MAC    string     `json:"mac,omitzero"`
	VLAN   bridge.VID `json:"vlan,omitzero"`
	Port   string     `json:"port,omitzero"`
	// From is the port that a host has left.
	From string `json:"from,omitzero"`
	Text string `json:"text"`
}

// WatchRequest asks for events until the connection ends.
type WatchRequest struct {
	// Bridge limits them, unless it is empty.
	Bridge string
}

// Changes returns the events that lead from one state of a bridge to another. Either may be nil.
func Changes(before, after *bridge.Bridge) []Event {
	switch {
	case before == nil:
		return []Event{{Bridge: after.Name, Kind: "bridge", Change: "appeared", Text: "the bridge appeared"}}
	case after == nil:
		return []Event{{Bridge: before.Name, Kind: "bridge", Change: "gone", Text: "the bridge is gone"}}
	}
	events := slices.Concat(vlanChanges(before, after), portChanges(before, after))
	if before.FDB != after.FDB || before.Filters != after.Filters {
		events = append(events, hostChanges(before, after)...)
	}
	for i := range events {
		events[i].Bridge = after.Name
	}
	return events
}

// vlanChanges tells of a range of VLANs that fare alike in one event, under its first.
func vlanChanges(before, after *bridge.Bridge) (events []Event) {
	all := func(b *bridge.Bridge) bridge.VLANSet { return b.VLANs().Union(b.StaticVLANs()) }
	tell := func(vlans bridge.VLANSet, change, text string) {
		for _, r := range vlans.Ranges() {
			events = append(events, Event{Kind: "vlan", Change: change, VLAN: r.First, Text: fmt.Sprintf("VLAN %v %s", bridge.VLANsIn(r), text)})
		}
	}
	tell(all(after).Minus(all(before)), "appeared", "appeared")
	tell(all(before).Minus(all(after)), "gone", "is gone")
	if before.Settings == after.Settings && before.VLANs().Equal(after.VLANs()) {
		return events
	}
	for vid := range all(after).All() {
		one := bridge.VLANSet{}.With(vid, true)
		if was, is := VLANStatus(before, vid), VLANStatus(after, vid); was != "" && was != is {
			tell(one, "changed", "is "+is)
		}
		if name := after.Settings.VLANs[vid].Name; name != before.Settings.VLANs[vid].Name {
			tell(one, "changed", fmt.Sprintf("is named %q", name))
		}
	}
	return events
}

func portChanges(before, after *bridge.Bridge) (events []Event) {
	for _, port := range before.Ports {
		if after.PortByIfIndex(port.IfIndex) == nil {
			events = append(events, Event{Kind: "port", Change: "gone", Port: port.Name, Text: port.Name + " left"})
		}
	}
	for _, port := range after.Ports {
		switch old := before.PortByIfIndex(port.IfIndex); {
		case old == nil:
			events = append(events, Event{Kind: "port", Change: "appeared", Port: port.Name, Text: port.Name + " joined"})
		case old != port:
			if text := portDifferences(DescribePort(before, old), DescribePort(after, port)); text != "" {
				events = append(events, Event{Kind: "port", Change: "changed", Port: port.Name, Text: port.Name + ": " + text})
			}
		}
	}
	return events
}

func portDifferences(was, is PortReport) string {
	var parts []string
	compare := func(what, before, after string) {
		if before != after {
			parts = append(parts, fmt.Sprintf("%s %s -> %s", what, cmp.Or(before, "none"), cmp.Or(after, "none")))
		}
	}
	native := func(p PortReport) string { return bridge.VLANSet{}.With(p.Native, true).String() }
	compare("name", was.Name, is.Name)
	compare("link", was.Link, is.Link)
	compare("state", was.State, is.State)
	compare("native VLAN", native(was), native(is))
	compare("untagged", was.Untagged.String(), is.Untagged.String())
	compare("tagged", was.Tagged.String(), is.Tagged.String())
	compare("description", strconv.Quote(was.Description), strconv.Quote(is.Description))
	return strings.Join(parts, ", ")
}

func hostChanges(before, after *bridge.Bridge) (events []Event) {
	tell := func(b *bridge.Bridge, entry bridge.Entry, change, from string) {
		host := DescribeHost(b, entry)
		text := map[string]string{"appeared": "appeared on ", "gone": "is gone from ", "moved": "moved from " + from + " to "}[change] + cmp.Or(host.Port, "no port")
		if entry.VID != 0 {
			text += fmt.Sprint(" in VLAN ", entry.VID)
		}
		events = append(events, Event{Kind: "host", Change: change, MAC: entry.Address.String(), VLAN: entry.VID, Port: host.Port, From: from, Text: entry.Address.String() + " " + text})
	}
	next, stop := iter.Pull(Hosts(before))
	defer stop()
	order := func(a, b bridge.Entry) int {
		return cmp.Or(cmp.Compare(a.VID, b.VID), bytes.Compare(a.Address[:], b.Address[:]))
	}
	old, more := next()
	for entry := range Hosts(after) {
		for ; more && order(old, entry) < 0; old, more = next() {
			tell(before, old, "gone", "")
		}
		if !more || order(old, entry) > 0 {
			tell(after, entry, "appeared", "")
			continue
		}
		if old.IfIndex != entry.IfIndex {
			tell(after, entry, "moved", cmp.Or(DescribeHost(before, old).Port, "no port"))
		}
		old, more = next()
	}
	for ; more; old, more = next() {
		tell(before, old, "gone", "")
	}
	return events
}

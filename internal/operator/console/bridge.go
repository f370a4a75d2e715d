package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/control"
	"bridgemibd/internal/support/printable"
)

// Bridge is one screen: the bridge, its tree, and a line for each port.
func Bridge(b *control.BridgeReport) string {
	facts := []string{b.Address.String(), count(len(b.Ports), "port"), count(len(b.VLANs), "VLAN"), count(b.Hosts, "host")}
	if !b.VLANAware {
		facts[2] = "no VLAN filtering"
	}
	if !b.Up {
		facts = append(facts, "shut")
	}
	text := wrap(printable.Line(b.Name)+": ", strings.Join(facts, ", ")) + wrap("Spanning tree: ", tree(b.Tree))
	ports, names := table{elastic: []int{4, 5, 8}}, namesOf(b)
	ports.add("PORT", "NO", "LINK", "MODE", "NATIVE", "TAGGED", "HOSTS", "", "DESCRIPTION")
	var legend []string
	for _, p := range b.Ports {
		marks := ""
		for _, flag := range flagsOf(p) {
			marks += strings.ToUpper(flag[:1])
			if entry := strings.ToUpper(flag[:1]) + " " + flag; !slices.Contains(legend, entry) {
				legend = append(legend, entry)
			}
		}
		native, tagged := names.spell(bridge.VLANSet{}.With(p.Native, true)), names.spell(p.Tagged)
		if b.VLANAware {
			native, tagged = cmp.Or(native, "-"), cmp.Or(tagged, "-")
		}
		ports.add(p.Name, fmt.Sprint(p.Number), linkOf(p), p.Mode, native, tagged, fmt.Sprint(p.Hosts), marks, p.Description)
	}
	if len(b.Ports) > 0 {
		text += "\n" + ports.String()
	}
	return text + footer(b, legend)
}

func footer(b *control.BridgeReport, legend []string) (text string) {
	const maxOthers = 8
	if legend != nil {
		text += wrap("", strings.Join(legend, ", ")+`; see "bridgemibd show port NAME"`)
	}
	for _, drift := range b.Drift {
		text += wrap("Drifted; a reload would do: ", drift)
	}
	if others := b.Others; len(others) > maxOthers {
		text += wrap("Other bridges (--bridge): ", fmt.Sprintf("%s and %d more", strings.Join(others[:maxOthers], ", "), len(others)-maxOthers))
	} else if len(others) > 0 {
		text += wrap("Other bridges (--bridge): ", strings.Join(others, ", "))
	}
	if text == "" {
		return ""
	}
	return "\n" + text
}

func tree(t control.TreeReport) string {
	switch {
	case t.Owner == "off":
		return "off"
	case t.Root == "":
		return `left to mstpd, which does not answer; see "bridgemibd doctor"`
	}
	where := "this bridge is the root"
	if t.RootPort != "" {
		where = fmt.Sprintf("root %s by %s at cost %d", t.Root, t.RootPort, t.RootCost)
	}
	history := "no change"
	if t.Changes > 0 {
		history = fmt.Sprintf("%s, the last %v ago", count(int(t.Changes), "change"), time.Duration(t.SinceChange)*time.Second)
	}
	return fmt.Sprintf("%s; %s; %s", t.Owner, where, history)
}

// linkOf gives the tree's state for a link that is up and does not forward.
func linkOf(p control.PortReport) string {
	if p.Link == "up" && p.State != "forwarding" {
		return p.State
	}
	return p.Link
}

func flagsOf(p control.PortReport) (flags []string) {
	if p.Offloaded {
		flags = append(flags, "offloaded")
	}
	if p.Protected {
		flags = append(flags, "protected")
	}
	if len(p.Drift) > 0 {
		flags = append(flags, "drifted")
	}
	return flags
}

// vlanNames holds the VLANs that have been given a name.
type vlanNames map[bridge.VID]string

func namesOf(b *control.BridgeReport) vlanNames {
	names := vlanNames{}
	for _, vlan := range b.VLANs {
		if vlan.Name != "" {
			names[vlan.ID] = vlan.Name
		}
	}
	return names
}

// spell writes ranges, as in "10(office),20-4094". A long one is not broken up for its names.
func (names vlanNames) spell(vlans bridge.VLANSet) string {
	const longestSpelled = 3
	var parts []string
	for _, r := range vlans.Ranges() {
		one := bridge.VLANsIn(r)
		if r.Last-r.First >= longestSpelled || !slices.ContainsFunc(slices.Collect(one.All()), func(vid bridge.VID) bool { return names[vid] != "" }) {
			parts = append(parts, one.String())
			continue
		}
		for vid := range one.All() {
			parts = append(parts, named(vid, names[vid]))
		}
	}
	return strings.Join(parts, ",")
}

func named(vid bridge.VID, name string) string {
	if name == "" {
		return fmt.Sprint(vid)
	}
	return fmt.Sprintf("%d(%s)", vid, name)
}

// Port is all that is known of one port, and its hosts.
func Port(b *control.BridgeReport, p control.PortReport, hosts []control.Host) string {
	names := namesOf(b)
	text := wrap(printable.Line(p.Name)+": ", fmt.Sprintf("port %d of %s, ifIndex %d, %v, MTU %d", p.Number, b.Name, p.IfIndex, p.Address, p.MTU))
	line := func(label, value string) {
		if value != "" {
			text += wrap(fmt.Sprintf("  %-15s", label), value)
		}
	}
	line("Description", p.Description)
	line("Link", p.Link)
	line("Spanning tree", fmt.Sprintf("%s, path cost %d", p.State, p.PathCost))
	if b.VLANAware {
		line("Mode", p.Mode)
		line("Native VLAN", cmp.Or(names.spell(bridge.VLANSet{}.With(p.Native, true)), "none; untagged frames are dropped"))
		line("Untagged", names.spell(p.Untagged))
		line("Tagged", names.spell(p.Tagged))
	}
	line("Flags", strings.Join(flagsOf(p), ", "))
	for _, drift := range p.Drift {
		line("Reload does", drift)
	}
	if line("Hosts", fmt.Sprint(len(hosts))); len(hosts) > 0 {
		text += "\n" + Hosts(hosts, false)
	}
	return text
}

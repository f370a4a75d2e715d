package doctor

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/vlanoptions"
	"bridgemibd/internal/support/printable"
)

// countVLANs returns the commands that turn on counters per port and VLAN, and what to know before running them.
func countVLANs(b *bridge.Bridge) (remedy []string, advice string) {
	if perPort, _ := os.ReadFile("/sys/class/net/" + b.Name + "/bridge/vlan_stats_per_port"); string(perPort) == "1\n" {
		return []string{setBridge(b, "vlan_stats_enabled 1")}, ""
	}
	enable := setBridge(b, "vlan_stats_enabled 1 vlan_stats_per_port 1")
	if !slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return !p.Member.IsZero() }) {
		return []string{enable}, ""
	}
	const onlyWithoutVLANs = ". The kernel allows that only while no port has a VLAN"
	ofPorts, portsErr := vlanoptions.Read(vlanoptions.OfPort)
	ofBridges, bridgesErr := vlanoptions.Read(vlanoptions.OfBridge)
	// Ports that are blocked in a VLAN return to it first, while there is nobody to exchange frames with.
	var blocked []string
	for _, port := range b.Ports {
		for _, vid := range slices.Sorted(maps.Keys(ofPorts[port.IfIndex])) {
			options := ofPorts[port.IfIndex][vid]
			if _, set := options[vlanoptions.State]; set {
				blocked = append(blocked, fmt.Sprintf("bridge vlan add dev %s vid %d", printable.Quote(port.Name), vid))
				blocked = append(blocked, options.Commands(vlanoptions.OfPort, printable.Quote(port.Name), vid)...)
				delete(ofPorts[port.IfIndex], vid)
			}
		}
	}
	if errors.Join(portsErr, bridgesErr) != nil || blocked != nil && b.STP.Mode != bridge.STPOff {
		return nil, onlyWithoutVLANs + ", and these VLANs could not be given their options back: set both where the bridge is created"
	}
	var remove, restore []string
	for _, port := range b.Ports {
		each := func(verb string, vlans bridge.VLANSet, flags string) (commands []string) {
			for span := range strings.FieldsFuncSeq(vlans.String(), func(r rune) bool { return r == ',' }) {
				commands = append(commands, fmt.Sprintf("bridge vlan %s dev %s vid %s%s", verb, printable.Quote(port.Name), span, flags))
			}
			return commands
		}
		pvid, tagged := bridge.VLANSet{}.With(port.PVID, true), port.Member.Minus(port.Untagged)
		remove = append(remove, each("del", port.Member, "")...)
		restore = slices.Concat(restore,
			each("add", pvid.Intersect(port.Untagged), " pvid untagged"), each("add", pvid.Intersect(tagged), " pvid"),
			each("add", port.Untagged.Minus(pvid), " untagged"), each("add", tagged.Minus(pvid), ""),
			optionCommands(vlanoptions.OfPort, port.Name, ofPorts[port.IfIndex]))
	}
	// The shell reads all of a block before it runs any, so a session that crosses the bridge cannot be cut off halfway.
	remedy = []string{"{"}
	for _, command := range slices.Concat(remove, []string{enable}, blocked, restore, optionCommands(vlanoptions.OfBridge, b.Name, ofBridges[b.IfIndex])) {
		remedy = append(remedy, "  "+command)
	}
	return append(remedy, "}"), onlyWithoutVLANs + ": the remedy stops traffic for a moment, so better set both where the bridge is created"
}

func optionCommands(level vlanoptions.Level, device string, vlans vlanoptions.ByVLAN) (commands []string) {
	for _, vid := range slices.Sorted(maps.Keys(vlans)) {
		commands = append(commands, vlans[vid].Commands(level, printable.Quote(device), vid)...)
	}
	return commands
}

package doctor

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/bridge/kernel"
	"bridgemibd/bridge/mstpd"
	"bridgemibd/internal/process"
)

func (e *examination) checkBridges(ctx context.Context, bridges []*bridge.Bridge, chosen *bridge.Bridge) {
	switch name := e.options.Bridge; {
	case chosen != nil:
		e.report("bridge", OK, nil, "%s is served in the default context (bridges in all: %d)", chosen.Name, len(bridges))
	case name != "":
		e.report("bridge", Problem, []string{addBridge(name)}, "there is no bridge %s; create it, or correct --bridge in %s", name, e.environment.Path)
	default:
		e.report("bridge", Problem, []string{addBridge("br0")}, "there is no bridge; create one, and add it to the network's configuration")
	}
	for _, b := range bridges {
		// The bridges of containers are as their owners want them.
		if b == chosen || slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return p.Physical }) {
			e.checkVLANs(b)
		}
		if b.STP.Mode == bridge.STPUserSpace {
			e.checkMstpd(ctx, b)
		}
	}
	e.checkLLDP(chosen)
}

func addBridge(name string) string { return "ip link add name " + quote(name) + " up type bridge" }

func setBridge(b *bridge.Bridge, options string) string {
	return "ip link set dev " + quote(b.Name) + " type bridge " + options
}

func (e *examination) checkVLANs(b *bridge.Bridge) {
	switch {
	case !b.VLANAware:
		e.report("vlan-filtering", Warning, []string{setBridge(b, "vlan_filtering 1")},
			"%s has no VLAN tables, because VLAN filtering is off; once it is on, frames of VLANs that are not configured are dropped", b.Name)
	case !b.CountsVLANs:
		remedy, interrupts := countVLANs(b)
		advice := ""
		if interrupts {
			advice = ". The kernel allows that only while no port has a VLAN: the remedy stops traffic for a moment and resets per-VLAN options, so better set both where the bridge is created"
		}
		e.report("vlan-statistics", Warning, remedy, "%s has no counters per port and VLAN, which need vlan_stats_enabled and vlan_stats_per_port%s", b.Name, advice)
	default:
		e.report("vlan-statistics", OK, nil, "%s filters VLANs, and counts them per port", b.Name)
	}
}

func countVLANs(b *bridge.Bridge) (remedy []string, interrupts bool) {
	if perPort, _ := os.ReadFile("/sys/class/net/" + b.Name + "/bridge/vlan_stats_per_port"); string(perPort) == "1\n" {
		return []string{setBridge(b, "vlan_stats_enabled 1")}, false
	}
	var remove, restore []string
	for _, port := range b.Ports {
		each := func(verb string, vlans bridge.VLANSet, flags string) (commands []string) {
			for span := range strings.FieldsFuncSeq(vlans.String(), func(r rune) bool { return r == ',' }) {
				commands = append(commands, fmt.Sprintf("  bridge vlan %s dev %s vid %s%s", verb, quote(port.Name), span, flags))
			}
			return commands
		}
		var pvid bridge.VLANSet
		if port.PVID != 0 {
			pvid = pvid.With(port.PVID, true)
		}
		tagged := port.Member.Minus(port.Untagged)
		remove = append(remove, each("del", port.Member, "")...)
		restore = slices.Concat(restore,
			each("add", pvid.Intersect(port.Untagged), " pvid untagged"), each("add", pvid.Intersect(tagged), " pvid"),
			each("add", port.Untagged.Minus(pvid), " untagged"), each("add", tagged.Minus(pvid), ""))
	}
	enable := setBridge(b, "vlan_stats_enabled 1 vlan_stats_per_port 1")
	if remove == nil {
		return []string{enable}, false
	}
	// The shell reads all of a block before it runs any, so a session that crosses the bridge cannot be cut off halfway.
	return slices.Concat([]string{"{"}, remove, []string{"  " + enable}, restore, []string{"}"}), true
}

func (e *examination) checkMstpd(ctx context.Context, b *bridge.Bridge) {
	err := mstpd.Probe(ctx, e.options.Mstpctl, b.Name)
	if err == nil {
		e.report("mstpd", OK, nil, "mstpd answers for %s", b.Name)
		return
	}
	var remedy []string
	manage := quote(e.options.Mstpctl) + " addbridge " + quote(b.Name)
	switch cause := err.Error(); {
	case strings.HasPrefix(cause, "mstpd does not manage"):
		remedy = []string{manage}
	case strings.HasPrefix(cause, "mstpd is not running"), strings.HasPrefix(cause, "mstpd does not answer"):
		remedy = []string{"systemctl restart mstpd", manage}
	}
	e.report("mstpd", Problem, remedy, "the spanning tree of %s is not served: %v", b.Name, err)
}

func (e *examination) checkLLDP(b *bridge.Bridge) {
	if b == nil || process.Named(e.processes, "lldpd") == nil || e.options.Numbering == kernel.ByIfIndex {
		return
	}
	if slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return int32(p.Number) != p.IfIndex }) {
		e.report("lldpd", Warning, e.addServiceFlag("--port-numbering ifindex"),
			"lldpd numbers ports by ifIndex and bridgemibd as the kernel does, so LibreNMS and GLPI will show neighbours on the wrong ports")
	}
}

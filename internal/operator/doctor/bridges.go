package doctor

import (
	"context"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/process"
	"bridgemibd/internal/support/printable"
)

func (e *examination) checkBridges(ctx context.Context, agent *daemon.Onlooker) {
	bridges, chosen := agent.Bridges(), agent.Bridge("")
	switch name := e.options.Bridge; {
	case chosen != nil:
		e.report("bridge", feature.OK, nil, "%s is served in the default context (bridges in all: %d)", chosen.Name, len(bridges))
	case name != "":
		e.report("bridge", feature.Problem, []string{addBridge(name)}, "there is no bridge %s; create it, or correct --bridge in %s", name, e.environment.Path)
	default:
		e.report("bridge", feature.Problem, []string{addBridge("br0")}, "there is no bridge; create one, and add it to the network's configuration")
	}
	for _, b := range bridges {
		// The bridges of containers are as their owners want them.
		if b == chosen || slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return p.Physical }) {
			e.checkVLANs(b)
		}
		e.findings = append(e.findings, agent.Diagnose(ctx, b)...)
	}
	e.checkLLDP(chosen)
}

func addBridge(name string) string {
	return "ip link add name " + printable.Quote(name) + " up type bridge"
}

func setBridge(b *bridge.Bridge, options string) string {
	return "ip link set dev " + printable.Quote(b.Name) + " type bridge " + options
}

func (e *examination) checkVLANs(b *bridge.Bridge) {
	switch {
	case !b.VLANAware:
		e.report("vlan-filtering", feature.Warning, []string{setBridge(b, "vlan_filtering 1")},
			"%s has no VLAN tables, because VLAN filtering is off; once it is on, frames of VLANs that are not configured are dropped", b.Name)
	case !b.CountsVLANs:
		remedy, advice := countVLANs(b)
		e.report("vlan-statistics", feature.Warning, remedy, "%s has no counters per port and VLAN, which need vlan_stats_enabled and vlan_stats_per_port%s", b.Name, advice)
	default:
		e.report("vlan-statistics", feature.OK, nil, "%s filters VLANs, and counts them per port", b.Name)
	}
}

func (e *examination) checkLLDP(b *bridge.Bridge) {
	if b == nil || process.Named(e.processes, "lldpd") == nil || e.options.Numbering == kernel.ByIfIndex {
		return
	}
	if slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return int32(p.Number) != p.IfIndex }) {
		e.report("lldpd", feature.Warning, e.addServiceFlag("--port-numbering ifindex"),
			"lldpd numbers ports by ifIndex and bridgemibd as the kernel does, so LibreNMS and GLPI will show neighbours on the wrong ports")
	}
}

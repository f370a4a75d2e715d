package doctor

import (
	"context"
	"errors"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/bridge/kernel"
	"bridgemibd/bridge/mstpd"
	"bridgemibd/internal/mstpderr"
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
		remedy, advice := countVLANs(b)
		e.report("vlan-statistics", Warning, remedy, "%s has no counters per port and VLAN, which need vlan_stats_enabled and vlan_stats_per_port%s", b.Name, advice)
	default:
		e.report("vlan-statistics", OK, nil, "%s filters VLANs, and counts them per port", b.Name)
	}
}

func (e *examination) checkMstpd(ctx context.Context, b *bridge.Bridge) {
	err := mstpd.Probe(ctx, e.options.Mstpctl, b.Name)
	if err == nil {
		e.report("mstpd", OK, nil, "mstpd answers for %s", b.Name)
		return
	}
	var remedy []string
	manage := quote(e.options.Mstpctl) + " addbridge " + quote(b.Name)
	switch {
	case errors.Is(err, mstpderr.ErrUnmanaged):
		remedy = []string{manage}
	case errors.Is(err, mstpderr.ErrStopped), errors.Is(err, mstpderr.ErrSilent):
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

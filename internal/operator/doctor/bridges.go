package doctor

import (
	"context"
	"slices"
	"strings"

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
		e.checkTRILLLinks(b)
	}
	e.checkLLDP(chosen)
	e.checkNumbers(chosen)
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

func (e *examination) checkTRILLLinks(b *bridge.Bridge) {
	// A host's 1500 octets, behind the TRILL header and the inner Ethernet header and tag.
	const fullMTU, untested = 1524, 0
	if e.status == nil {
		return
	}
	for _, n := range e.status.Neighbours[b.Name] {
		switch {
		case n.FailedMTUTest:
			e.report("trill-mtu", feature.Warning, nil,
				"the link from %s to the RBridge at %s fails the MTU test, and is not used; raise the MTU along it, or lower rbridgeTrillMinMtuDesired", b.Name, n.Address)
		case n.MTU != untested && n.MTU < fullMTU:
			e.report("trill-mtu", feature.Warning, nil,
				"the link from %s to the RBridge at %s carries only %d octets, so full-sized frames are lost; give it an MTU of %d at both ends", b.Name, n.Address, n.MTU, fullMTU)
		}
	}
}

func (e *examination) checkLLDP(b *bridge.Bridge) {
	if b == nil || process.Named(e.processes, "lldpd") == nil || e.options.Numbering != kernel.ByKernel {
		return
	}
	if slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return int32(p.Number) != p.IfIndex }) {
		e.report("lldpd", feature.Warning, e.addServiceFlag("--port-numbering auto"),
			"lldpd numbers ports by ifIndex and bridgemibd as the kernel does, so LibreNMS and GLPI will show neighbours on the wrong ports")
	}
}

func (e *examination) checkNumbers(b *bridge.Bridge) {
	// A response has 64 KB, and managers ask for 50 rows at once, each with an OID beside its list.
	const longestList = (64<<10-600)/50 - 32
	if b == nil || len(b.Ports) == 0 {
		return
	}
	if last := b.Ports[len(b.Ports)-1]; e.options.Numbering == kernel.ByIfIndex && last.Number/8 > longestList {
		e.report("port-lists", feature.Warning, e.addServiceFlag("--port-numbering auto"),
			"%s has ifIndex %d, so each port list has %d octets, and a GETBULK of 50 gets no answer", last.Name, last.IfIndex, (int(last.Number)+7)/8)
	}
}

// checkProfile says nothing more to one who has chosen a profile.
func (e *examination) checkProfile() {
	chosen := slices.ContainsFunc(e.environment.Flags, func(flag string) bool { return strings.HasPrefix(flag, "--profile") })
	const mended = "port numbers that NAV, GLPI and PacketFence read rightly, port lists that OpenL2M cannot corrupt, moving a port by its PVID, " +
		"shutting and describing ports, bonds, a protected uplink, and no settings inherited by a new machine's port"
	switch {
	case e.options.ServesInterfaces:
		e.report("profile", feature.OK, nil, "the profile is switch")
	case chosen:
		e.report("profile", feature.OK, nil, "the profile is classic, by choice")
	default:
		e.report("profile", feature.Warning, e.addServiceFlag("--profile switch"),
			"the profile is classic; switch would give %s. It renumbers the ports, so have managers discover the host again; or say --profile classic", mended)
	}
}

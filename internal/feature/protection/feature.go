// Package protection refuses the SETs that would cut the host itself off, for good since they are retained.
package protection

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/internal/linux/routing"
	"bridgemibd/internal/support/recent"
)

type protector struct {
	host     feature.Host
	named    []string
	auto     bool
	gateways *gateways
	layers   recent.Values[hostLayers]
}

// New returns the feature's hooks.
func New(host feature.Host, config feature.Config) []feature.Hooks {
	if len(config.Protected) == 0 {
		return nil
	}
	p := &protector{host: host, named: config.Protected, auto: slices.Contains(config.Protected, feature.GatewayPorts), gateways: newGateways(host, config)}
	hooks := feature.Hooks{
		Look: func(context.Context) { p.gateways.read() }, Observe: p.gateways.observe, Veto: p.judge, Diagnose: p.diagnose,
		Protected: func(b *bridge.Bridge) bridge.PortNames {
			names := bridge.PortNames{}
			for port := range p.protected(b) {
				names[port.Name] = true
			}
			return names
		},
	}
	if !config.ReadOnly {
		hooks.Start, hooks.Run = p.gateways.start, p.gateways.run
	}
	return []feature.Hooks{hooks}
}

// hostLayers say where the host's own addresses are.
type hostLayers struct {
	devices   netdev.Table
	addressed []int32
}

func (p *protector) currentLayers() hostLayers {
	layers, _ := p.layers.Get(0, func(int32) (l hostLayers, err error) {
		if l.devices, err = netdev.Read(); err == nil {
			l.addressed, err = routing.Addressed()
		}
		return l, err
	})
	return layers
}

// reason says why a port is protected.
type reason struct {
	text string
	// bridged is false if the host's traffic leaves by the port's device, but not through the bridge.
	bridged bool
}

func (p *protector) protected(b *bridge.Bridge) map[*bridge.Port]reason {
	reasons := map[*bridge.Port]reason{}
	if p.auto {
		for _, way := range p.gateways.ways(p.currentLayers().devices) {
			if port := b.PortByIfIndex(way.port); port != nil && !reasons[port].bridged {
				reasons[port] = reason{fmt.Sprintf("the default gateway %v is behind it", way.gateway), way.bridged}
			}
		}
	}
	for _, name := range p.named {
		if port := b.PortByName(name); port != nil {
			reasons[port] = reason{"it is named there", true}
		}
	}
	return reasons
}

func (p *protector) judge(change bridge.Change) error {
	reasons := p.protected(change.Before)
	for i, before := range change.Before.Ports {
		why, protected := reasons[before]
		if !protected {
			continue
		}
		harm := ""
		if before.Enabled && !change.After.Ports[i].Enabled {
			harm = "shut it"
		} else if why.bridged {
			harm = harmTo(change, before, p.hostTraffic(change.Before))
		}
		if harm != "" {
			return fmt.Errorf("--protect covers %s, since %s, and this would %s", before.Name, why.text, harm)
		}
	}
	return nil
}

// hostTraffic takes all the bridge device's VLANs for the host's while it has no address in any, as before DHCP has answered.
func (p *protector) hostTraffic(b *bridge.Bridge) traffic {
	t, layers := traffic{addresses: append(p.gateways.addresses(), b.Address)}, p.currentLayers()
	for _, ifIndex := range layers.addressed {
		for device, vid := range layers.devices.Below(ifIndex) {
			if device.IfIndex == b.IfIndex {
				t.vlans = t.vlans.With(cmp.Or(bridge.VID(vid), b.OwnPVID), true)
			}
			if len(device.Address) == len(bridge.MAC{}) {
				t.addresses = append(t.addresses, bridge.MAC(device.Address))
			}
		}
	}
	for _, way := range p.gateways.ways(layers.devices) {
		if b.PortByIfIndex(way.port) != nil {
			t.vlans = t.vlans.With(way.vid, true)
		}
	}
	if t.vlans.IsZero() {
		t.vlans = b.OwnVLANs
	}
	return t
}

func (p *protector) diagnose(_ context.Context, b *bridge.Bridge) (findings []feature.Finding) {
	report := func(level feature.Level, format string, args ...any) {
		findings = append(findings, feature.Finding{Check: "protect", Level: level, Message: fmt.Sprintf(format, args...), Remedy: []string{}})
	}
	reasons := p.protected(b)
	for _, port := range b.Ports {
		if why, protected := reasons[port]; protected {
			report(feature.OK, "--protect covers %s, since %s", port.Name, why.text)
		}
	}
	for _, way := range p.gateways.ways(p.currentLayers().devices) {
		if p.auto && way.port == 0 && way.bridge == b.IfIndex && len(reasons) == 0 {
			report(feature.Warning, "no port of %s is protected until the default gateway %v has been heard; ping it, or name its port with --protect", b.Name, way.gateway)
		}
	}
	if all := p.host.Bridges(); len(all) > 0 && all[0].IfIndex == b.IfIndex { // once, not for each bridge
		for _, name := range p.named {
			if name != feature.GatewayPorts && !slices.ContainsFunc(all, func(other *bridge.Bridge) bool { return other.PortByName(name) != nil }) {
				report(feature.Warning, "--protect names %s, which is no port of any bridge; for a bond's member, name the bond", name)
			}
		}
	}
	return findings
}

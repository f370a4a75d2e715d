package lab

import (
	"fmt"
	"strings"

	"github.com/vishvananda/netlink"
)

// AddBridge adds a bridge and brings it up. Options are those of `ip link add type bridge`, such as
// "vlan_filtering 1". It has an address of its own, so that its ID does not change with its ports.
func (l *Lab) AddBridge(name string, options ...string) {
	l.t.Helper()
	l.Runf("ip link add name %s address %s up type bridge %s", name, l.site.newMAC(bridgeMAC), strings.Join(options, " "))
}

// AddHosts adds a veth port for each name, in order, with a host at its other end, and returns the
// hosts once their links are up. With bridge "", the ports are not enslaved. The name of a deleted
// port may be used again.
func (l *Lab) AddHosts(bridge string, ports ...string) []*Host {
	l.t.Helper()
	ns := l.site.namespace()
	hosts := make([]*Host, len(ports))
	var create, enslave []string
	for i, port := range ports {
		hosts[i] = &Host{Name: port, MAC: l.site.newMAC(hostMAC), Namespace: ns, site: l.site}
		// The kernel reports a carrier up to a second late if both ends have the same index.
		create = append(create, fmt.Sprintf("ip link add name %s index %d address %s up type veth peer name %[1]s address %[4]s netns %s",
			port, 1_000_000+l.site.macs[hostMAC], hosts[i].MAC, l.site.newMAC(portMAC), l.Path()))
		enslave = append(enslave, plugIn(port, bridge))
	}
	ns.Run(create...)
	l.Run(enslave...)
	l.AwaitUp(ports...)
	ns.AwaitUp(ports...)
	for _, host := range hosts {
		l.site.add(host)
	}
	return hosts
}

// Host returns the host behind a port.
func (l *Lab) Host(port string) *Host {
	l.t.Helper()
	host := l.site.hosts[port]
	if host == nil {
		l.t.Fatalf("no host is behind port %s", port)
	}
	return host
}

// End is one end of a cable: a new port of a bridge in a lab.
type End struct {
	Lab          *Lab
	Bridge, Port string
}

// Cable joins two bridges, of one lab or of neighbours, and returns once the link is up.
func Cable(a, b End) {
	a.Lab.t.Helper()
	a.Lab.Runf("ip link add name %s address %s type veth peer name %s address %s netns %s",
		a.Port, a.Lab.site.newMAC(portMAC), b.Port, a.Lab.site.newMAC(portMAC), b.Lab.Path())
	a.Lab.Run(plugIn(a.Port, a.Bridge))
	b.Lab.Run(plugIn(b.Port, b.Bridge))
	a.Lab.AwaitUp(a.Port)
	b.Lab.AwaitUp(b.Port)
}

func plugIn(port, bridge string) string {
	if bridge == "" {
		return "ip link set dev " + port + " up"
	}
	return "ip link set dev " + port + " master " + bridge + " up"
}

// AwaitUp waits until the kernel has acted on these interfaces' carrier, which it does a little
// after `ip link set up` returns. Until then they drop frames.
func (ns *Namespace) AwaitUp(names ...string) {
	ns.t.Helper()
	Eventually(ns.t, func() error {
		return ns.TryDo(func() error {
			for _, name := range names {
				link, err := netlink.LinkByName(name)
				if err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
				if state := link.Attrs().OperState; state != netlink.OperUp {
					return fmt.Errorf("%s is %s", name, state)
				}
			}
			return nil
		})
	})
}

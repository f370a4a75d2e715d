package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"bridgemibd/internal/control"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/internal/operator/console"
)

func showCommand() *cobra.Command {
	command := lookingCommand(&cobra.Command{
		Use:   "show",
		Short: "Print the bridge, its spanning tree and a line for each port",
		Long: `Show prints one bridge on one screen. Its subcommands go deeper. Each asks the
running daemon if it can, and otherwise reads the kernel and the store itself.`,
		Example: "  bridgemibd show\n  bridgemibd show vlans --bridge br1\n  bridgemibd show port swp2 --json",
		Args:    cobra.NoArgs,
	}, showBridge)
	command.AddCommand(
		lookingCommand(&cobra.Command{Use: "vlans", Short: "Print each VLAN with its ports", Args: cobra.NoArgs}, showVLANs),
		lookingCommand(&cobra.Command{Use: "macs", Short: "Print each host's MAC address, port and VLAN", Args: cobra.NoArgs}, showHosts),
		lookingCommand(&cobra.Command{
			Use: "port NAME", Short: "Print all about one port of any bridge, and its hosts", Args: cobra.ExactArgs(1),
			ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
				return deviceNames(isPort), cobra.ShellCompDirectiveNoFileComp
			},
		}, showPort),
	)
	return command
}

func isPort(d *netdev.Device, all netdev.Table) bool {
	master := all.Get(d.Master)
	return master != nil && master.Kind == "bridge"
}

// showing is one run of show, or of a subcommand.
type showing struct {
	*cobra.Command
	source
	bridge string
	args   []string
	asJSON bool
}

func lookingCommand(command *cobra.Command, show func(showing) error) *cobra.Command {
	var flags lookFlags
	flags.add(command, "`name` of the bridge (default: the one in the default SNMP context)", "print JSON")
	command.RunE = flags.looking(func(command *cobra.Command, s source, bridgeName string, args []string) error {
		return show(showing{command, s, bridgeName, args, flags.asJSON})
	})
	return command
}

func showBridge(s showing) error {
	report, err := s.show(s.Context(), s.bridge)
	if err != nil {
		return err
	}
	return printAs(s.Command, s.asJSON, report, console.Bridge)
}

func showVLANs(s showing) error {
	report, err := s.show(s.Context(), s.bridge)
	if err != nil {
		return err
	}
	if !report.VLANAware {
		warn(s.Command, "%s has no VLANs, since its vlan_filtering is off", report.Name)
	}
	return printAs(s.Command, s.asJSON, console.VLANsOf(report), console.VLANs)
}

func showHosts(s showing) error {
	hosts, err := s.hosts(s.Context(), control.HostsRequest{Bridge: s.bridge})
	if err != nil {
		return err
	}
	return printAs(s.Command, s.asJSON, hosts, func(hosts []control.Host) string {
		if len(hosts) == 0 {
			return "No host is known.\n"
		}
		return console.Hosts(hosts, false)
	})
}

// portDetails is what "show port" prints. Its JSON is a promise.
type portDetails struct {
	Bridge string `json:"bridge"`
	control.PortReport
	MACs []control.Host `json:"macs"`
}

func showPort(s showing) error {
	name := s.args[0]
	if devices, err := netdev.Read(); s.bridge == "" && err == nil {
		if at := slices.IndexFunc(devices, func(d *netdev.Device) bool { return d.Name == name && isPort(d, devices) }); at >= 0 {
			s.bridge = devices.Get(devices[at].Master).Name
		}
	}
	report, err := s.show(s.Context(), s.bridge)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(report.Ports, func(p control.PortReport) bool { return p.Name == name })
	if at < 0 {
		return fmt.Errorf(`%s has no port %q; "bridgemibd show" lists its ports`, report.Name, name)
	}
	hosts, err := s.hosts(s.Context(), control.HostsRequest{Bridge: report.Name})
	if err != nil {
		return err
	}
	details := portDetails{report.Name, report.Ports[at], slices.DeleteFunc(hosts, func(h control.Host) bool { return h.Port != name })}
	return printAs(s.Command, s.asJSON, details, func(d portDetails) string { return console.Port(report, d.PortReport, d.MACs) })
}

package main

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"bridgemibd/internal/control"
	"bridgemibd/internal/linux/routing"
	"bridgemibd/internal/operator/console"
)

func findCommand() *cobra.Command {
	var flags lookFlags
	command := &cobra.Command{
		Use:   "find MAC | IP",
		Short: "Print the bridge, port and VLAN of a host",
		Long: `Find looks in every bridge for a MAC address in any spelling, for the start of one,
or for an IP address that is in this host's neighbour table. It sends nothing, so
it knows only hosts that have spoken lately. It exits with 1 if there is none.`,
		Example:           "  bridgemibd find 0200.0000.000A\n  bridgemibd find 02:00:00\n  bridgemibd find 192.0.2.7",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	flags.add(command, "only the bridge of this `name` (default: all)", "print JSON")
	command.RunE = flags.looking(func(command *cobra.Command, s source, bridgeName string, args []string) error {
		prefixes, ip, err := parseWanted(args[0])
		if err != nil {
			return err
		}
		hosts, err := findHosts(command.Context(), s, bridgeName, prefixes)
		if err != nil {
			return err
		}
		for i := range hosts {
			hosts[i].IP = ip
		}
		if len(hosts) > 0 || flags.asJSON {
			err = printAs(command, flags.asJSON, hosts, func(hosts []control.Host) string { return console.Hosts(hosts, true) })
		}
		switch {
		case len(prefixes) == 0:
			return fmt.Errorf("%s is not in this host's neighbour table; ping it from here, or give its MAC address", ip)
		case len(hosts) == 0:
			return fmt.Errorf("no bridge has heard %s lately", args[0])
		}
		return err
	})
	return command
}

// parseWanted returns the starts of the MAC addresses to look for, and the IP address if one was given.
func parseWanted(text string) (prefixes []string, ip string, err error) {
	address, err := netip.ParseAddr(strings.TrimSpace(text))
	if err != nil {
		if prefix, valid := console.ParseMACPrefix(text); valid {
			return []string{prefix}, "", nil
		}
		return nil, "", fmt.Errorf("%q is neither an IP address nor a MAC address or its start, such as 02:00:00:00:00:0a", text)
	}
	neighbours, err := routing.Neighbours()
	for _, neighbour := range neighbours {
		if digits := hex.EncodeToString(neighbour.MAC[:]); neighbour.Address == address.WithZone("").Unmap() && !slices.Contains(prefixes, digits) {
			prefixes = append(prefixes, digits)
		}
	}
	return prefixes, address.String(), err
}

func findHosts(ctx context.Context, s source, bridgeName string, prefixes []string) ([]control.Host, error) {
	found := []control.Host{}
	names, err := s.bridges(ctx, bridgeName)
	for _, name := range names {
		for _, prefix := range prefixes {
			hosts, failure := s.hosts(ctx, control.HostsRequest{Bridge: name, Prefix: prefix})
			found, err = append(found, hosts...), errors.Join(err, failure)
		}
	}
	if len(found) > 0 { // a container's bridge may have gone meanwhile
		err = nil
	}
	return found, err
}

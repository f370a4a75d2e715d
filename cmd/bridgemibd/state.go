package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"bridgemibd/bridge"
	"bridgemibd/internal/control"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/linux/initsystem"
	"bridgemibd/internal/support/printable"
	"bridgemibd/persist"
)

// stateCommands are the subcommands of state, and the flags that they share.
type stateCommands struct {
	flags  agentFlags
	bridge string
}

func stateCommand() *cobra.Command {
	var state stateCommands
	command := &cobra.Command{
		Use:   "state",
		Short: "Show, compare or forget the retained settings",
		Long:  "These commands work on what SNMP has set, and are safe while the daemon runs.",
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return command.Help() },
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			_, err := adoptServiceFlags(command, "bridge")
			return err
		},
	}
	state.flags.addStateDir(command)
	command.PersistentFlags().StringVar(&state.bridge, "bridge", "", "only the bridge of this `name` (default: all)")
	command.AddCommand(state.show(), state.diff(), state.forget())
	return command
}

func (s *stateCommands) do(command *cobra.Command, request control.Request) (control.Response, error) {
	options, err := s.flags.resolve()
	if err != nil {
		return control.Response{}, err
	}
	return daemon.Do(command.Context(), options, request)
}

func (s *stateCommands) show() *cobra.Command {
	return &cobra.Command{
		Use:   "show",
		Short: "Print the retained settings, as JSON in the store's format",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			bridges, err := persist.Read(s.flags.options.StateDir)
			if err != nil {
				return err
			}
			maps.DeleteFunc(bridges, func(name string, _ *bridge.Settings) bool { return s.bridge != "" && name != s.bridge })
			text, err := persist.Encode(bridges)
			if err == nil {
				_, err = command.OutOrStdout().Write(text)
			}
			return err
		},
	}
}

func (s *stateCommands) diff() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:   "diff",
		Short: "List the retained settings that are not in effect",
		Long: `Diff lists what a reload would change, as "live -> retained", and the settings
that wait for an absent bridge or port. It exits with 1 if a reload would change anything.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			response, err := s.do(command, control.Request{Diff: &control.DiffRequest{Bridge: s.bridge}})
			if err != nil {
				return err
			}
			if err := printDifferences(command.OutOrStdout(), response.Differences, asJSON); err != nil {
				return err
			}
			for _, difference := range response.Differences {
				if !difference.Absent {
					return fmt.Errorf(`the live state differs; apply the settings with %q, or drop them with "bridgemibd state forget"`, initsystem.Running().Command("reload", "bridgemibd"))
				}
			}
			return nil
		},
	}
	s.flags.addMstpctl(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func printDifferences(out io.Writer, differences []control.Difference, asJSON bool) error {
	if asJSON {
		return printJSON(out, append([]control.Difference{}, differences...))
	}
	var text strings.Builder
	for _, difference := range differences {
		fmt.Fprintln(&text, printable.Line(difference.Bridge+": "+difference.Change))
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func (s *stateCommands) forget() *cobra.Command {
	return &cobra.Command{
		Use:   "forget port NAME | vlan ID | absent | all",
		Short: "Drop retained settings",
		Long: `Forget drops the retained settings of a port, of a VLAN, of every bridge and
port that is absent, or all of them. The kernel's bridge stays as it is until it
is next built. Filters and queues that bridgemibd installed for those settings
are removed.`,
		Example:   "  bridgemibd state forget port swp3\n  bridgemibd state forget --bridge br0 vlan 20",
		ValidArgs: []string{"port", "vlan", "absent", "all"},
		RunE: func(command *cobra.Command, args []string) error {
			if slices.Equal(args, []string{"absent"}) {
				_, err := s.do(command, control.Request{ForgetAbsent: &control.ForgetAbsentRequest{Bridge: s.bridge}})
				return err
			}
			request, err := parseForget(args)
			if err != nil {
				return err
			}
			request.Bridge = s.bridge
			_, err = s.do(command, control.Request{Forget: &request})
			return err
		},
	}
}

func parseForget(args []string) (control.ForgetRequest, error) {
	switch {
	case len(args) == 1 && args[0] == "all":
		return control.ForgetRequest{}, nil
	case len(args) == 2 && args[0] == "port" && args[1] != "":
		return control.ForgetRequest{Port: args[1]}, nil
	case len(args) == 2 && args[0] == "vlan":
		number, err := strconv.ParseUint(args[1], 10, 16)
		if err != nil || !bridge.VID(number).Valid() {
			return control.ForgetRequest{}, fmt.Errorf("%q is not a VLAN ID from 1 to 4094", args[1])
		}
		return control.ForgetRequest{VLAN: bridge.VID(number)}, nil
	}
	return control.ForgetRequest{}, errors.New(`say what to forget: "port NAME", "vlan ID", "absent" or "all"`)
}

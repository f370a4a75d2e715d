package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/coreos/go-systemd/v22/journal"
	"github.com/spf13/cobra"

	"bridgemibd/internal/rbridge/engine"
	"bridgemibd/internal/rbridge/node"
)

func runCommand(runDir *string) *cobra.Command {
	var options engine.Options
	var holdingSeconds uint16
	command := &cobra.Command{
		Use:   "run --trill-socket PATH",
		Short: "Be an RBridge until stopped",
		Long: `Run closes the bridge's ports, gets its configuration from bridgemibd, and opens
each port as far as is safe. When it stops or dies the ports close again, and
stay so until it runs again or "rbridged release" opens them.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if options.Socket == "" {
				return errors.New("give --trill-socket the path that bridgemibd has in its own --trill-socket")
			}
			if holdingSeconds == 0 {
				return errors.New("--holding-seconds must be at least 1")
			}
			options.RunDir, options.Holding, options.Logger = *runDir, time.Duration(holdingSeconds)*time.Second, newLogger()
			return engine.Run(command.Context(), options)
		},
	}
	flags := command.Flags()
	flags.StringVar(&options.Socket, "trill-socket", "", "the `path` at which bridgemibd listens for an engine")
	flags.StringVar(&options.Bridge, "bridge", "", "the bridge's `name`; by default the one in bridgemibd's default context")
	flags.Uint16Var(&holdingSeconds, "holding-seconds", uint16(node.DefaultHolding/time.Second), "shortens the tests' waits")
	flags.Lookup("holding-seconds").Hidden = true
	return command
}

func showCommand(runDir *string) *cobra.Command {
	var bridge string
	command := &cobra.Command{
		Use:   "show",
		Short: "Print the nicknames, ports, neighbours, routes and trees",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return engine.Show(command.Context(), *runDir, bridge, command.OutOrStdout())
		},
	}
	command.Flags().StringVar(&bridge, "bridge", "", "show only the bridge of this `name`")
	return command
}

func releaseCommand(runDir *string) *cobra.Command {
	return &cobra.Command{
		Use:   "release BRIDGE",
		Short: "Return a bridge to plain bridging",
		Long: `Release stops the bridge's engine, if one runs, and opens every port. The bridge
then runs no spanning tree, so cables that form a ring of plain bridges loop.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New(`name one bridge, as in "rbridged release br0"`)
			}
			return engine.Release(command.Context(), *runDir, args[0], newLogger())
		},
	}
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(command.OutOrStdout(), "rbridged", version)
			return err
		},
	}
}

// newLogger leaves the time to the journal, where there is one.
func newLogger() *slog.Logger {
	stamped, _ := journal.StderrIsJournalStream()
	return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
		if stamped && attr.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return attr
	}}))
}

package main

import (
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/coreos/go-systemd/v22/journal"
	"github.com/spf13/cobra"

	"bridgemibd/internal/daemon"
	"bridgemibd/internal/operator/service"
)

func runCommand() *cobra.Command {
	var flags agentFlags
	var logLevel, logFormat, environmentFile string
	command := &cobra.Command{
		Use:   "run",
		Short: "Serve the bridges until stopped",
		Long: `Run connects to snmpd, waiting for it if need be, and serves every bridge in the
SNMP context of its name, and one in the default context too. SIGHUP reads the
retained settings again and applies them. Logs go to standard error.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			reload := make(chan os.Signal, 1)
			signal.Notify(reload, syscall.SIGHUP)
			if environmentFile != "" {
				if err := adoptEnvironmentFile(command, environmentFile); err != nil {
					return err
				}
			}
			options, err := flags.resolve()
			if err != nil {
				return err
			}
			if options.Logger, err = newLogger(logLevel, logFormat); err != nil {
				return err
			}
			return daemon.Run(command.Context(), options, reload)
		},
	}
	flags.addAgentX(command)
	flags.addStateDir(command)
	flags.addView(command)
	command.Flags().BoolVar(&flags.options.ReadOnly, "read-only", false, "refuse every SET, and apply no retained setting")
	command.Flags().BoolVar(&flags.options.Enforce, "enforce", false, "apply a retained setting again whenever other software overwrites it")
	command.MarkFlagsMutuallyExclusive("read-only", "enforce")
	command.Flags().StringVar(&flags.options.TRILLSocket, "trill-socket", "", "listen for a TRILL engine at this `path`")
	command.Flags().StringVar(&environmentFile, "environment-file", "", "take the flags that are not given from "+service.Variable+" in this `file`")
	addChoice(command, &logLevel, "log-level", "least important messages to log", "info", "debug", "warn", "error")
	addChoice(command, &logFormat, "log-format", "form of log lines", "text", "json")
	return command
}

func newLogger(levelName, format string) (*slog.Logger, error) {
	var level slog.Level
	if err := level.UnmarshalText([]byte(levelName)); err != nil {
		return nil, err
	}
	options := &slog.HandlerOptions{Level: level}
	if format == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options)), nil
	}
	if stamped, _ := journal.StderrIsJournalStream(); stamped {
		options.ReplaceAttr = func(_ []string, attr slog.Attr) slog.Attr {
			if attr.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return attr
		}
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options)), nil
}

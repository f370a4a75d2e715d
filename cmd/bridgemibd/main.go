// Command bridgemibd is an AgentX subagent that serves Linux bridges through snmpd.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"bridgemibd/internal/support/printable"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGINT)
	err := rootCommand().ExecuteContext(ctx)
	stop()
	if err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			fmt.Fprintln(os.Stderr, "bridgemibd:", printable.Line(line))
		}
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "bridgemibd",
		Short: "Serve Linux bridges to SNMP managers through snmpd",
		Long: `bridgemibd is an AgentX subagent for net-snmp. It makes a Linux bridge look like a
managed switch: ports, MAC addresses, VLANs and spanning tree can be read and
set, and what is set is retained across reboots.`,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	addVersionFlag(root)
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see \"%s --help\"", err, command.CommandPath())
	})
	root.AddCommand(runCommand(), showCommand(), findCommand(), watchCommand(), stateCommand(), snmpdConfigCommand(), walkCommand(), doctorCommand(), versionCommand())
	root.AddCommand(packagingCommands()...)
	return root
}

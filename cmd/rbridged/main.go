// Command rbridged makes a Linux bridge a TRILL switch, which bridgemibd manages through RBRIDGE-MIB.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"bridgemibd/internal/rbridge/host"
)

// version is set by the linker.
var version = "devel"

// statusUnsuitable is sysexits' EX_CONFIG. The service is not restarted after it.
const statusUnsuitable = 78

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGINT)
	err := rootCommand().ExecuteContext(ctx)
	stop()
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "rbridged:", err)
	if errors.Is(err, host.ErrUnsuitable) {
		os.Exit(statusUnsuitable)
	}
	os.Exit(1)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "rbridged",
		Short: "Make a Linux bridge a TRILL switch",
		Long: `rbridged is a TRILL engine. Bridges that run it may be cabled in any mesh, and
carry each frame once, by a shortest path. It forwards in user space, and is
configured through RBRIDGE-MIB, which bridgemibd serves.`,
		SilenceUsage:      true,
		SilenceErrors:     true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see \"%s --help\"", err, command.CommandPath())
	})
	runDir := root.PersistentFlags().String("run-dir", "/run/rbridged", "the `directory` of the control sockets")
	root.AddCommand(runCommand(runDir), showCommand(runDir), releaseCommand(runDir), versionCommand())
	return root
}

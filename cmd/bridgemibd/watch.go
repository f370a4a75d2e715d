package main

import (
	"context"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"bridgemibd/internal/control"
	"bridgemibd/internal/operator/console"
)

func watchCommand() *cobra.Command {
	var flags lookFlags
	command := &cobra.Command{
		Use:   "watch",
		Short: "Print a line as each host, port or VLAN changes, or a SET is made",
		Long: `Watch follows every bridge until it is interrupted. It shows SETs only through the
running daemon, which never waits for it: a reader that falls behind gets the sum
of the changes that it missed.`,
		Args: cobra.NoArgs,
	}
	flags.add(command, "only the bridge of this `name` (default: all)", "print one JSON object a line")
	command.RunE = flags.looking(func(command *cobra.Command, s source, bridgeName string, _ []string) error {
		// A signal must end it even while nobody reads what it writes.
		defer context.AfterFunc(command.Context(), func() { time.AfterFunc(time.Second, func() { os.Exit(0) }) })()
		announce := sync.OnceFunc(func() {
			if s.alone {
				warn(command, "watching the kernel; SETs show only through the daemon")
			} else {
				warn(command, "watching")
			}
		})
		err := s.watch(command.Context(), control.WatchRequest{Bridge: bridgeName}, func(events []control.Event) (err error) {
			announce()
			for _, event := range events {
				if err := printAs(command, flags.asJSON, event, console.Event); err != nil {
					return err
				}
			}
			return nil
		})
		if command.Context().Err() != nil {
			return nil
		}
		return err
	})
	return command
}

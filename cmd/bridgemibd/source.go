package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"bridgemibd/internal/control"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/internal/support/printable"
)

// source is where the commands that only look get the state from: the running daemon, or else this process.
type source struct {
	answer control.Answerer
	watch  control.Watcher
	close  func()
	// alone is set if there is no daemon behind it.
	alone bool
}

// daemonPatience is how long a daemon has to show that it is not stuck.
const daemonPatience = 5 * time.Second

// viewFlags are those that the daemon cannot answer for, since it has only its own view.
var viewFlags = []string{"profile", "port-numbering", "hide-own-addresses", "no-rbridge", "mstpctl", "protect", "ephemeral"}

// lookFlags are those of a command that only looks.
type lookFlags struct {
	agentFlags
	asJSON bool
}

func (f *lookFlags) add(command *cobra.Command, bridgeUsage, jsonUsage string) {
	f.addStateDir(command)
	f.addView(command)
	command.Flag("bridge").Usage = bridgeUsage
	command.Flags().BoolVar(&f.asJSON, "json", false, jsonUsage)
	cobra.CheckErr(command.RegisterFlagCompletionFunc("bridge", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return deviceNames(func(d *netdev.Device, _ netdev.Table) bool { return d.Kind == "bridge" }), cobra.ShellCompDirectiveNoFileComp
	}))
}

// deviceNames completes the names of some interfaces.
func deviceNames(wanted func(*netdev.Device, netdev.Table) bool) (names []string) {
	devices, _ := netdev.Read() // there is then nothing to offer
	for _, d := range devices {
		if wanted(d, devices) && printable.Line(d.Name) == d.Name {
			names = append(names, d.Name)
		}
	}
	return names
}

func (f *lookFlags) open(command *cobra.Command) (source, error) {
	alone := slices.ContainsFunc(viewFlags, command.Flags().Changed)
	if _, err := adoptServiceFlags(command); err != nil {
		warn(command, "%v; going on without them", err)
	}
	options, err := f.resolve()
	if err != nil {
		return source{}, err
	}
	running := source{
		answer: func(ctx context.Context, request control.Request) (control.Response, error) {
			return control.Ask(ctx, options.StateDir, request)
		},
		watch: func(ctx context.Context, request control.WatchRequest, deliver func([]control.Event) error) error {
			return control.Watch(ctx, options.StateDir, request, deliver)
		},
		close: func() {},
	}
	patience, cancel := context.WithTimeout(command.Context(), daemonPatience)
	defer cancel()
	if !alone {
		if _, err := running.answer(patience, control.Request{Status: true}); err == nil {
			return running, nil
		} else if !errors.Is(err, control.ErrNoDaemon) {
			warn(command, `the daemon does not answer, so this reads the kernel itself; see "bridgemibd doctor"`)
		}
	}
	own, err := daemon.Look(command.Context(), options)
	if err != nil {
		return source{}, err
	}
	if own.StoreProblem != nil {
		warn(command, "showing defaults in place of retained settings, such as VLAN names: %v", own.StoreProblem)
	}
	return source{own.Answer, own.Watch, own.Close, true}, nil
}

// looking makes a command's RunE. The work gets the --bridge of the command line, and not the service's.
func (f *lookFlags) looking(work func(command *cobra.Command, s source, bridgeName string, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		bridgeName := f.options.Bridge
		s, err := f.open(command)
		if err != nil {
			return err
		}
		defer s.close()
		return work(command, s, bridgeName, args)
	}
}

func (s source) show(ctx context.Context, bridgeName string) (*control.BridgeReport, error) {
	response, err := s.answer(ctx, control.Request{Show: &control.ShowRequest{Bridge: bridgeName}})
	return response.Show, err
}

func (s source) hosts(ctx context.Context, request control.HostsRequest) ([]control.Host, error) {
	hosts := []control.Host{}
	for more := true; more; {
		response, err := s.answer(ctx, control.Request{Hosts: &request})
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		if hosts, more = append(hosts, response.Hosts.Hosts...), response.Hosts.More; len(hosts) > 0 {
			request.After = &hosts[len(hosts)-1]
		}
	}
	return hosts, nil
}

// bridges returns the one that is named, or else all.
func (s source) bridges(ctx context.Context, named string) ([]string, error) {
	if named != "" {
		return []string{named}, nil
	}
	response, err := s.answer(ctx, control.Request{Status: true})
	if err != nil {
		return nil, err
	}
	return response.Status.Bridges, nil
}

// printAs writes a value as JSON, or else as text.
func printAs[T any](command *cobra.Command, asJSON bool, value T, text func(T) string) error {
	if asJSON {
		return printJSON(command.OutOrStdout(), value)
	}
	_, err := io.WriteString(command.OutOrStdout(), text(value))
	return err
}

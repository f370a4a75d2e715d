package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"bridgemibd/internal/operator/service"
)

// adoptServiceFlags gives the flags that the command line left out the values
// that the installed service has, except those that mean something else here.
func adoptServiceFlags(command *cobra.Command, except ...string) (service.Environment, error) {
	environment, err := service.Read(service.Paths)
	if err != nil {
		return environment, err
	}
	run := runCommand()
	if err = run.ParseFlags(environment.Flags); err == nil {
		err = run.ValidateArgs(run.Flags().Args())
	}
	if err != nil {
		return environment, fmt.Errorf("%s in %s: %w", service.Variable, environment.Path, err)
	}
	for _, name := range []string{"agentx", "state-dir", "bridge", "port-numbering", "hide-own-addresses", "no-rbridge", "mstpctl", "read-only"} {
		if own, theirs := command.Flag(name), run.Flag(name); own != nil && !own.Changed && theirs.Changed && !slices.Contains(except, name) {
			if err := own.Value.Set(theirs.Value.String()); err != nil {
				return environment, err
			}
		}
	}
	return environment, nil
}

func warn(command *cobra.Command, format string, args ...any) {
	command.PrintErrln("bridgemibd:", fmt.Sprintf(format, args...))
}

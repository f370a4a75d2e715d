package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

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
	run.Flags().Visit(func(theirs *pflag.Flag) {
		if own := command.Flag(theirs.Name); own != nil && !own.Changed && !slices.Contains(except, own.Name) {
			own.Changed, err = true, errors.Join(err, own.Value.Set(theirs.Value.String()))
		}
	})
	return environment, err
}

func warn(command *cobra.Command, format string, args ...any) {
	command.PrintErrln("bridgemibd:", fmt.Sprintf(format, args...))
}

package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"bridgemibd/internal/operator/service"
	"bridgemibd/internal/support/printable"
)

// adoptServiceFlags gives the flags that the command line left out the values
// that the installed service has, except those that mean something else here.
func adoptServiceFlags(command *cobra.Command, except ...string) (service.Environment, error) {
	environment, err := service.Read(service.Paths())
	if err == nil {
		err = adoptFlags(command, environment, except...)
	}
	return environment, err
}

// adoptEnvironmentFile gives run the flags of a file. systemd's own reading of it would lose some without a word.
func adoptEnvironmentFile(command *cobra.Command, path string) error {
	environment, err := service.Read([]string{path})
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); err != nil {
		warn(command, "going on without the service's flags: %v", err)
	}
	for _, doubt := range environment.Doubts {
		warn(command, "%s: %s", path, doubt)
	}
	if flags, overridden := environment.Inherited(); overridden {
		environment.Flags = flags
		warn(command, "%s in the service's environment wins over %s, which is all that the other commands read", service.Variable, path)
	}
	if err := adoptFlags(command, environment); err != nil {
		return err
	}
	return command.ValidateFlagGroups()
}

func adoptFlags(command *cobra.Command, environment service.Environment, except ...string) (err error) {
	run := runCommand()
	if err = run.ParseFlags(environment.Flags); err == nil {
		err = run.ValidateArgs(run.Flags().Args())
	}
	if err != nil {
		return fmt.Errorf("%s in %s: %w", service.Variable, environment.Path, err)
	}
	run.Flags().Visit(func(theirs *pflag.Flag) {
		if own := command.Flag(theirs.Name); own != nil && !own.Changed && !slices.Contains(except, own.Name) {
			own.Changed, err = true, errors.Join(err, own.Value.Set(theirs.Value.String()))
		}
	})
	return err
}

func warn(command *cobra.Command, format string, args ...any) {
	command.PrintErrln("bridgemibd:", printable.Line(fmt.Sprintf(format, args...)))
}

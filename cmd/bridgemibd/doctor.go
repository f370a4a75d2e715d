package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"bridgemibd/internal/feature"
	"bridgemibd/internal/operator/doctor"
	"bridgemibd/internal/support/printable"
)

func doctorCommand() *cobra.Command {
	var flags agentFlags
	var asJSON bool
	command := &cobra.Command{
		Use:   "doctor",
		Short: "Check the path from snmpd to the bridges, and say how to mend it",
		Long: `Doctor checks snmpd, its configuration, the daemon, the bridges and the store. Below
each finding it prints the commands that mend it. It exits with 1 if there is a
problem, but not for warnings. Flags that are not given are the installed service's.
It must run as root. It sends GET requests to this host's snmpd, with the users and
communities of its configuration. It changes nothing, and prints none of their secrets.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if os.Geteuid() != 0 {
				return errors.New(`only root can read snmpd's configuration and reach its socket; run "sudo bridgemibd doctor"`)
			}
			environment, err := adoptServiceFlags(command)
			if err != nil {
				return fmt.Errorf("the service cannot start: %w", err)
			}
			options, err := flags.resolve()
			if err != nil {
				return err
			}
			findings, err := doctor.Examine(command.Context(), options, environment)
			if err != nil {
				return err
			}
			return errors.Join(printFindings(command.OutOrStdout(), findings, asJSON), verdict(findings))
		},
	}
	flags.addAgentX(command)
	flags.addStateDir(command)
	flags.addView(command)
	command.Flags().BoolVar(&flags.options.ReadOnly, "read-only", false, "judge a service that applies no retained setting")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func printFindings(out io.Writer, findings []feature.Finding, asJSON bool) error {
	if asJSON {
		return printJSON(out, findings)
	}
	var text strings.Builder
	for _, finding := range findings {
		fmt.Fprintf(&text, "%-8s %s\n", finding.Level, printable.Line(finding.Message))
		for _, line := range finding.Remedy {
			fmt.Fprintf(&text, "%12s%s\n", "", printable.Line(line))
		}
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func printJSON[T any](out io.Writer, value T) error {
	text, err := printable.JSON(value, "")
	if err == nil {
		_, err = out.Write(text)
	}
	return err
}

func verdict(findings []feature.Finding) error {
	problems := 0
	for _, finding := range findings {
		if finding.Level == feature.Problem {
			problems++
		}
	}
	if problems == 0 {
		return nil
	}
	return fmt.Errorf("problems found: %d; apply the remedies as root, then run doctor again", problems)
}

//go:build manpages

package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"bridgemibd/internal/operator/service"
)

// mainPageSections follow the description in bridgemibd(8).
const mainPageSections = `

# FILES
_/etc/default/bridgemibd_, _/etc/sysconfig/bridgemibd_
: The service's flags, in BRIDGEMIBD_OPTIONS.

_` + service.StateDir + `/settings.json_
: The retained settings.

_` + defaultAgentX + `_
: The AgentX socket of **snmpd**(8).
`

// helpToMarkdown keeps help text, which is plain, from being read as markup.
var helpToMarkdown = strings.NewReplacer(`\`, `\\`, "*", `\*`, "_", `\_`, "<", `\<`, "`", "\\`")

func packagingCommands() []*cobra.Command {
	return []*cobra.Command{{
		Use:    "manpages DIRECTORY",
		Short:  "Write a man page for each command",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			root := rootCommand()
			root.DisableAutoGenTag = true
			prepareForManual(root)
			root.Long += mainPageSections
			return doc.GenManTree(root, &doc.GenManHeader{Section: "8", Source: "bridgemibd", Manual: "System Manager's Manual"}, args[0])
		},
	}}
}

// prepareForManual lists the flags as --help spells them, in place of cobra's own list.
func prepareForManual(command *cobra.Command) {
	var options strings.Builder
	describe := func(flag *pflag.Flag) {
		if !flag.Hidden {
			options.WriteString(optionEntry(flag))
		}
	}
	command.LocalFlags().VisitAll(describe)
	command.InheritedFlags().VisitAll(describe)
	command.Long = helpToMarkdown.Replace(cmp.Or(command.Long, command.Short+"."))
	if options.Len() > 0 {
		command.Long += "\n\n# OPTIONS\n" + options.String()
	}
	command.Use = command.UseLine()[len(command.CommandPath())-len(command.Name()):]
	for _, child := range command.Commands() {
		prepareForManual(child)
	}
	command.InitDefaultHelpFlag()
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
}

func optionEntry(flag *pflag.Flag) string {
	argument, usage := pflag.UnquoteUsage(flag)
	term := "**--" + flag.Name + "**"
	if flag.Shorthand != "" {
		term = "**-" + flag.Shorthand + "**, " + term
	}
	if argument != "" {
		term += " _" + argument + "_"
	}
	if !slices.Contains([]string{"", "false", "0", "[]"}, flag.DefValue) {
		usage += " (default: " + flag.DefValue + ")"
	}
	return term + "\n: " + helpToMarkdown.Replace(usage) + "\n\n"
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"bridgemibd/internal/catalog"
	"bridgemibd/internal/control"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/operator/walk"
)

type walkFlags struct {
	agentFlags
	asJSON bool
}

func walkCommand() *cobra.Command {
	var flags walkFlags
	command := &cobra.Command{
		Use:   "walk [NAME | OID]",
		Short: "Print what the agent serves, decoded, without snmpd or MIB files",
		Long: `Walk prints the objects below a name or an OID, or all of them. It asks the running
daemon if it can, and otherwise reads the kernel and the store itself, with the
service's flags. It changes nothing, and any user may run it.`,
		Example: `  bridgemibd walk dot1qVlanStaticTable
  bridgemibd walk --bridge br1 dot1dTpFdbPort.02:00:00:00:00:01
  bridgemibd walk --json 1.3.6.1.2.1.17.2`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(_ *cobra.Command, _ []string, part string) ([]string, cobra.ShellCompDirective) {
			return walk.Names(catalog.Everything(), part), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: flags.run,
	}
	flags.addStateDir(command)
	flags.addView(command)
	command.Flag("bridge").Usage = "`name` of the bridge (default: the one in the default SNMP context)"
	command.Flags().BoolVar(&flags.asJSON, "json", false, "print one JSON object a line")
	return command
}

func (f *walkFlags) run(command *cobra.Command, args []string) (err error) {
	tree, request := catalog.Everything(), control.WalkRequest{Bridge: f.options.Bridge, InContext: f.options.Bridge != ""}
	if len(args) > 0 {
		if request.Root, err = walk.ParseRoot(tree, args[0]); err != nil {
			return err
		}
	}
	// The daemon cannot show another view than its own.
	alone := slices.ContainsFunc([]string{"profile", "port-numbering", "hide-own-addresses", "no-rbridge", "mstpctl"}, command.Flags().Changed)
	if _, err := adoptServiceFlags(command); err != nil {
		warn(command, "%v; going on without them", err)
	}
	options, err := f.resolve()
	if err != nil {
		return err
	}
	answer := func(ctx context.Context, request control.Request) (control.Response, error) {
		return control.Ask(ctx, options.StateDir, request)
	}
	if _, err := answer(command.Context(), control.Request{Status: true}); alone || errors.Is(err, control.ErrNoDaemon) {
		own, err := daemon.Look(command.Context(), options)
		if err != nil {
			return err
		}
		defer own.Close()
		if answer = own.Answer; own.StoreProblem != nil {
			warn(command, "showing defaults in place of retained settings, such as VLAN names: %v", own.StoreProblem)
		}
	}
	last, err := f.print(command.Context(), command.OutOrStdout(), tree, answer, request)
	if err == nil && last.After == nil {
		return fmt.Errorf(`%s has nothing at %s: the table is empty, or needs something that is off; see "bridgemibd doctor"`,
			last.Bridge, cmp.Or(append(args, "all")...))
	}
	return err
}

// print writes page after page, and returns the request that would come next.
func (f *walkFlags) print(ctx context.Context, out io.Writer, tree *catalog.Tree, answer control.Answerer, request control.WalkRequest) (control.WalkRequest, error) {
	for more := true; more; {
		response, err := answer(ctx, control.Request{Walk: &request})
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return request, err
		}
		page := response.Walk
		request.Bridge, more = page.Bridge, page.More
		var text []byte
		for _, varBind := range page.VarBinds {
			instance, err := walk.Describe(tree, page.Bridge, varBind)
			if err != nil {
				return request, err
			}
			line, err := instance.Line(f.asJSON)
			if err != nil {
				return request, err
			}
			text, request.After = append(text, line...), varBind.Name
		}
		if _, err := out.Write(text); err != nil {
			return request, err
		}
	}
	return request, nil
}

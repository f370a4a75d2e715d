package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"bridgemibd/internal/catalog"
	"bridgemibd/internal/control"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/internal/operator/walk"
)

type walkFlags struct {
	lookFlags
	withNames bool
}

func walkCommand() *cobra.Command {
	var flags walkFlags
	command := &cobra.Command{
		Use:   "walk [NAME | OID]",
		Short: "Print what the agent serves, decoded, without snmpd or MIB files",
		Long: `Walk prints the objects below a name or an OID, or all of them. It asks the running
daemon if it can, and otherwise reads the kernel and the store itself, with the
service's flags. It changes nothing, and any user may run it. A port's name can stand
for its number in an index.`,
		Example: `  bridgemibd walk dot1qVlanStaticTable
  bridgemibd walk --bridge br1 dot1dTpFdbPort.02:00:00:00:00:01
  bridgemibd walk dot1qPvid.swp2
  bridgemibd walk --names dot1qVlanStaticEgressPorts
  bridgemibd walk --json 1.3.6.1.2.1.17.2`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(_ *cobra.Command, _ []string, part string) ([]string, cobra.ShellCompDirective) {
			if object, _, hasIndex := strings.Cut(part, "."); hasIndex {
				names := deviceNames(isPort)
				for i := range names {
					names[i] = object + "." + names[i]
				}
				return names, cobra.ShellCompDirectiveNoFileComp
			}
			return walk.Names(catalog.Everything(), part), cobra.ShellCompDirectiveNoFileComp
		},
	}
	flags.add(command, "`name` of the bridge (default: the one in the default SNMP context)", "print one JSON object a line")
	command.Flags().BoolVar(&flags.withNames, "names", false, "show ports by name in indexes, lists and values")
	command.RunE = flags.looking(flags.run)
	return command
}

func (f *walkFlags) run(command *cobra.Command, s source, bridgeName string, args []string) (err error) {
	tree, request := catalog.Everything(), control.WalkRequest{Bridge: bridgeName, InContext: bridgeName != ""}
	ports := sync.OnceValue(func() walk.Ports { return portsOf(command.Context(), s, bridgeName) })
	if len(args) > 0 {
		if request.Root, err = walk.ParseRoot(tree, args[0], ports); err != nil {
			return err
		}
	}
	var names walk.Ports
	if f.withNames {
		names = ports()
	}
	last, err := f.print(command.Context(), command.OutOrStdout(), tree, names, s.answer, request)
	if err == nil && last.After == nil {
		return fmt.Errorf(`%s has nothing at %s: the table is empty, or needs something that is off; see "bridgemibd doctor"`,
			last.Bridge, cmp.Or(append(args, "all")...))
	}
	return err
}

// print writes page after page, and returns the request that would come next.
func (f *walkFlags) print(ctx context.Context, out io.Writer, tree *catalog.Tree, names walk.Ports, answer control.Answerer, request control.WalkRequest) (control.WalkRequest, error) {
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
			if f.withNames {
				instance = names.Spell(tree.Object(varBind.Name), instance)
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

// portsOf goes without what it cannot read: the walk itself will say why.
func portsOf(ctx context.Context, s source, bridgeName string) walk.Ports {
	ports := walk.Ports{ByNumber: map[uint32]string{}, ByIfIndex: map[uint32]string{}}
	if report, err := s.show(ctx, bridgeName); err == nil {
		for _, port := range report.Ports {
			ports.ByNumber[uint32(port.Number)] = port.Name
		}
	}
	devices, _ := netdev.Read()
	for _, device := range devices {
		ports.ByIfIndex[uint32(device.IfIndex)] = device.Name
	}
	return ports
}

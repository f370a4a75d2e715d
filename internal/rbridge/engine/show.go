package engine

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/stations"
)

// describe writes what `rbridged show` prints.
func describe(out io.Writer, bridgeName string, s *node.Status, addresses *stations.Table) {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer w.Flush()
	fmt.Fprintf(w, "%s is RBridge %s, with %d LSPs, %d remote addresses and a campus MTU of %d.\n",
		bridgeName, s.System, s.LSPs, len(addresses.Rows()), s.CampusMTU)
	if s.Overloaded {
		fmt.Fprintln(w, "Its link-state database is full.")
	}
	if refused := addresses.Refused(); refused > 0 {
		fmt.Fprintf(w, "The sources of %d frames were not learned, for want of room.\n", refused)
	}
	if s.ESADIMalformed > 0 {
		fmt.Fprintf(w, "It has dropped %d malformed ESADI PDUs.\n", s.ESADIMalformed)
	}

	fmt.Fprintln(w, "\nNICKNAME\tPRIORITY\tTREE PRIORITY")
	for _, n := range s.Nicknames {
		fmt.Fprintf(w, "%d\t%d\t%d\n", n.Name, n.Priority, n.TreePriority)
	}

	names := map[uint16]string{}
	fmt.Fprintln(w, "\nPORT\tROLE\tVLAN\tFORWARDS\tINHIBITED\tIN\tOUT\tUNSENT\tMALFORMED")
	for _, p := range s.Ports {
		names[p.ID] = p.Name
		inhibited := orDash(p.Inhibited.String())
		if p.PortInhibited {
			inhibited = "all"
		}
		fmt.Fprintf(w, "%s\t%s\t%d\t%s\t%s\t%d\t%d\t%d\t%d\n", p.Name, role(p), p.DesignatedVLAN, orDash(p.Open().String()), inhibited,
			p.Counters.In.Load(), p.Counters.Out.Load(), p.Counters.Unsent.Load(), p.Counters.Malformed.Load())
	}

	fmt.Fprintln(w, "\nNEIGHBOUR\tPORT\tADDRESS\tSTATE\tMTU")
	for _, p := range s.Ports {
		for _, n := range p.Neighbours {
			mtu := strconv.Itoa(n.MTU)
			if n.Failed {
				mtu = "failed"
			}
			fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", n.System, p.Name, n.Address, n.State, mtu)
		}
	}

	fmt.Fprintln(w, "\nROUTE TO\tRBRIDGE\tCOST\tHOPS\tPORT\tNEXT HOP")
	for _, nickname := range slices.Sorted(maps.Keys(s.Routes)) {
		r := s.Routes[nickname]
		for _, hop := range r.Hops {
			fmt.Fprintf(w, "%d\t%s\t%d\t%d\t%s\t%d\n", nickname, r.Holder, r.Cost, r.Distance, names[hop.Port], hop.Nickname)
		}
	}

	fmt.Fprintln(w, "\nTREE\tROOT\tINGRESS\tPORTS")
	for i, tree := range s.Trees {
		var ports []string
		for _, id := range tree.Ports {
			ports = append(ports, names[id])
		}
		fmt.Fprintf(w, "%d\t%d\t%t\t%s\n", i+1, tree.Root, tree.Ingress, orDash(strings.Join(ports, ",")))
	}
}

func role(p node.PortStatus) string {
	switch {
	case p.Suspended:
		return "suspended"
	case !p.Running:
		return "down"
	case p.PointToPoint:
		return "point-to-point"
	case p.IsDRB:
		return "DRB"
	}
	return "not DRB"
}

func orDash(text string) string { return cmp.Or(text, "-") }

func nicknameList(s *node.Status) string {
	var names []string
	for _, n := range s.Nicknames {
		names = append(names, strconv.Itoa(int(n.Name)))
	}
	return orDash(strings.Join(names, ","))
}

package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"bridgemibd/agentx"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/operator/snmpdconf"
	"bridgemibd/mib/dot1d"
)

// checkViews reports grants that hide our objects, and whether there was one.
// It never proposes to show the MAC addresses to the community "public".
func (e *examination) checkViews(accesses []*access, objects int, level feature.Level) (found bool) {
	skipped := map[string]bool{"none": true, "_none_": true}
	for _, a := range accesses {
		skipped[a.ViewName] = skipped[a.ViewName] || a.Public && a.ViewName != ""
	}
	for _, a := range accesses {
		explained := slices.ContainsFunc(a.hidden, func(instance agentx.OID) bool { return !a.View.Shows(instance) })
		// A line that gives an OID in place of a view is meant for something else, unless it shows half the bridge.
		halved := a.reads && slices.ContainsFunc(a.hidden, func(instance agentx.OID) bool { return instance.HasPrefix(dot1d.Module().ID) })
		if skipped[a.ViewName] || skipped[a.Who] || len(a.hidden) == 0 || a.ViewName == "" && (explained && !halved || a.Public) {
			continue
		}
		skipped[cmp.Or(a.ViewName, a.Who)], found = true, true
		extent := "the bridge MIBs"
		if len(a.hidden) < objects {
			extent = fmt.Sprintf("%d of the bridge MIBs' %d objects", len(a.hidden), objects)
		}
		switch {
		case a.refusal != nil && !explained:
			e.report("view", level, []string{restartSnmpd()}, "%s should be able to read the bridge MIBs, but %v; if a restart does not help, see snmpd's log for a line that it rejects", a.Who, a.refusal)
		case a.ViewName == "" && explained:
			e.report("view", level, nil, "the OID on its line hides %s from %s; make it .1.3.6.1.2.1, or give a view", extent, a.Who)
		case a.ViewName == "":
			e.report("view", level, []string{restartSnmpd()}, "snmpd hides %s from %s, against its line: it was not restarted, or has no MIB file for a name there; write the OID in numbers", extent, a.Who)
		case !explained:
			e.report("view", level, e.widen(a), "snmpd hides %s from %s, though the view %s seems to show them: it was not restarted, or has no MIB file for a name there", extent, a.Who, a.ViewName)
		case a.asked:
			e.report("view", level, e.widen(a), "the view %s hides %s from %s", a.ViewName, extent, a.Who)
		default:
			e.report("view", level, e.widen(a), "the view %s hides %s from %s (by the configuration; not checked with snmpd)", a.ViewName, extent, a.Who)
		}
	}
	return found
}

// checkHiddenRows looks for exclusions within a column, which no single request would meet.
func (e *examination) checkHiddenRows(accesses []*access) {
	tree := catalog.NewTree(catalog.Options{})
	var places, remedy []string
	for _, a := range accesses {
		for _, family := range a.View {
			if object := tree.Object(family.Subtree); a.reads && family.Excluded && object != nil && len(family.Subtree) > len(object.OID) && len(a.hidden) == 0 {
				places, remedy = appendNew(places, family.Line.Place()), appendNew(remedy, commentOut(family.Line))
			}
		}
	}
	if places != nil {
		e.report("view", feature.Warning, append(remedy, restartSnmpd()), "some rows of the bridge MIBs are hidden by %s", strings.Join(places, ", "))
	}
}

// checkListening has no remedy, since whom to let in is the operator's choice.
func (e *examination) checkListening() {
	if line := e.config.Last("agentaddress"); line.File != "" && len(e.manager.targets) > 0 && !e.manager.listensWidely {
		e.report("listening", feature.Warning, nil, "snmpd listens only on loopback, so no manager on another host can reach it; add an address to the line at %s", line.Place())
	}
}

// widen returns the commands that make a view show all our objects.
func (e *examination) widen(a *access) (remedy []string) {
	subtrees := slices.DeleteFunc(slices.Clone(e.subtrees), func(subtree agentx.OID) bool {
		return !slices.ContainsFunc(a.hidden, func(oid agentx.OID) bool { return oid.HasPrefix(subtree) })
	})
	for _, family := range a.View {
		if family.Excluded && len(family.Subtree) >= len(subtrees[0]) && slices.ContainsFunc(a.hidden, family.Covers) {
			remedy = append(remedy, commentOut(family.Line))
		}
	}
	return append(append(remedy, appendLines(e.config.Main, snmpdconf.ViewLines(a.ViewName, subtrees)...)...), restartSnmpd())
}

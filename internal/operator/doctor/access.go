package doctor

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/operator/snmpdconf"
	"bridgemibd/internal/support/printable"
)

func (e *examination) checkAccess(bridges []*bridge.Bridge, chosen *bridge.Bridge) {
	var objects []agentx.OID
	for _, object := range catalog.NewTree(catalog.Options{NoRBridge: e.options.NoRBridge}).Objects() {
		objects = append(objects, object.OID)
	}
	grants := e.config.Grants()
	readers := slices.DeleteFunc(slices.Clone(grants), func(g snmpdconf.Grant) bool { return !slices.ContainsFunc(objects, g.View.Shows) })
	var names []string
	for _, reader := range readers {
		if reader.Reaches("") && !slices.Contains(names, reader.Who) {
			names = append(names, reader.Who)
		}
	}
	level := feature.Problem
	if names != nil {
		level = feature.Warning
		e.report("view", feature.OK, nil, "the bridge MIBs can be read by %s", strings.Join(names, ", "))
	}
	if !e.checkViews(grants, objects, level) && names == nil {
		e.report("view", feature.Problem, e.newUser(), "no user or community has a view of the bridge MIBs; the remedy adds a read-only SNMPv3 user")
	}
	if names != nil {
		e.checkContexts(readers, bridges, chosen)
	}
}

// checkViews reports views that hide our objects, and whether there was one.
// It never proposes to show the MAC addresses to the community "public".
func (e *examination) checkViews(grants []snmpdconf.Grant, objects []agentx.OID, level feature.Level) (found bool) {
	skipped := map[string]bool{"": true, "none": true, "_none_": true}
	for _, grant := range grants {
		skipped[grant.ViewName] = skipped[grant.ViewName] || grant.Public
	}
	for _, grant := range grants {
		hidden := slices.DeleteFunc(slices.Clone(objects), grant.View.Shows)
		if skipped[grant.ViewName] || !grant.Reaches("") || len(hidden) == 0 {
			continue
		}
		skipped[grant.ViewName], found = true, true
		subtrees := slices.DeleteFunc(slices.Clone(e.subtrees), func(subtree agentx.OID) bool {
			return !slices.ContainsFunc(hidden, func(oid agentx.OID) bool { return oid.HasPrefix(subtree) })
		})
		var remedy []string
		for _, family := range grant.View {
			if family.Excluded && len(family.Subtree) >= len(subtrees[0]) && slices.ContainsFunc(hidden, family.Covers) {
				remedy = append(remedy, commentOut(family.Line))
			}
		}
		remedy = append(remedy, appendLines(e.config.Main, snmpdconf.ViewLines(grant.ViewName, subtrees)...)...)
		extent := "the bridge MIBs"
		if len(hidden) < len(objects) {
			extent = fmt.Sprintf("%d of the bridge MIBs' %d objects", len(hidden), len(objects))
		}
		e.report("view", level, append(remedy, restartSnmpd), "the view %s hides %s from %s", grant.ViewName, extent, grant.Who)
	}
	return found
}

func (e *examination) checkContexts(readers []snmpdconf.Grant, bridges []*bridge.Bridge, chosen *bridge.Bridge) {
	user := slices.IndexFunc(readers, func(g snmpdconf.Grant) bool { return g.Group != "" })
	var names, lines []string
	for _, b := range bridges {
		if b == chosen || !snmpdconf.Nameable(b.Name) || slices.ContainsFunc(readers, func(g snmpdconf.Grant) bool { return g.Reaches(b.Name) }) {
			continue
		}
		if names = append(names, b.Name); user >= 0 {
			g := readers[user]
			lines = append(lines, fmt.Sprintf("access %s %s any %s exact %s none none",
				snmpdconf.Quote(g.Group), snmpdconf.Quote(b.Name), snmpdconf.Quote(g.Level), snmpdconf.Quote(g.ViewName)))
		}
	}
	if names == nil {
		return
	}
	remedy := e.newUser()
	if user >= 0 {
		remedy = append(appendLines(e.config.Main, lines...), restartSnmpd)
	}
	e.report("context", feature.Warning, remedy, "no user or community may read the context of %s", strings.Join(names, ", "))
}

// newUser returns the commands that install a drop-in, and replace no file and no user.
func (e *examination) newUser() []string {
	dir, included := filepath.Dir(e.config.Main), false
	if line := e.config.Last("includedir"); exists(line.Rest) {
		dir, included = line.Rest, true
	}
	path := func(name string) string { return filepath.Join(dir, name+".conf") }
	name := unused("bridgemibd", func(name string) bool { return exists(path(name)) || e.config.HasUser(name) })
	remedy := []string{fmt.Sprintf("bridgemibd snmpd-config --user %s --output %s", name, printable.Quote(path(name)))}
	if !included {
		remedy = append(remedy, appendLines(e.config.Main, "includeFile "+path(name))...)
	}
	return append(remedy, restartSnmpd)
}

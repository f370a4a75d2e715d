package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/operator/snmpdconf"
	"bridgemibd/internal/support/printable"
	"bridgemibd/mib/dot1d"
)

// access is what one grant comes to in the default context.
type access struct {
	snmpdconf.Grant
	// hidden are the objects of ours that it cannot read, and lacking the companions.
	hidden  []agentx.OID
	lacking []snmpdconf.Companion
	// reads is set if it sees any of the bridge.
	reads bool
	// asked is set if that is snmpd's own answer, and not a reading of its configuration. refusal is set if there was no answer.
	asked   bool
	refusal error
}

// whyNotAsk returns why snmpd's answers would say nothing of its access control, or "".
func (e *examination) whyNotAsk(chosen *bridge.Bridge) string {
	switch {
	case e.snmpd == nil || chosen == nil || slices.ContainsFunc(e.findings, isProblem):
		return "nothing is served"
	case e.status != nil && e.status.Bridge == "", e.status == nil && e.options.Bridge != "" && !strings.Contains(e.environment.Value, e.options.Bridge):
		return "the running daemon may have no bridge in the default context"
	case len(e.manager.targets) == 0:
		return "snmpd listens on no UDP address"
	}
	return ""
}

func (e *examination) checkAccess(ctx context.Context, bridges []*bridge.Bridge, chosen *bridge.Bridge) {
	if e.snmpd != nil {
		e.manager = newManager(e.config, e.snmpd)
	}
	obstacle, objects := e.whyNotAsk(chosen), e.servedObjects(chosen)
	grants := e.config.Grants()
	var accesses []*access
	var askers sync.WaitGroup
	for _, grant := range grants {
		if grant.Reaches("") {
			a := readAccess(grant, objects)
			if accesses = append(accesses, a); obstacle == "" {
				askers.Go(func() { a.ask(ctx, e.manager, objects) })
			}
		}
	}
	askers.Wait()
	var confirmed, presumed []string
	for _, a := range accesses {
		if a.reads && a.asked {
			confirmed = appendNew(confirmed, a.Who)
		}
	}
	for _, a := range accesses {
		if a.reads && !slices.ContainsFunc(accesses, func(twin *access) bool { return twin.Who == a.Who && twin.asked }) {
			presumed = appendNew(presumed, a.Who)
		}
	}
	e.reportReaders(confirmed, presumed, obstacle)
	level := feature.Warning
	if confirmed == nil && presumed == nil {
		level = feature.Problem
	}
	if !e.checkViews(accesses, len(objects), level) && level == feature.Problem {
		e.report("view", level, e.newUser(), "no user or community has a view of the bridge MIBs; the remedy adds a read-only SNMPv3 user")
	}
	if level != feature.Problem {
		e.checkHiddenRows(accesses)
		e.checkListening()
		e.checkCompanions(accesses)
		e.checkContexts(ctx, grants, objects, slices.DeleteFunc(bridges, func(b *bridge.Bridge) bool { return b == chosen }), obstacle == "")
	}
}

func appendNew(list []string, word string) []string {
	if slices.Contains(list, word) {
		return list
	}
	return append(list, word)
}

// servedObjects returns an instance of each object that the daemon has in any profile. With no bridge, that is each that it could have.
func (e *examination) servedObjects(b *bridge.Bridge) (instances []agentx.OID) {
	tree := catalog.NewTree(catalog.Options{NoRBridge: e.options.NoRBridge, NoRBridgeVLANs: true})
	for _, object := range tree.Objects() {
		if instance := object.OID.Sub(0); b == nil || tree.Reader(b).Get(instance).Type != agentx.NoSuchObject {
			instances = append(instances, instance)
		}
	}
	return instances
}

func readAccess(grant snmpdconf.Grant, objects []agentx.OID) *access {
	a := &access{Grant: grant}
	a.take(objects, func(_ int, instance agentx.OID) bool { return grant.View.Shows(instance) })
	for _, companion := range snmpdconf.ReadCompanions {
		if !grant.View.Shows(companion.Sample) {
			a.lacking = append(a.lacking, companion)
		}
	}
	return a
}

func (a *access) take(objects []agentx.OID, shown func(position int, instance agentx.OID) bool) {
	a.hidden, a.reads = nil, false
	for position, instance := range objects {
		if !shown(position, instance) {
			a.hidden = append(a.hidden, instance)
		} else if instance.HasPrefix(dot1d.Module().ID) {
			a.reads = true
		}
	}
}

// ask puts snmpd's answer in the place of the reading. A companion counts as lacking only if both say so, since snmpd may not have it at all.
func (a *access) ask(ctx context.Context, m manager, objects []agentx.OID) {
	instances := slices.Clone(objects)
	for _, companion := range a.lacking {
		instances = append(instances, companion.Sample)
	}
	seen, err := m.sees(ctx, a.Login, "", instances)
	if errors.Is(err, errCannotTry) {
		return
	}
	a.asked, a.refusal = true, err
	a.take(objects, func(position int, _ agentx.OID) bool { return err == nil && seen[position] })
	var lacking []snmpdconf.Companion
	for i, companion := range a.lacking {
		if err == nil && !seen[len(objects)+i] {
			lacking = append(lacking, companion)
		}
	}
	a.lacking = lacking
}

func (e *examination) reportReaders(confirmed, presumed []string, obstacle string) {
	unchecked := fmt.Sprintf("by its configuration snmpd lets %s read the bridge MIBs, but that has not been checked", strings.Join(presumed, ", "))
	switch {
	case confirmed != nil && presumed != nil:
		e.report("view", feature.OK, nil, "snmpd was asked, and the bridge MIBs can be read by %s; not checked, since %v: %s",
			strings.Join(confirmed, ", "), errCannotTry, strings.Join(presumed, ", "))
	case confirmed != nil:
		e.report("view", feature.OK, nil, "snmpd was asked, and the bridge MIBs can be read by %s", strings.Join(confirmed, ", "))
	case presumed != nil:
		e.unchecked = fmt.Sprintf("%s, since %s; try it from the manager", unchecked, cmp.Or(obstacle, errCannotTry.Error()))
	}
}

// reportUnchecked adds no finding beside a problem that explains it.
func (e *examination) reportUnchecked() {
	if problem := slices.IndexFunc(e.findings, isProblem); e.unchecked != "" && problem >= 0 {
		e.findings[problem].Message += " (until that is mended, access through snmpd is not checked)"
	} else if e.unchecked != "" {
		e.report("unchecked", feature.Warning, nil, "%s", e.unchecked)
	}
}

func isProblem(f feature.Finding) bool { return f.Level == feature.Problem }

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
	return append(remedy, restartSnmpd())
}

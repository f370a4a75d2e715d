package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/operator/snmpdconf"
	"bridgemibd/internal/support/printable"
)

// maxAskedContexts bounds the wait for contexts that snmpd is silent about.
const maxAskedContexts = 32

func (e *examination) checkContexts(ctx context.Context, grants []snmpdconf.Grant, objects []agentx.OID, bridges []*bridge.Bridge, ask bool) {
	readers := slices.DeleteFunc(slices.Clone(grants), func(g snmpdconf.Grant) bool { return !slices.ContainsFunc(objects, g.View.Shows) })
	var names []string
	for _, b := range bridges {
		if e.options.HasContext(b.Name) && snmpdconf.Nameable(b.Name) {
			names = append(names, b.Name)
		}
	}
	reached := make([]bool, len(names))
	var askers sync.WaitGroup
	for i, name := range names {
		askers.Go(func() {
			reached[i] = slices.ContainsFunc(readers, func(g snmpdconf.Grant) bool {
				if !g.Reaches(name) || !ask || i >= maxAskedContexts {
					return g.Reaches(name)
				}
				seen, err := e.manager.sees(ctx, g.Login, name, objects[:1])
				return errors.Is(err, errCannotTry) || err == nil && seen[0]
			})
		})
	}
	askers.Wait()
	var unreached []string
	for i, name := range names {
		if !reached[i] {
			unreached = append(unreached, name)
		}
	}
	if unreached != nil {
		e.report("context", feature.Warning, e.admitUser(readers, unreached), "no user or community may read the context of %s", strings.Join(unreached, ", "))
	}
	e.checkCommunityContexts(readers, names)
}

func (e *examination) admitUser(readers []snmpdconf.Grant, contexts []string) []string {
	at := slices.IndexFunc(readers, func(g snmpdconf.Grant) bool { return g.Group != "" })
	if at < 0 {
		return e.newUser()
	}
	g := readers[at]
	var lines []string
	for _, name := range contexts {
		if !slices.ContainsFunc(readers, func(other snmpdconf.Grant) bool { return other.Group == g.Group && other.Reaches(name) }) {
			lines = append(lines, fmt.Sprintf("access %s %s any %s exact %s %s none", snmpdconf.Quote(g.Group), snmpdconf.Quote(name),
				snmpdconf.Quote(g.Level), snmpdconf.Quote(g.ViewName), snmpdconf.Quote(cmp.Or(g.WriteViewName, "none"))))
		}
	}
	return append(appendLines(e.config.Main, lines...), restartSnmpd())
}

// checkCommunityContexts looks after the communities of a drop-in, which need a line for each bridge whatever the user has.
func (e *examination) checkCommunityContexts(readers []snmpdconf.Grant, contexts []string) {
	var missing, remedy []string
	for _, g := range readers {
		line := g.Login.Line
		if g.Login.Community == "" || !g.Reaches("") || !strings.HasPrefix(line.Token, "rocommunity") || g.ViewName != snmpdconf.ReadView || len(line.Words) != 4 {
			continue
		}
		for _, name := range contexts {
			if !slices.ContainsFunc(readers, func(other snmpdconf.Grant) bool {
				return other.Reaches(name) && other.Login.Line.Token == line.Token && other.Login.Line.Word(1) == line.Word(1)
			}) {
				// awk copies the community, so that it is never printed.
				missing, remedy = appendNew(missing, name), append(remedy, fmt.Sprintf(`awk -v b=%s 'NR == %d {print $1, $2 "@" b, $3, $4, $5, b; exit}' %s >> %[3]s`,
					printable.Quote(name), line.Number, printable.Quote(line.File)))
			}
		}
	}
	if missing != nil {
		e.report("community-context", feature.Warning, append(remedy, restartSnmpd()), "the community has no line for %s", strings.Join(missing, ", "))
	}
}

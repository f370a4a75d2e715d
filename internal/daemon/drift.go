package daemon

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/nft"
	"bridgemibd/internal/linux/systemd"
	"bridgemibd/internal/linux/tc"
	"bridgemibd/internal/support/nudge"
)

const (
	// A bridge is looked at once it has been quiet for driftQuiet, so that a tool's commands count as one change, and after driftLimit in any case.
	driftQuiet, driftLimit = 300 * time.Millisecond, 1200 * time.Millisecond
)

// driftWatch logs where a live setting differs from a retained one, and with --enforce undoes that.
type driftWatch struct {
	*daemon
	wake chan struct{}

	// The rest but looks belongs to run.
	bridges                 map[string]*bridgeDrift
	watchesRules, watchesTC bool
	// told is the count that systemd has.
	told int

	mu    sync.Mutex // guards looks
	looks map[string]look
}

// look is a request to compare a bridge with its settings. A deep one asks the kernel for rules and queues too.
type look struct {
	first, last time.Time
	deep        bool
}

func (l look) due() time.Time {
	if limit := l.first.Add(driftLimit); limit.Before(l.last.Add(driftQuiet)) {
		return limit
	}
	return l.last.Add(driftQuiet)
}

// drift is one setting that is not in effect.
type drift struct {
	// port is empty for a setting of the bridge's. remedy is what a restore would do.
	port, remedy string
}

type bridgeDrift struct {
	// drifts are by setting; deep are the steps that the last deep look found.
	drifts    map[string]drift
	deep      []bridge.Step
	contests  contests
	enforceAt time.Time
}

func newDriftWatch(d *daemon) feature.Hooks {
	w := &driftWatch{daemon: d, wake: make(chan struct{}, 1), bridges: map[string]*bridgeDrift{}, looks: map[string]look{}}
	if d.options.ReadOnly {
		return feature.Hooks{}
	}
	return feature.Hooks{Observe: w.observe, Run: w.run, Restored: func(b *bridge.Bridge, _ bridge.Scope, _, _ error) { w.ask(b.Name, false) }}
}

func (w *driftWatch) observe(before, after *bridge.Bridge) {
	switch {
	case after == nil:
		if before.Settings != noSettings {
			w.ask(before.Name, false)
		}
	case before == nil || before.Settings != after.Settings:
		if after.Settings != noSettings || before != nil {
			w.ask(after.Name, false)
		}
	case after.Settings != noSettings && (len(after.Settings.Static) > 0 || !sameState(before, after)):
		w.ask(after.Name, false)
	}
}

// sameState leaves out the forwarding database, which changes without end.
func sameState(a, b *bridge.Bridge) bool {
	return a.STP == b.STP && a.AgeingTime == b.AgeingTime && a.VLANAware == b.VLANAware &&
		slices.EqualFunc(a.Ports, b.Ports, func(p, q *bridge.Port) bool {
			return p == q || p.Name == q.Name && p.STP == q.STP && sameSettings(p, q)
		})
}

func (w *driftWatch) ask(name string, deep bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	l, waits := w.looks[name]
	if l.last, l.deep = time.Now(), l.deep || deep; !waits {
		l.first = l.last
		nudge.Send(w.wake)
	}
	w.looks[name] = l
}

func (w *driftWatch) hasLooks() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.looks) > 0
}

// listen subscribes to the changes of rules and queues, of which the mirror knows nothing, once there are settings that could have any.
func (w *driftWatch) listen(ctx context.Context) {
	changed := func(ifIndex int32, deep bool) {
		for _, b := range w.views.all() {
			if b.Settings != noSettings && (ifIndex == 0 || b.PortByIfIndex(ifIndex) != nil) {
				w.ask(b.Name, deep)
			}
		}
	}
	w.watchesTC = w.watchesTC || tc.Watch(ctx, func(ifIndex int32) { changed(ifIndex, true) }) == nil
	w.watchesRules = w.watchesRules || nft.Watch(ctx, func(byOthers bool) { changed(0, byOthers) })
}

func (w *driftWatch) run(ctx context.Context) {
	for {
		if w.hasLooks() {
			w.listen(ctx) // at once, and not when the look is due, so that no change falls in between
		}
		next := w.work(ctx)
		w.tellSystemd()
		var timer <-chan time.Time
		if !next.IsZero() {
			timer = time.After(time.Until(next))
		}
		select {
		case <-ctx.Done():
			return
		case <-w.wake:
		case <-timer:
		}
	}
}

// work does what is due, and returns when more will be.
func (w *driftWatch) work(ctx context.Context) (next time.Time) {
	isDue := func(at time.Time) bool {
		if at.After(time.Now()) && (next.IsZero() || at.Before(next)) {
			next = at
		}
		return !at.IsZero() && !at.After(time.Now())
	}
	due := map[string]look{}
	w.mu.Lock()
	for name, l := range w.looks {
		if isDue(l.due()) {
			due[name] = l
			delete(w.looks, name)
		}
	}
	w.mu.Unlock()
	for name, l := range due {
		w.compare(ctx, name, l.deep)
	}
	for name, state := range w.bridges {
		if isDue(state.enforceAt) {
			w.enforce(ctx, name, state)
		}
	}
	return next
}

func (w *driftWatch) compare(ctx context.Context, name string, deep bool) {
	b, state := w.views.get(name), w.bridges[name]
	if b == nil || b.Settings.IsZero() {
		if state != nil && b != nil {
			w.report(name, state.drifts, nil)
		}
		delete(w.bridges, name)
		return
	}
	if w.restorer.busy(name) {
		w.ask(name, deep)
		return
	}
	if state == nil {
		state = &bridgeDrift{contests: contests{}}
		w.bridges[name] = state
	}
	if deep || len(state.deep) > 0 {
		state.deep = w.deepSteps(ctx, name)
	}
	if b = w.views.get(name); b == nil {
		return
	}
	drifts := driftsOf(b, slices.Concat(w.quickSteps(b), state.deep))
	w.report(name, state.drifts, drifts)
	// A bridge that never comes to rest must not put its turn off for ever.
	if state.drifts = drifts; w.options.Enforce {
		if turn := state.contests.nextTurn(drifts); state.enforceAt.IsZero() || turn.Before(state.enforceAt) {
			state.enforceAt = turn
		}
	}
}

func (d *daemon) quickSteps(b *bridge.Bridge) []bridge.Step {
	change := b.Restore(b.Everything())
	steps := d.mirror.Plan(change)
	for _, f := range d.features {
		if f.Drift != nil {
			steps = append(steps, f.Drift(change)...)
		}
	}
	return steps
}

func (d *daemon) deepSteps(ctx context.Context, name string) (steps []bridge.Step) {
	if !d.writing.lock(ctx) {
		return nil
	}
	defer d.writing.unlock()
	d.looking.Store(true)
	defer d.looking.Store(false)
	b := d.views.get(name)
	if b == nil {
		return nil
	}
	change := b.Restore(b.Everything())
	for _, f := range d.features {
		if f.Plan != nil && f.Drift == nil {
			share, _ := f.Plan(change) // each restore logs what cannot be applied
			steps = append(steps, share...)
		}
	}
	return slices.DeleteFunc(steps, func(step bridge.Step) bool { return step.Reaffirms })
}

func driftsOf(b *bridge.Bridge, steps []bridge.Step) map[string]drift {
	drifts := map[string]drift{}
	for _, step := range steps {
		if step.Reaffirms {
			continue
		}
		setting := cmp.Or(step.Setting, step.What)
		port, remedy := portOfStep(b, step.What)
		if earlier, continues := drifts[setting]; continues {
			remedy = earlier.remedy + ", " + remedy
		}
		drifts[setting] = drift{port, remedy}
	}
	return drifts
}

// portOfStep splits a description such as "swp1: path cost 100 -> 4". No device has a colon in its name.
func portOfStep(b *bridge.Bridge, what string) (port, rest string) {
	if port, rest, _ = strings.Cut(what, ": "); b.PortByName(port) != nil {
		return port, rest
	}
	return "", what
}

func (w *driftWatch) report(name string, before, after map[string]drift) {
	line := func(d drift) []slog.Attr {
		attributes := []slog.Attr{slog.String("bridge", name)}
		if d.port != "" {
			attributes = append(attributes, slog.String("port", d.port))
		}
		return append(attributes, slog.String("setting", d.remedy))
	}
	for _, setting := range slices.Sorted(maps.Keys(before)) {
		if _, lasts := after[setting]; !lasts {
			w.log.LogAttrs(context.Background(), slog.LevelInfo, "drift has ended", line(before[setting])...)
		}
	}
	remedy := `run "bridgemibd state diff"; a reload applies the retained setting, and --enforce does so by itself`
	if w.options.Enforce {
		remedy = "--enforce will undo it"
	}
	for _, setting := range slices.Sorted(maps.Keys(after)) {
		if _, known := before[setting]; !known {
			w.log.LogAttrs(context.Background(), slog.LevelWarn, "drift: a retained setting is not in effect", append(line(after[setting]), slog.String("remedy", remedy))...)
		}
	}
}

func (w *driftWatch) tellSystemd() {
	count := 0
	for _, state := range w.bridges {
		count += len(state.drifts)
	}
	if count != w.told {
		w.told = count
		systemd.Status(w.log, fmt.Sprintf(`Drifted settings: %d (see "bridgemibd state diff")`, count))
	}
}

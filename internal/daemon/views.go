package daemon

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/persist"
)

// views joins the kernel's snapshots with the settings and the features'
// knowledge, and publishes the result for readers, which take no lock.
type views struct {
	hasContext  func(name string) bool
	profile     Profile
	features    []feature.Hooks
	setContexts func([]string)
	// contexts maps each context, "" among them, to its bridge. The map is replaced, never changed.
	contexts atomic.Pointer[map[string]*view]

	mu       sync.Mutex // guards the rest
	bridges  map[string]*view
	settings persist.Bridges
	chooser  defaultChooser
}

type view struct {
	published atomic.Pointer[bridge.Bridge]
	kernel    *bridge.Bridge
	// held keeps the states on the way through a change from being published.
	held bool
}

var noSettings = &bridge.Settings{}

func newViews(options Options, settings persist.Bridges, setContexts func([]string)) *views {
	v := &views{
		profile: options.Profile, hasContext: options.HasContext, setContexts: setContexts,
		bridges: map[string]*view{}, settings: settings,
		chooser: defaultChooser{fixed: options.Bridge, log: options.Logger},
	}
	v.contexts.Store(&map[string]*view{})
	return v
}

// get returns the bridge of a name, or for "" the default one, or nil.
func (v *views) get(context string) *bridge.Bridge {
	if view := (*v.contexts.Load())[context]; view != nil {
		return view.published.Load()
	}
	return nil
}

// all returns every bridge, by name.
func (v *views) all() []*bridge.Bridge {
	contexts := *v.contexts.Load()
	var bridges []*bridge.Bridge
	for _, name := range slices.Sorted(maps.Keys(contexts)) {
		if name != "" {
			bridges = append(bridges, contexts[name].published.Load())
		}
	}
	return bridges
}

type transition struct{ before, after *bridge.Bridge }

func (v *views) takeKernelChanges(changed []*bridge.Bridge, gone []string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	var transitions []transition
	for _, name := range gone {
		if view := v.bridges[name]; view != nil {
			transitions = append(transitions, transition{before: view.published.Load()})
			delete(v.bridges, name)
		}
	}
	namesChanged, rankChanged := len(gone) > 0, false
	for _, b := range changed {
		current := v.bridges[b.Name]
		if current == nil {
			current, namesChanged = &view{}, true
			v.bridges[b.Name] = current
		} else if rankOf(current.kernel) != rankOf(b) {
			rankChanged = true
		}
		current.kernel = b
		if !current.held {
			transitions = append(transitions, v.compose(current))
		}
	}
	if namesChanged || rankChanged {
		v.publishContexts()
	}
	v.announce(transitions...)
}

func (v *views) publishContexts() {
	contexts := maps.Clone(v.bridges)
	var candidates []*bridge.Bridge
	var named []string
	for name, view := range v.bridges {
		if v.hasContext(name) {
			candidates, named = append(candidates, view.kernel), append(named, name)
		}
	}
	if chosen := v.bridges[v.chooser.choose(candidates)]; chosen != nil {
		contexts[""] = chosen
	}
	v.contexts.Store(&contexts)
	v.setContexts(named)
}

func (v *views) compose(view *view) transition {
	before, after := view.published.Load(), new(*view.kernel)
	after.HideOwnAddresses, after.Manner = v.profile.HideOwnAddresses, v.profile.Manner
	if after.Settings = v.settings[after.Name]; after.Settings == nil {
		after.Settings = noSettings
	}
	previous := before
	for _, f := range v.features {
		if f.Overlay != nil {
			f.Overlay(after)
		}
		if f.Predecessor != nil && previous == nil {
			previous = f.Predecessor(after)
		}
	}
	after.Follow(previous, time.Now())
	view.published.Store(after)
	return transition{before, after}
}

func (v *views) announce(transitions ...transition) {
	for _, t := range transitions {
		for _, f := range v.features {
			if f.Observe != nil {
				f.Observe(t.before, t.after)
			}
		}
	}
}

// refresh publishes a bridge again, because what a feature overlays has changed.
func (v *views) refresh(name string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.refreshLocked(v.bridges[name])
}

func (v *views) refreshLocked(view *view) {
	if view != nil && !view.held {
		v.announce(v.compose(view))
	}
}

// hold freezes what readers and features see of a bridge, so that they see a
// change whole, and one that is rolled back not at all.
func (v *views) hold(name string) (release func()) {
	setHeld := func(held bool) {
		v.mu.Lock()
		defer v.mu.Unlock()
		if view := v.bridges[name]; view != nil {
			view.held = held
			v.refreshLocked(view)
		}
	}
	setHeld(true)
	return func() { setHeld(false) }
}

func (v *views) setSettings(settings persist.Bridges) {
	v.mu.Lock()
	defer v.mu.Unlock()
	before := v.settings
	v.settings = settings
	for name, view := range v.bridges {
		if before[name] != settings[name] {
			v.refreshLocked(view)
		}
	}
}

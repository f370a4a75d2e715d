package daemon

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"github.com/google/renameio/v2"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/persist"
)

// store is the retained settings as the daemon has them. It is guarded by the write lock.
type store struct {
	dir string
	// readOnly stores are read but never held.
	readOnly bool
	held     *persist.Store
	// bridges is the last that was read or written whole. The map is replaced, never changed.
	bridges persist.Bridges
	// problem is why writes are refused.
	problem error
}

// openStore fails only if another process holds the store. Any other problem leaves reads working.
func openStore(ctx context.Context, options Options) (*store, error) {
	s := &store{dir: options.StateDir, readOnly: options.ReadOnly}
	deadline := time.Now().Add(feature.StopPatience)
	for s.read(); errors.Is(s.problem, persist.ErrHeld); s.read() {
		if time.Now().After(deadline) || ctx.Err() != nil {
			return nil, fmt.Errorf("%w; stop the other bridgemibd, or give this one its own --state-dir", s.problem)
		}
		time.Sleep(feature.StopPatience / 100)
	}
	return s, nil
}

// read takes in the file as it is now, and reports whether that gave new settings.
func (s *store) read() bool {
	var bridges persist.Bridges
	changed := true
	if s.readOnly {
		bridges, s.problem = persist.Read(s.dir)
	} else {
		if s.held == nil {
			if s.held, s.problem = persist.Open(s.dir); s.problem != nil {
				return false
			}
		}
		bridges, changed, s.problem = s.held.Load()
	}
	if s.problem != nil {
		return false
	}
	s.bridges = bridges
	return changed
}

func (s *store) close() {
	if s.held != nil {
		_ = s.held.Close() // it only releases the lock
	}
}

// with returns the settings of all bridges with one's replaced.
func (s *store) with(name string, settings *bridge.Settings) persist.Bridges {
	bridges := persist.Bridges{}
	maps.Copy(bridges, s.bridges)
	bridges[name] = settings
	return bridges
}

// readStore picks up edits made by hand, so that a save never overwrites them. It returns why writes must be refused.
func (d *daemon) readStore() error {
	hadProblem := d.store.problem != nil
	if d.store.read() {
		d.views.setSettings(d.store.bridges)
	}
	if hadProblem && d.store.problem == nil {
		d.log.Info("the store is in order again; accepting writes", "file", persist.Path(d.store.dir))
		for _, b := range d.views.all() {
			d.restorer.schedule(b, b.Everything())
		}
	}
	return d.store.problem
}

// thenSave ends some steps with the writing of the store. A link that was shut cannot be unshut
// without a trace, so a full or read-only disk is found out before the first of them.
func (d *daemon) thenSave(steps []bridge.Step, after persist.Bridges) []bridge.Step {
	save := d.saveStep(after)
	if len(steps) == 0 || reflect.DeepEqual(after, d.store.bridges) {
		return append(steps, save)
	}
	rehearsal := bridge.Step{What: save.What, Do: func() error { return rehearseSave(persist.Path(d.store.dir), after) }}
	return slices.Concat([]bridge.Step{rehearsal}, steps, []bridge.Step{save})
}

// rehearseSave writes the file beside the store, unsynced, and removes it.
func rehearseSave(path string, bridges persist.Bridges) error {
	contents, err := persist.Encode(bridges)
	if err != nil {
		return err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)))
	if err == nil {
		_, err = file.Write(contents)
		err = errors.Join(err, file.Cleanup())
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// saveStep writes the settings of all bridges.
func (d *daemon) saveStep(after persist.Bridges) bridge.Step {
	before := d.store.bridges
	var undo func() error
	publish := func(bridges persist.Bridges, err error) error {
		if err == nil {
			d.store.bridges = bridges
			d.views.setSettings(bridges)
		}
		return err
	}
	return bridge.Step{
		What: "retaining the settings",
		Do: func() (err error) {
			d.devices.claim(after)
			undo, err = d.store.held.Save(after)
			return publish(after, err)
		},
		Undo: func() error { return publish(before, undo()) },
	}
}

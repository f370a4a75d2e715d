package filtering

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bootfile"
)

// memory is a file of what must outlive the agent but not the bridge device.
// It is private to the agent, exists only while something is installed, and
// is not synced, because a reboot voids it.
type memory struct{ dir string }

type memoryFile struct {
	// Network tells one boot, and one network namespace, from another.
	Network string                 `json:"network"`
	Bridges map[string]bridgeNotes `json:"bridges"`
}

type bridgeNotes struct {
	IfIndex   int32                       `json:"ifIndex"`
	Transient bridge.StaticSettings       `json:"untilReset,omitempty"`
	Listeners []listenerNote              `json:"listeners,omitempty"`
	Routers   map[int32]bridge.RouterMode `json:"formerRouterModes,omitempty"`
}

type listenerNote struct {
	bridge.GroupPort
	Aliases uint32 `json:"aliases"`
}

func (m memory) path() string { return filepath.Join(m.dir, "filtering.json") }

func (m memory) load() (map[string]state, error) {
	var file memoryFile
	contents, err := os.ReadFile(m.path())
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(contents) == 0 {
		return nil, nil
	} else if err == nil {
		err = json.Unmarshal(contents, &file)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", m.path(), err)
	}
	kernel, err := bootfile.Kernel()
	if err != nil {
		return nil, err
	}
	current := file.Network == kernel
	states := map[string]state{}
	for name, notes := range file.Bridges {
		if !current {
			notes = bridgeNotes{} // only the table can be there, from a saved ruleset
		}
		filters := &bridge.Filters{Transient: notes.Transient}
		filters.Claims = bridge.Claims{Listeners: map[bridge.GroupPort]uint32{}, Routers: notes.Routers}
		for i := range filters.Transient {
			filters.Transient[i].Lifetime = bridge.UntilReset
		}
		for _, l := range notes.Listeners {
			filters.Listeners[l.GroupPort] = l.Aliases
		}
		states[name] = state{ifIndex: notes.IfIndex, filters: filters, inUse: true}
	}
	return states, nil
}

func (m memory) save(states map[string]state) error {
	if len(states) == 0 {
		return bootfile.Remove(m.path())
	}
	kernel, err := bootfile.Kernel()
	if err != nil {
		return err
	}
	file := memoryFile{Network: kernel, Bridges: map[string]bridgeNotes{}}
	for name, s := range states {
		notes := bridgeNotes{IfIndex: s.ifIndex, Transient: s.filters.Transient, Routers: s.filters.Routers}
		for _, at := range sortedGroupPorts(s.filters.Listeners) {
			notes.Listeners = append(notes.Listeners, listenerNote{at, s.filters.Listeners[at]})
		}
		file.Bridges[name] = notes
	}
	contents, err := json.Marshal(file)
	if err != nil {
		return err
	}
	return bootfile.Write(m.path(), contents)
}

func sortedGroupPorts(listeners map[bridge.GroupPort]uint32) []bridge.GroupPort {
	return slices.SortedFunc(maps.Keys(listeners), func(a, b bridge.GroupPort) int {
		return cmp.Or(cmp.Compare(a.VID, b.VID), bytes.Compare(a.Address[:], b.Address[:]), cmp.Compare(a.IfIndex, b.IfIndex))
	})
}

package vlanoptions

import (
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bootfile"
)

// Shelf keeps the options of the VLANs that the agent has taken from a device, until it gives them back.
// They outlive the agent but not the boot, after which the network's configuration sets them anew.
// It is for one goroutine at a time.
type Shelf struct {
	path string
	log  *slog.Logger
	// devices is by ifIndex, and nil until the file has been read.
	devices map[int32]ByVLAN
}

type shelfFile struct {
	Network string           `json:"network"`
	Devices map[int32]ByVLAN `json:"devices"`
}

// NewShelf returns a shelf with its file in a directory, or with "" one that is in memory only.
func NewShelf(dir string, log *slog.Logger) *Shelf {
	if dir == "" {
		return &Shelf{devices: map[int32]ByVLAN{}}
	}
	return &Shelf{path: filepath.Join(dir, "vlan-options.json"), log: log}
}

// Get returns what is kept for some of a device's VLANs.
func (s *Shelf) Get(ifIndex int32, vlans bridge.VLANSet) ByVLAN {
	s.load()
	kept := maps.Clone(s.devices[ifIndex])
	maps.DeleteFunc(kept, func(vid bridge.VID, _ Options) bool { return !vlans.Has(vid) })
	return kept
}

// Put replaces what is kept for some of a device's VLANs with those VLANs' share of options.
func (s *Shelf) Put(ifIndex int32, vlans bridge.VLANSet, options ByVLAN) {
	s.load()
	next := ByVLAN{}
	for vid, o := range s.devices[ifIndex] {
		if !vlans.Has(vid) {
			next[vid] = o
		}
	}
	for vid, o := range options {
		if vlans.Has(vid) && len(o) > 0 {
			next[vid] = o
		}
	}
	if maps.EqualFunc(next, s.devices[ifIndex], maps.Equal) {
		return
	}
	if s.devices[ifIndex] = next; len(next) == 0 {
		delete(s.devices, ifIndex)
	}
	// The undo of a SET that fails for a bad disk needs only what is in memory.
	if err := s.save(); err != nil {
		s.log.Warn("cannot note the options of VLANs; a restart of the agent would lose those that are out of the kernel", "error", err)
	}
}

// Prune drops the devices that are gone, from the next time that the file is written.
func (s *Shelf) Prune(exists func(ifIndex int32) bool) {
	s.load()
	maps.DeleteFunc(s.devices, func(ifIndex int32, _ ByVLAN) bool { return !exists(ifIndex) })
}

func (s *Shelf) load() {
	if s.devices != nil {
		return
	}
	s.devices = map[int32]ByVLAN{}
	contents, err := os.ReadFile(s.path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(contents) == 0 {
		return
	}
	var file shelfFile
	network, unknown := bootfile.Kernel()
	if err = errors.Join(err, unknown, json.Unmarshal(contents, &file)); err != nil {
		s.log.Warn("cannot read the options of the VLANs that are out of the kernel; they return without them", "file", s.path, "error", err)
	} else if file.Network == network {
		maps.Copy(s.devices, file.Devices)
	}
}

func (s *Shelf) save() error {
	if s.path == "" {
		return nil
	}
	if len(s.devices) == 0 {
		return bootfile.Remove(s.path)
	}
	network, err := bootfile.Kernel()
	if err != nil {
		return err
	}
	contents, err := json.Marshal(shelfFile{network, s.devices})
	if err != nil {
		return err
	}
	return bootfile.Write(s.path, contents)
}

package garp

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bootfile"
)

// Ledger is what GARP may have in the kernel. Its maps are replaced, never changed.
type Ledger struct {
	// VLANs holds the memberships that GVRP added, by the ifIndex of the bridge and then of the port.
	VLANs map[int32]PortVLANs `json:"vlans,omitempty"`
	// Tables holds the names of the bridges that have nftables rules for GARP.
	Tables map[string]bool `json:"tables,omitempty"`
}

// PortVLANs holds VLANs by the port's ifIndex.
type PortVLANs map[int32]bridge.VLANSet

// WithVLANs returns the ledger with one bridge's memberships replaced.
func (l Ledger) WithVLANs(ifIndex int32, vlans PortVLANs) *Ledger {
	l.VLANs = replace(l.VLANs, ifIndex, vlans, len(vlans) > 0)
	return &l
}

// WithTable returns the ledger with a bridge's rules noted, or not.
func (l Ledger) WithTable(name string, has bool) *Ledger {
	l.Tables = replace(l.Tables, name, true, has)
	return &l
}

func replace[K comparable, V any](m map[K]V, key K, value V, present bool) map[K]V {
	changed := map[K]V{}
	maps.Copy(changed, m)
	if changed[key] = value; !present {
		delete(changed, key)
	}
	return changed
}

// Journal keeps a Ledger in a file, so that a new agent can withdraw what a
// dead one registered. The file is never synced: it need outlive only the
// process, since what it lists ends with the kernel.
type Journal struct {
	path string
	// written is the file's content as far as we know, and nil for no file.
	written []byte
}

type journalFile struct {
	// Kernel names the boot and the network namespace in which the ifIndexes mean something.
	Kernel string `json:"kernel"`
	Ledger
}

// NewJournal returns the journal of a state directory.
func NewJournal(dir string) *Journal { return &Journal{path: filepath.Join(dir, "registrations.json")} }

// Read returns what an earlier agent has left in this kernel. With an error, that is an empty ledger.
func (j *Journal) Read() (*Ledger, error) {
	contents, err := os.ReadFile(j.path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ENOTDIR) {
		return &Ledger{}, nil
	} else if err != nil {
		return &Ledger{}, err
	}
	j.written = append([]byte{}, contents...)
	var file journalFile
	if err := json.Unmarshal(contents, &file); err != nil {
		return &Ledger{}, fmt.Errorf("%s: %w", j.path, err)
	}
	if kernel, err := bootfile.Kernel(); err != nil || kernel != file.Kernel {
		return &Ledger{}, err
	}
	return &file.Ledger, nil
}

// Write replaces the file atomically, or for an empty ledger removes it.
func (j *Journal) Write(ledger *Ledger) error {
	if len(ledger.VLANs)+len(ledger.Tables) == 0 {
		return j.remove()
	}
	kernel, err := bootfile.Kernel()
	if err != nil {
		return err
	}
	contents, err := json.Marshal(journalFile{Kernel: kernel, Ledger: *ledger})
	if err != nil || bytes.Equal(contents, j.written) {
		return err
	}
	if err := bootfile.Write(j.path, contents); err != nil {
		return fmt.Errorf("cannot write the journal of registrations: %w", err)
	}
	j.written = contents
	return nil
}

func (j *Journal) remove() error {
	if j.written == nil {
		return nil
	}
	if err := bootfile.Remove(j.path); err != nil {
		return fmt.Errorf("cannot remove the journal of registrations: %w", err)
	}
	j.written = nil
	return nil
}

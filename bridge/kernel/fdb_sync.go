package kernel

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// The kernel resumes an FDB dump by counting entries, and flags nothing when
// one is removed meanwhile: the dump silently skips a neighbour. So a dump
// that was disturbed is followed by others that only fill gaps, until one is
// undisturbed or fruitlessDumps in a row find nothing new.
const (
	fruitlessDumps = 2
	// dumpDutyCycle keeps repeated dumps to a tenth of the time.
	dumpDutyCycle = 10
	minDumpPause  = 100 * time.Millisecond
)

// fdbSync is the state of the background dumps.
type fdbSync struct {
	// untrusted is set when events were lost, so that the databases may hold stale entries.
	untrusted bool
	dumping   bool
	// journal has the events that arrived during the dump.
	journal   []entryEvent
	disturbed bool
}

func (m *Mirror) applyEntry(event entryEvent) {
	displaced := m.state.putEntry(event)
	if m.fdb.dumping {
		m.fdb.journal = append(m.fdb.journal, event)
		m.fdb.disturbed = m.fdb.disturbed || displaced
	}
}

func (m *Mirror) keepEntriesWhole(ctx context.Context) {
	var again <-chan time.Time
	fruitless := 0
	for {
		select {
		case <-ctx.Done():
			return
		case <-m.dumpWanted:
		case <-again:
		}
		started := time.Now()
		disturbed, fruitful := m.dumpEntries(ctx)
		if fruitless++; fruitful {
			fruitless = 0
		}
		if again = nil; disturbed && fruitless < fruitlessDumps {
			again = time.After(max(minDumpPause, dumpDutyCycle*time.Since(started)))
		}
	}
}

// dumpEntries runs one dump with the lock released, and merges it with the events of that time.
func (m *Mirror) dumpEntries(ctx context.Context) (disturbed, fruitful bool) {
	m.dumping.Lock()
	defer m.dumping.Unlock()
	m.mu.Lock()
	replace, began := m.fdb.untrusted, time.Now()
	requests, spared := m.planDump()
	m.fdb = fdbSync{dumping: true}
	m.mu.Unlock()

	dumped := newDump()
	var err error
	for _, request := range requests {
		if failure := m.dumps.execute(request, dumped.take); !errors.Is(failure, unix.ENODEV) {
			err = cmp.Or(err, failure)
		}
	}
	cost := time.Since(began)

	m.mu.Lock()
	defer m.mu.Unlock()
	m.catchUp(syncEventLimit)
	outcome := m.fdb
	m.fdb = fdbSync{untrusted: outcome.untrusted || replace && err != nil}
	if err != nil {
		if ctx.Err() == nil {
			m.config.Logger.Warn("cannot read the forwarding database (retrying)", "error", err)
		}
		return true, true
	}
	if replace && len(spared) > 0 {
		m.carryOver(spared, dumped)
	}
	for _, event := range dumped.marked {
		m.state.noteMark(event)
	}
	for _, event := range outcome.journal {
		outcome.disturbed = event.applyTo(dumped.of(event.master)) || outcome.disturbed
	}
	m.state.dropHidden(dumped)
	for ifIndex, b := range m.state.bridges {
		if replace {
			b.fdb = dumped.of(ifIndex)
		} else if !fillGaps(b.fdb, dumped.of(ifIndex)) {
			continue
		}
		fruitful = true
		b.chip.rebuild(b.fdb)
		m.state.touchFDB(b)
	}
	first := !m.isReady()
	if devices := m.state.bridgedChipPorts(); first && len(devices) > 0 {
		for _, device := range devices {
			m.state.putChipReading(device, dumped.own[device])
		}
		m.chips.finish(began, cost)
	}
	if m.publishNow(); first {
		close(m.ready)
	}
	return outcome.disturbed, fruitful
}

// planDump spares the chips after the first dump, without which static entries on their ports would be unknown.
func (m *Mirror) planDump() (requests []*nl.NetlinkRequest, spared map[int32]int32) {
	if len(m.state.chipPorts) == 0 || !m.isReady() {
		return []*nl.NetlinkRequest{dumpEntries()}, nil
	}
	for ifIndex, b := range m.state.bridges {
		requests = append(requests, dumpEntriesOf(ifIndex))
		for port := range b.ports {
			if _, onChip := m.state.chipPorts[port]; !onChip {
				requests = append(requests, dumpEntriesOf(port))
			}
		}
	}
	return requests, maps.Clone(m.state.chipPorts)
}

// carryOver keeps the entries of ports that a dump has spared, until a reading of their chip can tell.
func (m *Mirror) carryOver(spared map[int32]int32, into *dump) {
	for ifIndex, b := range m.state.bridges {
		for entry := range b.fdb.All() {
			_, moved := into.of(ifIndex).Get(entry.VID, entry.Address)
			if _, onChip := spared[entry.IfIndex]; onChip && !moved {
				into.of(ifIndex).Put(entry)
			}
		}
	}
	for device := range spared {
		m.unsureChipPorts[device] = true
	}
	m.chips.demand()
}

// dump is what the kernel has answered.
type dump struct {
	// databases are by their bridge's ifIndex, and own, the entries that a device keeps for itself, by the device's.
	databases map[int32]*bridge.FDB
	own       map[int32][]bridge.Entry
	// marked has, for each port, one entry that a chip has taken.
	marked map[int32]entryEvent
}

func newDump() *dump {
	return &dump{map[int32]*bridge.FDB{}, map[int32][]bridge.Entry{}, map[int32]entryEvent{}}
}

func (d *dump) take(reply message) error {
	event, self, err := decodeAnyEntry(reply)
	switch {
	case !event.Address.IsHost():
	case self && event.Kind != bridge.Own: // permanent ones are the address filter that any network card has
		d.own[event.IfIndex] = append(d.own[event.IfIndex], event.Entry)
	case !self && event.master != 0:
		if event.applyTo(d.of(event.master)); event.offloaded {
			d.marked[event.IfIndex] = event
		}
	}
	return err
}

func (d *dump) of(ifIndex int32) *bridge.FDB {
	if d.databases[ifIndex] == nil {
		d.databases[ifIndex] = &bridge.FDB{}
	}
	return d.databases[ifIndex]
}

func fillGaps(live, dumped *bridge.FDB) (filled bool) {
	for entry := range dumped.All() {
		if _, found := live.Get(entry.VID, entry.Address); !found {
			live.Put(entry)
			filled = true
		}
	}
	return filled
}

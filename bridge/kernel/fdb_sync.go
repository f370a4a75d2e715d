package kernel

import (
	"context"
	"time"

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
	m.mu.Lock()
	replace := m.fdb.untrusted
	m.fdb = fdbSync{dumping: true}
	m.mu.Unlock()

	dumped := databases{}
	err := m.dumps.execute(dumpEntries(), func(reply message) error {
		event, relevant, err := decodeEntry(reply)
		if relevant {
			event.applyTo(dumped.of(event.master))
		}
		return err
	})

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
	for _, event := range outcome.journal {
		outcome.disturbed = event.applyTo(dumped.of(event.master)) || outcome.disturbed
	}
	for ifIndex, b := range m.state.bridges {
		if replace {
			b.fdb = dumped.of(ifIndex)
		} else if !fillGaps(b.fdb, dumped.of(ifIndex)) {
			continue
		}
		fruitful = true
		m.state.touchFDB(b)
	}
	m.publishNow()
	select {
	case <-m.ready:
	default:
		close(m.ready)
	}
	return outcome.disturbed, fruitful
}

// databases are forwarding databases by their bridge's ifIndex.
type databases map[int32]*bridge.FDB

func (d databases) of(ifIndex int32) *bridge.FDB {
	if d[ifIndex] == nil {
		d[ifIndex] = &bridge.FDB{}
	}
	return d[ifIndex]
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

package kernel

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// WantHosts tells that somebody reads the forwarding database of a bridge with offloaded ports, which is all that makes
// the mirror read a chip. It may wait briefly for a reading, and then reports true: a newer snapshot may be published.
func (m *Mirror) WantHosts() (waited bool) { return m.chips.request() }

// AwaitHosts is WantHosts that also waits for a slow chip. It reports false if the context ends first.
func (m *Mirror) AwaitHosts(ctx context.Context) bool { return m.chips.await(ctx) }

func (m *Mirror) readChips(ctx context.Context) {
	devices := func() []int32 {
		m.mu.Lock()
		defer m.mu.Unlock()
		return m.state.bridgedChipPorts()
	}
	m.chips.run(ctx, devices, func(device int32) {
		if err := m.readChipPort(device); err != nil && !errors.Is(err, unix.ENODEV) {
			m.config.Logger.Warn("cannot read a switch chip's addresses", "ifindex", device, "error", err)
		}
	})
}

// readChipPort also takes the bridge's entries on that port, since no dump gives those without reading the chip.
func (m *Mirror) readChipPort(device int32) error {
	m.dumping.Lock()
	defer m.dumping.Unlock()
	m.mu.Lock()
	m.fdb.dumping = true
	replace := m.unsureChipPorts[device]
	delete(m.unsureChipPorts, device)
	m.mu.Unlock()

	dumped := newDump()
	err := m.dumps.execute(dumpEntriesOf(device), dumped.take)

	m.mu.Lock()
	defer m.mu.Unlock()
	m.catchUp(syncEventLimit)
	journal := m.fdb.journal
	m.fdb = fdbSync{untrusted: m.fdb.untrusted}
	if err != nil {
		m.unsureChipPorts[device] = m.unsureChipPorts[device] || replace
		return err
	}
	if p := m.state.ports[device]; p != nil {
		b := p.bridge
		for _, event := range journal {
			event.applyTo(dumped.of(event.master))
		}
		if changed := replace && dropMissing(b.fdb, dumped.of(b.ifIndex), device); fillGaps(b.fdb, dumped.of(b.ifIndex)) || changed {
			b.chip.rebuild(b.fdb)
			m.state.touchFDB(b)
		}
	}
	m.state.putChipReading(device, dumped.own[device])
	m.publish()
	return nil
}

// dropMissing removes the entries on a port that a dump of it does not have.
func dropMissing(live, dumped *bridge.FDB, port int32) (dropped bool) {
	for entry := range live.Snapshot().All() {
		if now, found := dumped.Get(entry.VID, entry.Address); entry.IfIndex == port && (!found || now != entry) {
			live.Delete(entry.VID, entry.Address)
			dropped = true
		}
	}
	return dropped
}

// chipPatience is how long a driver has to take a static entry, which it does after netlink has said yes.
const chipPatience = 2 * time.Second

// planConfirmation returns the step that fails unless the kernel marks each new static entry on an offloaded port as taken.
func (m *Mirror) planConfirmation(change bridge.Change) []bridge.Step {
	var pins []bridge.Entry
	for _, c := range change.Entries {
		if c.After != nil && c.After.Kind == bridge.Static && isOffloaded(change.After, c.After) {
			pins = append(pins, *c.After)
		}
	}
	if pins == nil {
		return nil
	}
	return []bridge.Step{{What: "have the switch chip take the static entries", Reaffirms: true, Do: func() error {
		deadline := time.Now().Add(chipPatience)
		for _, pin := range pins {
			for ; !m.isMarked(pin); time.Sleep(chipPatience / 100) {
				if time.Now().After(deadline) {
					return fmt.Errorf("it did not take %v; its table may be full, see dmesg", bridge.StaticKey{VID: pin.VID, Address: pin.Address})
				}
			}
		}
		return nil
	}}}
}

func isOffloaded(b *bridge.Bridge, entry *bridge.Entry) bool {
	port := b.PortByIfIndex(entry.IfIndex)
	return port != nil && port.Offloaded
}

// isMarked asks the bridge about one entry, which does not read the chip.
func (m *Mirror) isMarked(entry bridge.Entry) (marked bool) {
	_ = m.commands.execute(getEntry(entry), func(reply message) error { // an entry that cannot be read is not marked
		event, _, err := decodeEntry(reply)
		marked = event.offloaded
		return err
	})
	return marked
}

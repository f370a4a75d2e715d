package kernel

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

const (
	// batchPause lets events gather under churn, so that the cost of a snapshot
	// is shared by many. An event on a quiet bridge is published at once.
	batchPause = 4 * time.Millisecond
	// The limits keep an endless storm from holding up publication, or a SET.
	batchEventLimit = 4096
	syncEventLimit  = 65536
)

// follow applies events, and polls for what has none.
func (m *Mirror) follow(ctx context.Context) {
	for due := time.Now(); ctx.Err() == nil; {
		m.events.wait(time.Until(due))
		m.mu.Lock()
		events := m.catchUp(batchEventLimit)
		if events > 0 {
			m.poller.stir(*m.lastTick.Load())
		}
		if now := time.Now(); !now.Before(m.poller.due) {
			m.poll(&m.poller, now)
			m.lastTick.Store(&now)
		}
		due = m.poller.due
		m.publish()
		m.mu.Unlock()
		if 0 < events && events < batchEventLimit {
			time.Sleep(batchPause)
		}
	}
}

// catchUp applies waiting events, up to a limit, and asks for what they leave open. It returns their number.
func (m *Mirror) catchUp(limit int) int {
	count := 0
	for ; count < limit; count++ {
		datagram, err := m.events.receive()
		if errors.Is(err, unix.EAGAIN) {
			break
		}
		if err == nil {
			err = m.applyDatagram(datagram)
		}
		if err != nil && !m.lost {
			m.config.Logger.Warn("missed kernel events; reading the bridges again", "cause", err)
			m.lost = true
		}
	}
	// After an overflow the kernel drops all events until the socket is empty, so only then is a dump of use.
	if count < limit {
		if err := m.askAfterEvents(); err != nil && !errors.Is(err, errDumpInterrupted) {
			m.config.Logger.Warn("cannot read the kernel's bridges (retrying)", "error", err)
		}
	}
	return count
}

func (m *Mirror) askAfterEvents() (err error) {
	newBridges, routersChanged := m.newBridges, m.routersChanged
	m.newBridges, m.routersChanged = nil, false
	if m.lost {
		err = m.reload()
	} else {
		// A new bridge's own VLAN is announced before the bridge is.
		for _, ifIndex := range newBridges {
			err = errors.Join(err, m.reloadVLANs(ifIndex))
		}
		if routersChanged {
			err = errors.Join(err, m.reloadMulticast())
		}
	}
	m.lost = err != nil
	return err
}

func (m *Mirror) applyDatagram(datagram []byte) error {
	var d decoder
	for event := range d.messages(datagram) {
		if err := m.apply(event); err != nil {
			return err
		}
	}
	return d.err
}

func (m *Mirror) apply(event message) error {
	switch event.kind {
	case unix.RTM_NEWNEIGH, unix.RTM_DELNEIGH:
		entry, relevant, err := decodeEntry(event)
		if relevant {
			m.applyEntry(entry)
		}
		return err
	case unix.RTM_NEWLINK, unix.RTM_DELLINK:
		l, err := decodeLink(event.body)
		if err == nil {
			m.applyLink(l, event.kind == unix.RTM_DELLINK)
		}
		return err
	case unix.RTM_NEWVLAN, unix.RTM_DELVLAN:
		ifIndex, ranges, err := decodeVLANs(event.body, nil)
		if err == nil {
			m.applyVLANs(ifIndex, ranges, event.kind == unix.RTM_DELVLAN)
		}
		return err
	case unix.RTM_NEWMDB, unix.RTM_DELMDB:
		part, err := decodeMulticast(event.body)
		if err == nil {
			m.state.putListeners(part, event.kind == unix.RTM_DELMDB)
			// A router event does not say which IP version was heard.
			m.routersChanged = m.routersChanged || len(part.routers) > 0
		}
		return err
	}
	return nil
}

func (m *Mirror) applyLink(l link, deleted bool) {
	switch {
	case l.family == unix.AF_BRIDGE && deleted:
		if l.port != nil {
			m.state.removePort(l.ifIndex)
		}
	case l.family == unix.AF_BRIDGE:
		m.state.putBridgeLink(l, time.Now())
		m.counters.vlans.Forget(l.ifIndex)
		m.counters.transitions.Forget(l.ifIndex)
	case deleted:
		m.state.removeLink(l.ifIndex)
		m.fdb.disturbed = true
	case l.bridge != nil:
		b := m.state.bridgeAt(l.ifIndex)
		before := b.link.bridge
		m.routersChanged = m.routersChanged || b.snoopsPerVLAN() || l.bridge.snoopsPerVLAN
		m.state.putLink(l, time.Now())
		if before == nil {
			m.newBridges = append(m.newBridges, l.ifIndex)
		} else if before.id != l.bridge.id {
			b.portsStale = true
		}
	default:
		m.state.putLink(l, time.Now())
	}
}

func (m *Mirror) applyVLANs(ifIndex int32, ranges []vlanRange, deleted bool) {
	m.state.editMembership(ifIndex, func(before bridge.Membership) bridge.Membership {
		if deleted {
			return withoutVLANs(before, vlansOf(ranges))
		}
		return withVLANs(before, ranges)
	})
	m.counters.vlans.Forget(ifIndex)
	m.noteVLANSnooping(ifIndex)
}

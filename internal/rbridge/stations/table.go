// Package stations knows behind which RBridge each remote address lives (RFC 6325, 4.8).
// Local addresses are the bridge's business, and count here only as rivals.
package stations

import (
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
)

// Limit is the most addresses that are learned from frames, and also the most from ESADI.
const Limit = 1 << 16

// Key is an address in a VLAN.
type Key struct {
	VLAN    bridge.VID
	Address bridge.MAC
}

// Local says how the bridge knows an address.
type Local uint8

// The ways.
const (
	Unknown Local = iota
	Learned
	Static
	// Own addresses are the switch's, and yield to nothing.
	Own
)

// Policy is the configuration of learning.
type Policy struct {
	Native, Decapsulated, Static uint8
	Ageing                       time.Duration
	NoLearning                   bridge.VLANSet
	// Local is called from any goroutine.
	Local func(Key) Local
}

// outranks reports whether what the bridge knows beats a remote claim. Of two that are learned and equally
// confident, the newer wins.
func (p *Policy) outranks(local Local, confidence uint8, claimIsNewer bool) bool {
	return local == Own || local == Static && p.Static >= confidence ||
		local == Learned && (p.Native > confidence || p.Native == confidence && !claimIsNewer)
}

// Claim is what ESADI says of an address.
type Claim struct {
	Nickname   bridge.Nickname
	Confidence uint8
}

// sighting is an address that was learned from frames.
type sighting struct {
	nickname bridge.Nickname
	serial   uint32
	// expires is a clock.Time.
	expires atomic.Int64
	// disputed is set if the bridge had the address too at the last sweep.
	disputed bool
}

// Table may be used from any goroutine.
type Table struct {
	policy atomic.Pointer[Policy]
	// now is the time of the last sweep, which spares each frame a look at the clock.
	now     atomic.Int64
	refused atomic.Uint64
	changed func()

	mu      sync.RWMutex
	learned map[Key]*sighting
	claimed map[Key]Claim
	serial  uint32
}

// New returns an empty table. It calls changed, which must be quick, when Rows may have a new answer.
func New(changed func()) *Table {
	t := &Table{changed: changed, learned: map[Key]*sighting{}}
	t.policy.Store(&Policy{Local: func(Key) Local { return Unknown }})
	return t
}

// SetPolicy also tells that Policy.Local has new answers.
func (t *Table) SetPolicy(p Policy) {
	t.policy.Store(&p)
	t.changed()
}

// SetClaims replaces all that ESADI says. The map is kept.
func (t *Table) SetClaims(claims map[Key]Claim) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.claimed = claims
	t.changed()
}

// Refused counts the frames whose source was not learned because the table was full.
func (t *Table) Refused() uint64 { return t.refused.Load() }

// Learn takes note of a decapsulated frame's source.
func (t *Table) Learn(key Key, ingress bridge.Nickname) {
	p := t.policy.Load()
	if p.NoLearning.Has(key.VLAN) {
		return
	}
	expires := t.now.Load() + int64(p.Ageing)
	t.mu.RLock()
	s, full := t.learned[key], len(t.learned) >= Limit
	t.mu.RUnlock()
	switch {
	case s != nil && s.nickname == ingress:
		s.expires.Store(expires)
	case s == nil && full:
		t.refused.Add(1)
	case !p.outranks(p.Local(key), p.Decapsulated, true):
		t.add(key, ingress, expires)
	}
}

func (t *Table) add(key Key, ingress bridge.Nickname, expires int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.learned[key] != nil || len(t.learned) < Limit {
		t.serial++
		s := &sighting{nickname: ingress, serial: t.serial}
		s.expires.Store(expires)
		t.learned[key] = s
		t.changed()
	}
}

// Egress returns the nickname to which frames for an address go, or 0.
func (t *Table) Egress(key Key) bridge.Nickname {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.best(t.policy.Load(), key).Nickname
}

// Sweep ages the addresses, and drops those that have turned up locally. Call it about once a second.
func (t *Table) Sweep(now clock.Time) {
	t.now.Store(int64(now))
	p := t.policy.Load()
	t.drop(func(key Key, s *sighting) bool {
		// The bridge goes on knowing an address for a moment after it has moved away.
		local, isNewer := p.Local(key), !s.disputed
		s.disputed = local != Unknown
		return int64(now) >= s.expires.Load() || p.outranks(local, p.Decapsulated, isNewer)
	})
}

// Revise limits the life of learned addresses, after a change in the campus. With a limit of 0 they go at once.
func (t *Table) Revise(limit func(bridge.VID, bridge.Nickname) time.Duration) {
	type group struct {
		vlan     bridge.VID
		nickname bridge.Nickname
	}
	limits, now := map[group]time.Duration{}, t.now.Load()
	t.drop(func(key Key, s *sighting) bool {
		g := group{key.VLAN, s.nickname}
		life, known := limits[g]
		if !known {
			life = limit(g.vlan, g.nickname)
			limits[g] = life
		}
		if int64(life) < s.expires.Load()-now {
			s.expires.Store(now + int64(life))
		}
		return life == 0
	})
}

func (t *Table) drop(unwanted func(Key, *sighting) bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	before := len(t.learned)
	for key, s := range t.learned {
		if unwanted(key, s) {
			delete(t.learned, key)
		}
	}
	if len(t.learned) != before {
		t.changed()
	}
}

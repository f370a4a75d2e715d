// Package esadi tells the other RBridges of a VLAN which addresses live here, and hears of theirs (RFC 7357). It does no I/O.
package esadi

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/flood"
	"bridgemibd/internal/rbridge/wire"
)

// maxConfidence leaves the highest to static entries.
const maxConfidence = 254

// assumed are the parameters of a peer whose first LSP is not known.
var assumed = wire.ESADIParameters{Priority: 0x40, CSNPSeconds: 30}

// Settings are an instance's.
type Settings struct {
	wire.ESADIParameters
	Confidence uint8
}

// Peer is another RBridge that takes part, and that data can reach.
type Peer struct {
	System   wire.SystemID
	Nickname bridge.Nickname
	Cost     uint64
}

// Instance is the protocol in one VLAN.
type Instance struct {
	self     wire.SystemID
	settings Settings
	database *flood.Database
	circuit  *flood.Circuit
	peers    map[wire.SystemID]Peer
	drb      wire.SystemID
	changed  bool
}

// New returns an instance that has no peers. It is silent until it has.
func New(self wire.SystemID, budget *flood.Budget, send func(pdu []byte)) *Instance {
	i := &Instance{self: self, drb: self, database: flood.New(wire.CircuitScope, self, budget)}
	i.circuit = i.database.Attach(flood.Virtual, func(pdu []byte) {
		if len(i.peers) > 0 {
			send(pdu)
		}
	})
	return i
}

// DRB returns the RBridge that sends the CSNPs.
func (i *Instance) DRB() wire.SystemID { return i.drb }

// SetPeers also forgets all that former peers have said.
func (i *Instance) SetPeers(now clock.Time, peers []Peer) {
	before := i.peers
	i.peers = make(map[wire.SystemID]Peer, len(peers))
	anyNew := false
	for _, peer := range peers {
		old, known := before[peer.System]
		i.peers[peer.System], i.changed, anyNew = peer, i.changed || old != peer, anyNew || !known
	}
	i.database.Forget(func(e *flood.Entry) bool { return !i.takesPart(e.ID.System()) })
	if i.elect(now); anyNew {
		i.circuit.Welcome(now)
	}
}

func (i *Instance) takesPart(system wire.SystemID) bool {
	_, isPeer := i.peers[system]
	return isPeer || system == i.self
}

// Announce makes these the settings and the local addresses. It issues only the LSPs that differ.
func (i *Instance) Announce(now clock.Time, settings Settings, addresses []bridge.MAC) {
	i.settings = settings
	var fragments []flood.Fragment
	for number, body := range wire.ESADIFragments(settings.ESADIParameters, min(settings.Confidence, maxConfidence), addresses) {
		fragments = append(fragments, flood.Fragment{ID: i.self.Node(0).Fragment(number), Body: body, Urgent: number == 0})
	}
	i.database.Originate(now, fragments)
}

// Leave withdraws all that was announced, and gives back the budget. The instance is then of no more use.
func (i *Instance) Leave(now clock.Time) {
	i.database.Originate(now, nil)
	i.database.Advance(now)
	i.database.Forget(func(*flood.Entry) bool { return true })
}

// Receive takes an ESADI PDU.
func (i *Instance) Receive(now clock.Time, data []byte) error {
	header, _, err := wire.DecodeHeader(data)
	if err != nil || header.Scope != wire.CircuitScope || len(i.peers) == 0 {
		return err
	}
	if header.Kind == wire.KindLSP {
		lsp, pdu, err := wire.DecodeLSP(data)
		if err != nil || !i.takesPart(lsp.ID.System()) {
			return err
		}
		return i.circuit.ReceiveLSP(now, lsp, pdu)
	}
	snp, err := wire.DecodeSNP(data)
	if _, isPeer := i.peers[snp.Source]; err == nil && isPeer {
		snp.Summaries = slices.DeleteFunc(snp.Summaries, func(s wire.Summary) bool { return !i.takesPart(s.ID.System()) })
		i.circuit.ReceiveSNP(now, snp)
	}
	return err
}

// Advance does what is due. It returns when more will be, and whether Offers or DRB may have a new answer.
func (i *Instance) Advance(now clock.Time) (due clock.Time, changed bool) {
	due = i.database.Advance(now)
	if i.database.TakeChanged() {
		i.elect(now)
		due, i.changed = i.database.Advance(now), true
	}
	changed, i.changed = i.changed, false
	return due, changed
}

// elect follows RFC 7357, 3 and 4.4.
func (i *Instance) elect(now clock.Time) {
	told := map[wire.SystemID]wire.ESADIParameters{}
	for e := range i.database.All() {
		if system := e.ID.System(); e.ID == system.Node(0).Fragment(0) && e.Content.Circuit.ESADI != nil {
			told[system] = *e.Content.Circuit.ESADI
		}
	}
	drb, best := i.self, i.settings.ESADIParameters
	for system := range i.peers {
		parameters, known := told[system]
		if !known {
			parameters = assumed
		}
		if cmp.Or(cmp.Compare(parameters.Priority, best.Priority), cmp.Compare(system, drb)) > 0 {
			drb, best = system, parameters
		}
	}
	i.drb, i.changed = drb, i.changed || drb != i.drb
	own, theirs := time.Duration(max(i.settings.CSNPSeconds, 1))*time.Second, time.Duration(max(best.CSNPSeconds, 1))*time.Second
	i.circuit.Schedule(now, flood.Schedule{Designated: drb == i.self, Interval: own / 3, Patience: (own + theirs) / 2})
}

// Offer is one peer's word on an address.
type Offer struct {
	Peer
	Confidence uint8
}

// Offers yields what the peers announce. An address may come more than once.
func (i *Instance) Offers() iter.Seq2[bridge.MAC, Offer] {
	return func(yield func(bridge.MAC, Offer) bool) {
		for e := range i.database.All() {
			peer := i.peers[e.ID.System()]
			if peer.Nickname == 0 {
				continue
			}
			for _, list := range e.Content.Circuit.Addresses {
				for _, address := range list.Addresses {
					if address.IsHost() && !yield(address, Offer{peer, min(list.Confidence, maxConfidence)}) {
						return
					}
				}
			}
		}
	}
}

// Beats orders the offers of one address: by confidence, then by nearness, then by a choice that is arbitrary but
// steady, and differs between RBridges and addresses (RFC 7357, 5.3).
func (o Offer) Beats(other Offer, self wire.SystemID, address bridge.MAC) bool {
	lot := func(offer Offer) uint64 {
		const odd = 0x9e3779b97f4a7c15
		x := (uint64(self)*odd + uint64(wire.SystemIDOf(address))) * odd
		return (x ^ x>>32 ^ uint64(offer.System)) * odd
	}
	return cmp.Or(cmp.Compare(o.Confidence, other.Confidence), cmp.Compare(other.Cost, o.Cost), cmp.Compare(lot(o), lot(other))) > 0
}

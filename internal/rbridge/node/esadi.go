package node

import (
	"maps"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/esadi"
	"bridgemibd/internal/rbridge/flood"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/stations"
)

type esadiInstances struct {
	instances map[bridge.VID]*esadi.Instance
	// running has their VLANs.
	running     bridge.VLANSet
	esadiBudget *flood.Budget
	// announceDue is set if the local addresses may have changed. gather collects the remote ones.
	announceDue bool
	gather      clock.Backoff
	// esadiMalformed counts the PDUs that were dropped.
	esadiMalformed uint64
}

// followESADI runs an instance in each VLAN that is configured and served, and tells each its peers.
func (n *Node) followESADI(now clock.Time) {
	for vid := range n.running.All() {
		if _, configured := n.config.ESADI[vid]; !configured || !n.served.Has(vid) {
			n.instances[vid].Leave(now)
			delete(n.instances, vid)
			n.running = n.running.With(vid, false)
			n.gather.Request(now)
		}
	}
	for _, vid := range slices.Sorted(maps.Keys(n.config.ESADI)) {
		if !n.served.Has(vid) {
			continue
		}
		if n.instances[vid] == nil {
			n.instances[vid] = esadi.New(n.options.System, n.esadiBudget, func(pdu []byte) { n.Plane.SendESADI(n.options.System.Address(), vid, pdu) })
			n.running = n.running.With(vid, true)
			n.announceIn(now, vid)
		}
		n.instances[vid].SetPeers(now, n.peersIn(vid))
	}
}

func (n *Node) peersIn(vid bridge.VID) (peers []esadi.Peer) {
	for i := range n.campus.Nodes {
		node := &n.campus.Nodes[i]
		if node.ID.IsPseudonode() || node.ID.System() == n.options.System || node.Cost == route.Unreachable {
			continue
		}
		if interest, _ := node.Interest(vid); interest.ESADI {
			peers = append(peers, esadi.Peer{System: node.ID.System(), Nickname: n.campus.Nickname(node), Cost: node.Cost})
		}
	}
	return peers
}

func (n *Node) announce(now clock.Time) {
	if n.announceDue {
		n.announceDue = false
		for vid := range n.running.All() {
			n.announceIn(now, vid)
		}
	}
}

// announceIn leaves out an address that is more surely behind another RBridge.
func (n *Node) announceIn(now clock.Time, vid bridge.VID) {
	var addresses []bridge.MAC
	for address := range n.locals.Hosts(vid) {
		if len(addresses) == stations.Limit {
			break
		}
		if n.Stations.IsRemote(stations.Key{VLAN: vid, Address: address}) {
			n.announceDue = true // nothing else would tell when that ends
		} else {
			addresses = append(addresses, address)
		}
	}
	n.instances[vid].Announce(now, n.config.ESADI[vid], addresses)
}

// ReceiveESADI takes what the plane has passed to DeliverESADI.
func (n *Node) ReceiveESADI(now clock.Time, vid bridge.VID, pdu []byte) {
	if instance := n.instances[vid]; instance != nil && instance.Receive(now, pdu) != nil {
		n.esadiMalformed, n.status = n.esadiMalformed+1, nil
	}
}

func (n *Node) advanceESADI(now clock.Time) clock.Time {
	due := clock.Never
	for vid := range n.running.All() {
		next, changed := n.instances[vid].Advance(now)
		if due = min(due, next); changed {
			n.gather.Request(now)
		}
	}
	if n.gather.Fires(now) {
		n.Stations.SetClaims(n.claims())
		n.status, n.announceDue = nil, true
	}
	return min(due, n.gather.Due())
}

func (n *Node) claims() map[stations.Key]stations.Claim {
	best := map[stations.Key]esadi.Offer{}
	for vid := range n.running.All() {
		for address, offer := range n.instances[vid].Offers() {
			key := stations.Key{VLAN: vid, Address: address}
			if rival, known := best[key]; known && offer.Beats(rival, n.options.System, address) || !known && len(best) < stations.Limit {
				best[key] = offer
			}
		}
	}
	claims := make(map[stations.Key]stations.Claim, len(best))
	for key, offer := range best {
		claims[key] = stations.Claim{Nickname: offer.Nickname, Confidence: offer.Confidence}
	}
	return claims
}

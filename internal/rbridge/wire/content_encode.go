package wire

import (
	"slices"

	"bridgemibd/bridge"
)

const (
	maxFragments = 256
	// maxRoots is how many spanning-tree roots fit beside a range of VLANs.
	maxRoots = 39
	// campusScopeBit is the capability that RFC 7780 requires in 8.1.
	campusScopeBit = 0x08
)

// Fragments returns the bodies of a node's LSPs in the core. It leaves out Roots and Used, which this program never lists.
func (c *Content) Fragments(node NodeID) [][]byte {
	var tlvs, links [][]byte
	if !node.IsPseudonode() {
		// RFC 7981 forbids a router ID of 0, and an RBridge need not have an IP address.
		prefix := append(appendNumber(nil, 4, max(uint32(node.System()), 1)), 0)
		tlvs = append(tlvs, appendTLV(appendAreaAndProtocol(nil), 1, tlvBufferSize, appendNumber(nil, 2, c.BufferSize)...))
		tlvs = append(tlvs, gather(tlvRouterCapability, prefix, c.capabilities())...)
	}
	for _, n := range c.Neighbours {
		links = append(links, append(appendNumber(appendNumber(nil, 7, n.Node), 3, n.Metric), 0))
	}
	bodies := [][]byte{nil}
	for _, tlv := range append(tlvs, gather(tlvReach, nil, links)...) {
		if LSPHeaderSize+len(bodies[len(bodies)-1])+len(tlv) > MaxPDU {
			bodies = append(bodies, nil)
		}
		bodies[len(bodies)-1] = append(bodies[len(bodies)-1], tlv...)
	}
	return bodies[:min(len(bodies), maxFragments)]
}

func (c *Content) capabilities() [][]byte {
	trees := appendNumber(appendNumber(appendNumber(nil, 2, c.Trees.Compute), 2, c.Trees.Most), 2, c.Trees.Use)
	subs := [][]byte{appendTLV(nil, 1, subVersion, 0, campusScopeBit, 0, 0, 0), appendTLV(nil, 1, subTrees, trees...)}
	for some := range slices.Chunk(c.Nicknames, 48) {
		var value []byte
		for _, n := range some {
			value = appendNumber(appendNumber(append(value, n.Priority), 2, n.TreePriority), 2, n.Name)
		}
		subs = append(subs, appendTLV(nil, 1, subNicknames, value...))
	}
	for _, i := range c.Interests {
		// No listeners are announced, so it must claim multicast routers of both versions (RFC 6325, 4.5.4).
		value := appendNumber([]byte{0, 0}, 2, routersBits|bit[uint16](i.ESADI, esadiBit)|uint16(i.VLANs.First))
		value = appendNumber(appendNumber(value, 2, i.VLANs.Last), 4, i.Losses)
		for _, root := range i.Roots[:min(len(i.Roots), maxRoots)] {
			value = append(value, root[:]...)
		}
		subs = append(subs, appendTLV(nil, 1, subInterest, value...))
	}
	return subs
}

// addressesPerFragment leaves room for the parameters, within the size of RFC 7357, 6.
const addressesPerFragment = (MaxPDU - Overhead - LSPHeaderSize - 32) / 6

// ESADIFragments returns the bodies of an ESADI instance's LSPs.
func ESADIFragments(parameters ESADIParameters, confidence uint8, addresses []bridge.MAC) [][]byte {
	application := appendTLV([]byte{0, 0, trillApplication}, 2, appESADI, parameters.Priority, parameters.CSNPSeconds, 0)
	bodies := [][]byte{appendTLV(nil, 2, tlvApplication, application...)}
	for number := 0; len(addresses) > 0; number++ {
		value, count := []byte{0, 0, confidence, 0, 0}, min(len(addresses), addressesPerFragment)
		for _, address := range addresses[:count] {
			value = append(value, address[:]...)
		}
		if addresses = addresses[count:]; number > 0 {
			bodies = append(bodies, nil)
		}
		bodies[number] = appendTLV(bodies[number], 2, tlvAddresses, value...)
	}
	return bodies
}

package kernel

import (
	"cmp"
	"math"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/nudge"
)

// Numbering says where port numbers come from.
type Numbering uint8

// The port numberings.
const (
	// ByKernel uses the numbers in spanning-tree port IDs.
	ByKernel Numbering = iota
	ByIfIndex
	// Automatic uses the ifIndex where that is low, and otherwise the lowest number that is no port's and no
	// interface's. Port lists then stay short, and a manager that confuses the two numbers finds no wrong port.
	Automatic
)

// highestOwnNumber is the highest ifIndex that Automatic takes for a port's number.
const highestOwnNumber = 1023

// givenNumber is a number that Automatic gave a port in place of its ifIndex.
type givenNumber struct {
	Bridge int32             `json:"bridge"`
	Number bridge.PortNumber `json:"number"`
}

// numberPorts numbers a bridge's new ports. One that can have no number keeps 0.
func (s *state) numberPorts(b *bridgeState) {
	taken := map[bridge.PortNumber]bool{}
	var waiting []*portState
	for ifIndex, p := range b.ports {
		switch given := s.givenEarlier[ifIndex]; {
		case s.numbering == ByKernel:
			p.number = bridge.PortNumber(p.link.port.number)
		case s.numbering == ByIfIndex && ifIndex <= math.MaxUint16:
			p.number = bridge.PortNumber(ifIndex)
		case s.numbering == Automatic && p.number == 0 && given.Bridge == b.ifIndex && !taken[given.Number]:
			p.number = given.Number
		}
		if taken[p.number] = true; p.number == 0 && s.numbering == Automatic {
			waiting = append(waiting, p)
		}
	}
	slices.SortFunc(waiting, func(p, q *portState) int { return cmp.Compare(p.link.ifIndex, q.link.ifIndex) })
	next := bridge.PortNumber(1)
	for _, p := range waiting {
		if p.number = bridge.PortNumber(p.link.ifIndex); p.link.ifIndex > highestOwnNumber || taken[p.number] {
			for next != 0 && (taken[next] || s.hasDevice(int32(next))) {
				next++
			}
			p.number = next
			nudge.Send(s.numbersChanged)
		}
		taken[p.number] = true
	}
}

func (s *state) hasDevice(ifIndex int32) bool {
	_, found := s.devices[ifIndex]
	return found
}

// givenNumbers returns, by ifIndex, what the next agent cannot work out.
func (m *Mirror) givenNumbers() map[int32]givenNumber {
	m.mu.Lock()
	defer m.mu.Unlock()
	given := map[int32]givenNumber{}
	for ifIndex, p := range m.state.ports {
		if p.number != 0 && int32(p.number) != ifIndex {
			given[ifIndex] = givenNumber{p.bridge.ifIndex, p.number}
		}
	}
	return given
}

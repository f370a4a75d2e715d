package bridge

import (
	"errors"
	"fmt"
)

// STPSettings is what SNMP has changed of a bridge's spanning tree.
type STPSettings struct {
	Priority            *uint16 `json:"priority,omitzero"`
	MaxAgeSeconds       *uint8  `json:"maxAgeSeconds,omitzero"`
	HelloTimeSeconds    *uint8  `json:"helloTimeSeconds,omitzero"`
	ForwardDelaySeconds *uint8  `json:"forwardDelaySeconds,omitzero"`
	// Only mstpd has these.
	Version     *STPVersion `json:"version,omitzero"`
	TxHoldCount *uint8      `json:"txHoldCount,omitzero"`
}

// PortSTPSettings is what SNMP has changed of a port's spanning tree.
type PortSTPSettings struct {
	Priority *uint8  `json:"priority,omitzero"`
	PathCost *uint32 `json:"pathCost,omitzero"`
	// Only mstpd has these.
	Edge         *bool         `json:"edge,omitzero"`
	PointToPoint *PointToPoint `json:"pointToPoint,omitzero"`
}

const (
	// PortPriorityStep is the granularity of the kernel's six bits of port priority.
	PortPriorityStep = 4
	// automaticPathCost lets the link's speed decide.
	automaticPathCost = 0
	// MaxPathCost is 802.1t's highest path cost.
	MaxPathCost = 200_000_000
	// MaxTxHoldCount is the most BPDUs that a port may be allowed in a second.
	MaxTxHoldCount = 10
)

func (s *STPSettings) validate() error {
	within := func(name string, value *uint8, lowest, highest uint8) error {
		return checkBetween("stp: "+name, valueOr(value, lowest), lowest, highest)
	}
	if version := valueOr(s.Version, VersionSTP); version != VersionSTP && version != VersionRSTP {
		return fmt.Errorf("stp: version must be %q or %q", VersionSTP, VersionRSTP)
	}
	return errors.Join(
		within("maxAgeSeconds", s.MaxAgeSeconds, 6, 40), within("helloTimeSeconds", s.HelloTimeSeconds, 1, 10),
		within("forwardDelaySeconds", s.ForwardDelaySeconds, 4, 30), within("txHoldCount", s.TxHoldCount, 1, MaxTxHoldCount),
	)
}

func (s *PortSTPSettings) validate() error {
	switch {
	case valueOr(s.Priority, 0)%PortPriorityStep != 0:
		return fmt.Errorf("stp: priority must be a multiple of %d", PortPriorityStep)
	case valueOr(s.PathCost, 0) > MaxPathCost:
		return fmt.Errorf("stp: pathCost must be at most %d", MaxPathCost)
	case !valueOr(s.PointToPoint, PointToPointAuto).Valid():
		return fmt.Errorf("stp: pointToPoint must be %q, %q or %q", PointToPointYes, PointToPointNo, PointToPointAuto)
	}
	return nil
}

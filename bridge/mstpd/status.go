package mstpd

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/mstpderr"
)

// status is one reading of a bridge and its ports.
type status struct {
	// tree lacks what takes the kernel or an earlier reading to know. Its Changes is mstpd's count.
	tree bridge.SpanningTree
	up   bool
	// rootPort is a key of ports, or empty on the root.
	rootPort    string
	ageingTime  bridge.Centiseconds
	sinceChange time.Duration
	ports       map[string]portStatus
	// mstpd is the one that answered. The watcher fills it in.
	mstpd instance
}

type portStatus struct {
	// stp lacks the kernel's State and Transitions.
	stp    bridge.PortSTP
	number uint16
}

// parseStatus reads the output of showbridge and showportdetail.
func parseStatus(bridgeName string, showBridge, showPorts []byte) (*status, error) {
	s, err := parseObjects(bridgeName, showBridge, showPorts)
	if err != nil && !errors.Is(err, mstpderr.ErrUnmanaged) {
		return nil, fmt.Errorf("%w: %w; check that --mstpctl names the running mstpd's own", mstpderr.ErrNonsense, err)
	}
	return s, err
}

func parseObjects(bridgeName string, showBridge, showPorts []byte) (*status, error) {
	var bridges, ports []object
	if json.Unmarshal(escapeValues(showBridge), &bridges) != nil || len(bridges) != 1 {
		return nil, fmt.Errorf("showbridge printed %.*q", quoteLimit, showBridge)
	}
	f := fields{object: bridges[0]}
	f.check("bridge", f.text("bridge") == bridgeName)
	// Up to 0.2.0, mstpd has no such key, and knows only the bridges that it was given with addbridge.
	// Later it lists every bridge, and the key tells which of them it was given.
	if _, tells := f.object["stp-enabled"]; tells && !f.flag("stp-enabled") && f.err == nil {
		return nil, unmanaged(bridgeName)
	}
	s, rootNumber := f.bridge()
	if f.err != nil {
		return nil, fmt.Errorf("showbridge: %w", f.err)
	}
	if json.Unmarshal(escapeValues(showPorts), &ports) != nil || ports == nil {
		return nil, fmt.Errorf("showportdetail printed %.*q", quoteLimit, showPorts)
	}
	s.ports = make(map[string]portStatus, len(ports))
	for _, o := range ports {
		f := fields{object: o}
		name, port := f.text("port"), f.port()
		_, twice := s.ports[name]
		f.check("port", name != "" && !twice)
		if f.check("bridge", f.text("bridge") == bridgeName); f.err != nil {
			return nil, fmt.Errorf("showportdetail: port %.*q: %w", quoteLimit, name, f.err)
		}
		s.ports[name] = port
		if rootNumber != 0 && port.number == rootNumber {
			s.rootPort = name
		}
	}
	if rootNumber != 0 && s.rootPort == "" {
		return nil, fmt.Errorf("the root port, number %d, is not among the ports", rootNumber)
	}
	return s, nil
}

func (f *fields) bridge() (s *status, rootNumber uint16) {
	hello := f.seconds("hello-time", math.MaxUint8)
	version := bridge.STPVersion(f.text("force-protocol-version"))
	f.check("force-protocol-version", version == bridge.VersionSTP || version == bridge.VersionRSTP || version == bridge.VersionMSTP)
	// In "swp1 (#1)" the name may be one that the port no longer has.
	if text := f.text("root-port"); text != "" {
		_, digits, _ := strings.Cut(text, " (#")
		number, err := strconv.ParseUint(strings.TrimSuffix(digits, ")"), 10, 12)
		f.check("root-port", err == nil && number != 0)
		rootNumber = uint16(number)
	}
	timers := func(prefix string) bridge.Timers {
		return bridge.Timers{
			MaxAge: f.seconds(prefix+"max-age", math.MaxUint8), HelloTime: hello, ForwardDelay: f.seconds(prefix+"forward-delay", math.MaxUint8),
		}
	}
	return &status{
		tree: bridge.SpanningTree{
			Mode: bridge.STPUserSpace, Priority: f.bridgeID("bridge-id").Priority(),
			Root: f.bridgeID("designated-root"), RootCost: f.number("path-cost", 0, math.MaxUint32),
			InUse: timers(""), Own: timers("bridge-"),
			Changing: f.flag("topology-change"), Changes: f.number("topology-change-count", 0, math.MaxUint32),
			Rapid: bridge.RapidTree{Known: true, Version: version, TxHoldCount: uint8(f.number("tx-hold-count", 1, bridge.MaxTxHoldCount))},
		},
		up:          f.flag("enabled"),
		ageingTime:  f.seconds("ageing-time", bridge.MaxAgeingSeconds),
		sinceChange: time.Duration(f.number("time-since-topology-change", 0, math.MaxUint32)) * time.Second,
	}, rootNumber
}

var portStates = map[string]bridge.PortState{"discarding": bridge.Blocking, "learning": bridge.Learning, "forwarding": bridge.Forwarding}

func (f *fields) port() portStatus {
	state, known := portStates[f.text("state")]
	f.check("state", known)
	if !f.flag("enabled") {
		state = bridge.Disabled
	}
	choice := bridge.PointToPoint(f.text("admin-point-to-point"))
	f.check("admin-point-to-point", choice.Valid())
	id := f.portID("port-id")
	return portStatus{
		stp: bridge.PortSTP{
			Priority: uint8(id>>12) * portPriorityStep, PathCost: f.number("external-port-cost", 1, bridge.MaxPathCost),
			DesignatedRoot: f.bridgeID("designated-root"), DesignatedBridge: f.bridgeID("designated-bridge"),
			DesignatedCost: f.number("dsgn-external-cost", 0, math.MaxUint32), DesignatedPort: f.portID("designated-port"),
			Rapid: bridge.RapidPort{
				Known: true, State: state, AdminEdge: f.flag("admin-edge-port"), OperEdge: f.flag("oper-edge-port"),
				AdminPointToPoint: choice, OperPointToPoint: f.flag("point-to-point"),
				AdminPathCost:      f.number("admin-external-cost", 0, bridge.MaxPathCost),
				ForwardTransitions: f.number("num-transition-fwd", 0, math.MaxUint32),
			},
		},
		number: id & 0x0fff,
	}
}

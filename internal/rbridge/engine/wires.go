package engine

import (
	"log/slog"
	"slices"
	"sync/atomic"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/host"
	"bridgemibd/internal/rbridge/wire"
)

const (
	// portNumbers is how many the kernel has.
	portNumbers = 1024
	// A full urgent queue holds up each port's reader in turn, so one port's flood loses only that port's frames.
	// A full bulk queue loses frames, which flooding repairs.
	urgentQueue = 64
	bulkQueue   = 1024
)

// received is a frame for the protocol. With port 0 it is an ESADI PDU, and the tag gives its VLAN.
type received struct {
	port uint16
	tag  wire.Tag
	data []byte
}

// wires are the sockets of all ports, and the tap.
type wires struct {
	tap          *host.Tap
	log          *slog.Logger
	ports        [portNumbers]atomic.Pointer[portSockets]
	urgent, bulk chan received
	closed       chan struct{}
}

type portSockets struct {
	ifIndex int32
	// byTraffic has a socket for each kind. All of IS-IS is sent on the urgent one.
	byTraffic [host.Flooding + 1]*host.Socket
}

func (s *portSockets) close() {
	for _, socket := range s.byTraffic {
		if socket != nil {
			go socket.Close()
		}
	}
}

func newWires(tap *host.Tap, log *slog.Logger) *wires {
	return &wires{tap: tap, log: log, urgent: make(chan received, urgentQueue), bulk: make(chan received, bulkQueue), closed: make(chan struct{})}
}

// follow keeps sockets open on exactly these ports.
func (w *wires) follow(ports []*bridge.Port, plane *forward.Plane) {
	var wanted [portNumbers]int32
	for _, port := range ports {
		wanted[port.Number] = port.IfIndex
	}
	for number := range w.ports {
		if s := w.ports[number].Load(); s != nil && s.ifIndex != wanted[number] {
			w.ports[number].Store(nil)
			s.close()
		}
	}
	for _, port := range ports {
		if w.isOpen(port) {
			continue
		}
		if err := w.open(port, plane); err != nil {
			w.log.Warn("cannot use a port, which stays closed", "port", port.Name, "error", err)
		}
	}
}

func (w *wires) isOpen(port *bridge.Port) bool { return w.ports[port.Number].Load() != nil }

func (w *wires) open(port *bridge.Port, plane *forward.Plane) error {
	s, id := &portSockets{ifIndex: port.IfIndex}, uint16(port.Number)
	for traffic := range s.byTraffic {
		var err error
		if s.byTraffic[traffic], err = host.OpenSocket(port.IfIndex, host.Traffic(traffic)); err != nil {
			s.close()
			return err
		}
	}
	w.ports[id].Store(s)
	go s.byTraffic[host.Data].Read(func(tag wire.Tag, buffer []byte) { plane.Receive(id, tag, buffer) })
	go s.byTraffic[host.Flooding].Read(func(tag wire.Tag, buffer []byte) { w.offer(id, tag, buffer[forward.Headroom:]) })
	go s.byTraffic[host.Urgent].Read(func(tag wire.Tag, buffer []byte) {
		select {
		case w.urgent <- received{id, tag, slices.Clone(buffer[forward.Headroom:])}:
		case <-w.closed:
		}
	})
	return nil
}

func (w *wires) offer(port uint16, tag wire.Tag, data []byte) {
	if len(w.bulk) == cap(w.bulk) {
		return
	}
	select {
	case w.bulk <- received{port, tag, slices.Clone(data)}:
	default:
	}
}

func (w *wires) close() {
	close(w.closed)
	w.follow(nil, nil)
}

func (w *wires) sendControl(port uint16, frame []byte) bool {
	s := w.ports[port].Load()
	return s != nil && s.byTraffic[host.Urgent].Send(frame)
}

// Transmit is part of forward.Output.
func (w *wires) Transmit(port uint16, frame []byte) bool {
	s := w.ports[port].Load()
	return s != nil && s.byTraffic[host.Data].Send(frame)
}

// Deliver is part of forward.Output.
func (w *wires) Deliver(frame []byte) { w.tap.Send(frame) }

// DeliverESADI is part of forward.Output.
func (w *wires) DeliverESADI(vid bridge.VID, pdu []byte) { w.offer(0, wire.NewTag(0, vid), pdu) }

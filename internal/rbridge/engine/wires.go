package engine

import (
	"log/slog"
	"slices"
	"sync/atomic"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/host"
	"bridgemibd/internal/rbridge/node"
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
	ifIndex       int32
	data, control *host.Socket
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
			go s.data.Close()
			go s.control.Close()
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
	data, err := host.OpenSocket(port.IfIndex, host.Data)
	if err != nil {
		return err
	}
	control, err := host.OpenSocket(port.IfIndex, host.Control)
	if err != nil {
		go data.Close()
		return err
	}
	id := uint16(port.Number)
	w.ports[id].Store(&portSockets{port.IfIndex, data, control})
	go data.Read(func(tag wire.Tag, buffer []byte) { plane.Receive(id, tag, buffer) })
	go control.Read(func(tag wire.Tag, buffer []byte) {
		if frame := buffer[forward.Headroom:]; node.IsUrgent(frame) {
			select {
			case w.urgent <- received{id, tag, slices.Clone(frame)}:
			case <-w.closed:
			}
		} else {
			w.offer(id, tag, frame)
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
	return s != nil && s.control.Send(frame)
}

// Transmit is part of forward.Output.
func (w *wires) Transmit(port uint16, frame []byte) bool {
	s := w.ports[port].Load()
	return s != nil && s.data.Send(frame)
}

// Deliver is part of forward.Output.
func (w *wires) Deliver(frame []byte) { w.tap.Send(frame) }

// DeliverESADI is part of forward.Output.
func (w *wires) DeliverESADI(vid bridge.VID, pdu []byte) { w.offer(0, wire.NewTag(0, vid), pdu) }

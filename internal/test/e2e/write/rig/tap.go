package rig

import (
	"encoding/binary"
	"io"
	"net"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"bridgemibd/internal/test/lab"
)

// Phase is the type of a PDU in a SET (RFC 2741, 6.1).
type Phase byte

// The phases.
const (
	TestSet Phase = 8 + iota
	CommitSet
	UndoSet
	CleanupSet
)

// Tap sits between snmpd and the agent, and lets a test act between the phases of a SET.
type Tap struct {
	t    lab.T
	stop atomic.Uint32 // the Phase to hold back, or 0
	held chan Held
}

// Held is a PDU on its way to the agent. Nothing follows it until Pass or Cut.
type Held struct {
	pdu   []byte
	agent net.Conn
	done  chan<- struct{}
}

// StartTapped is Lab.Start with a tap.
func StartTapped(t lab.T, l *lab.Lab) (*lab.Client, *Tap) {
	t.Helper()
	l.Snmpd.Extra = append(l.Snmpd.Extra, "agentXRetries 60") // a busy machine may hold a PDU for long
	l.Snmpd.Start()
	master := l.Snmpd.AgentX
	l.Snmpd.AgentX = filepath.Join(l.Dir, "tap")
	listener, err := net.Listen("unix", l.Snmpd.AgentX)
	if err != nil {
		t.Fatalf("%v", err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	tap := &Tap{t: t, held: make(chan Held, 1)}
	go func() {
		for agent, err := listener.Accept(); err == nil; agent, err = listener.Accept() {
			go tap.relay(agent, master)
		}
	}()
	l.Agent.Start()
	snmp := l.Client(lab.V2c, "")
	snmp.AwaitServed()
	return snmp, tap
}

func (tap *Tap) relay(agent net.Conn, address string) {
	defer agent.Close()
	master, err := net.Dial("unix", address)
	if err != nil {
		return
	}
	defer master.Close()
	go func() {
		_, _ = io.Copy(master, agent) // it ends when either side does
		_ = master.Close()
	}()
	for pdu, err := readPDU(master); err == nil; pdu, err = readPDU(master) {
		if tap.stop.CompareAndSwap(uint32(pdu[1]), 0) {
			done := make(chan struct{})
			tap.held <- Held{pdu, agent, done}
			<-done
		} else if _, err := agent.Write(pdu); err != nil {
			return
		}
	}
}

func readPDU(from io.Reader) ([]byte, error) {
	const headerLength, networkByteOrder = 20, 0x10
	header := make([]byte, headerLength)
	if _, err := io.ReadFull(from, header); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint32(header[16:])
	if header[2]&networkByteOrder != 0 {
		length = binary.BigEndian.Uint32(header[16:])
	}
	payload := make([]byte, length)
	_, err := io.ReadFull(from, payload)
	return slices.Concat(header, payload), err
}

// StopAt holds back the next PDU of a phase.
func (tap *Tap) StopAt(phase Phase) { tap.stop.Store(uint32(phase)) }

// Await waits for the PDU that StopAt asked for.
func (tap *Tap) Await() Held {
	tap.t.Helper()
	select {
	case held := <-tap.held:
		return held
	case <-time.After(lab.Patience):
		tap.t.Fatalf("snmpd sent no PDU of type %d", tap.stop.Load())
		return Held{}
	}
}

// Interrupt sends a SET and returns once it has reached a phase. answer waits for its outcome.
func (tap *Tap) Interrupt(snmp *lab.Client, phase Phase, assignments ...string) (held Held, answer func() lab.Status) {
	tap.t.Helper()
	tap.StopAt(phase)
	var status lab.Status
	failure := make(chan error, 1)
	go func() {
		var err error
		status, err = snmp.TrySet(assignments...)
		failure <- err
	}()
	return tap.Await(), func() lab.Status {
		tap.t.Helper()
		if err := <-failure; err != nil {
			tap.t.Fatalf("%v", err)
		}
		return status
	}
}

// Copy sends the PDU to the agent and goes on holding it.
func (h Held) Copy() { _, _ = h.agent.Write(h.pdu) } // a lost connection shows in the SET's outcome

// Pass lets the PDU go.
func (h Held) Pass() {
	h.Copy()
	close(h.done)
}

// Cut drops the PDU and the connection.
func (h Held) Cut() {
	_ = h.agent.Close()
	close(h.done)
}

// AddFailingObject gives snmpd an object of its own whose SET passes the test and fails in the commit,
// and returns a varbind for it. It must be called before snmpd starts.
func AddFailingObject(l *lab.Lab) string {
	const oid = ".1.3.6.1.4.1.8072.9999.1" // net-snmp's space for experiments
	l.Snmpd.Extra = append(l.Snmpd.Extra, "pass "+oid+" /bin/sh -c 'echo not-writable'")
	return oid + ".0=INTEGER:1"
}

package agentx

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = 30 * time.Second

// native is the byte order of the PDUs that a subagent starts.
var native = map[bool]wire{true: big, false: little}[binary.NativeEndian.Uint16([]byte{0, 1}) == 1]

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig is a Subagent of subtree 1 and the listener of a scripted master.
type rig struct {
	t        *testing.T
	listener net.Listener
	agent    *Subagent
	handler  *fakeHandler
	log      journal
	cancel   context.CancelFunc
	done     chan struct{}
}

func onBothTransports(t *testing.T, test func(*testing.T, *rig)) {
	t.Helper()
	for _, network := range []string{"unix", "tcp"} {
		t.Run(network, func(t *testing.T) { test(t, newRig(t, network)) })
	}
}

func newRig(t *testing.T, network string) *rig {
	t.Helper()
	r := &rig{t: t, handler: newFakeHandler(), done: make(chan struct{})}
	endpoint := "127.0.0.1:0"
	if network == "unix" {
		dir, err := os.MkdirTemp("", "agentx") // t.TempDir is too long for a socket
		must(t, err)
		t.Cleanup(func() { _ = os.RemoveAll(dir) })
		endpoint = filepath.Join(dir, "master")
	}
	r.listen(network, endpoint)
	address, err := ParseAddress(network + ":" + r.listener.Addr().String())
	must(t, err)
	r.agent = NewSubagent(Config{
		Address: address, ID: OID{1, 9}, Description: "agent", Subtrees: []OID{{1}},
		Handler: r.handler, Logger: slog.New(slog.NewTextHandler(&r.log, nil)),
	})
	r.agent.timing = timing{reconnect: time.Millisecond, ping: time.Hour, answer: time.Hour}
	return r
}

func (r *rig) listen(network, endpoint string) {
	listener, err := new(net.ListenConfig).Listen(r.t.Context(), network, endpoint)
	must(r.t, err)
	r.t.Cleanup(func() { _ = listener.Close() })
	r.listener = listener
}

func (r *rig) run() {
	ctx, cancel := context.WithCancel(r.t.Context())
	r.cancel = cancel
	go func() {
		r.agent.Run(ctx)
		close(r.done)
	}()
	r.t.Cleanup(r.stop)
}

func (r *rig) stop() {
	r.cancel()
	select {
	case <-r.done:
	case <-time.After(patience):
		r.t.Fatal("Run did not return")
	}
}

func (r *rig) start() *master {
	r.run()
	return r.session()
}

func (r *rig) accept() *master {
	r.t.Helper()
	must(r.t, r.listener.(interface{ SetDeadline(time.Time) error }).SetDeadline(time.Now().Add(patience)))
	conn, err := r.listener.Accept()
	must(r.t, err)
	r.t.Cleanup(func() { _ = conn.Close() })
	must(r.t, conn.SetDeadline(time.Now().Add(patience)))
	return &master{t: r.t, conn: conn}
}

// session accepts a connection, its Open and its first Register.
func (r *rig) session() *master {
	r.t.Helper()
	m := r.accept()
	m.expectOpen()
	m.expectRegistration("", 0)
	return m
}

func (r *rig) awaitLog(text string) {
	r.t.Helper()
	eventually(r.t, text+" in the log", func() bool { return strings.Contains(r.log.String(), text) })
}

func (r *rig) wantLoggedOnce(text string) {
	r.t.Helper()
	if r.awaitLog(text); strings.Count(r.log.String(), text) != 1 {
		r.t.Errorf("%q is logged more than once:\n%s", text, &r.log)
	}
}

// master is one connection of the scripted master.
type master struct {
	t      *testing.T
	conn   net.Conn
	uptime uint32
}

func (m *master) send(pdus ...[]byte) {
	m.t.Helper()
	_, err := m.conn.Write(slices.Concat(pdus...))
	must(m.t, err)
}

func (m *master) receive() []byte {
	m.t.Helper()
	pdu := make([]byte, 20)
	_, err := io.ReadFull(m.conn, pdu)
	must(m.t, err)
	length := binary.LittleEndian.Uint32(pdu[16:])
	if pdu[2]&0x10 != 0 {
		length = binary.BigEndian.Uint32(pdu[16:])
	}
	pdu = slices.Concat(pdu, make([]byte, length))
	_, err = io.ReadFull(m.conn, pdu[20:])
	must(m.t, err)
	return pdu
}

func (m *master) exchange(request, response []byte) {
	m.t.Helper()
	if m.send(request); response != nil {
		wantBytes(m.t, m.receive(), response)
	}
}

func (m *master) wantServing() {
	m.t.Helper()
	m.exchange(big.pdu(6, 90, 91, big.from(1)), big.response(90, 91, 0, 0, big.integer(11, 1, 1)))
}

// answer echoes a varbind, as net-snmp does.
func (m *master) answer(request []byte, status uint16) {
	m.t.Helper()
	m.send(native.pdu(18, 0, binary.NativeEndian.Uint32(request[12:]), native.longs(m.uptime), native.shorts(status, 0), native.integer(0, 1)))
}

// expect receives want, with any packet ID.
func (m *master) expect(want []byte) []byte {
	m.t.Helper()
	got := m.receive()
	copy(want[12:16], got[12:])
	wantBytes(m.t, got, want)
	return got
}

func (m *master) expectOpen() {
	m.t.Helper()
	want := native.pdu(1, 0, 0, native.longs(0), native.oid(1, 9), native.text("agent"))
	clear(want[4:8])
	m.answer(m.expect(want), 0)
}

func (m *master) expectRegistration(context string, status uint16) {
	m.t.Helper()
	w, fields := native, append([]byte{0, 127, 0, 0}, native.oid(1)...)
	if context != "" {
		w, fields = w.withContext(), append(w.text(context), fields...)
	}
	m.answer(m.expect(w.pdu(3, 0, 0, fields)), status)
}

// expectEnd wants the end of the stream, with no PDU before it.
func (m *master) expectEnd() {
	m.t.Helper()
	if n, err := m.conn.Read(make([]byte, 20)); n > 0 || !errors.Is(err, io.EOF) {
		m.t.Fatalf("read %d bytes (error: %v), want the end of the stream", n, err)
	}
}

func (m *master) hangUp() { _ = m.conn.Close() }

package rbridge

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// engine is a TRILL engine that knows only what docs/trill.md says.
type engine struct {
	t *testing.T
	net.Conn
	lines *bufio.Reader
}

// agentLine is a line from the agent.
type agentLine struct {
	Type, Message string
	ID, Line      int
	Config        json.RawMessage
}

const (
	hello     = `{"type":"hello","version":1}`
	helloVeto = `{"type":"hello","version":1,"veto":true}`
)

func socketOf(l *lab.Lab) string { return filepath.Join(l.Dir, "trill.sock") }

func startWithSocket(l *lab.Lab) *lab.Client { return start(l, "--trill-socket", socketOf(l)) }

func dial(t *testing.T, l *lab.Lab, lines ...string) *engine {
	t.Helper()
	connection, err := net.Dial("unix", socketOf(l))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { connection.Close() })
	e := &engine{t, connection, bufio.NewReader(connection)}
	e.send(lines...)
	return e
}

// attach returns an engine that has had its first configuration.
func attach(t *testing.T, l *lab.Lab, greeting string) *engine {
	t.Helper()
	e := dial(t, l, greeting)
	e.expect("config")
	return e
}

func (e *engine) send(lines ...string) {
	e.t.Helper()
	_ = e.SetWriteDeadline(time.Now().Add(lab.Patience))
	if _, err := io.WriteString(e, strings.Join(lines, "\n")+"\n"); err != nil {
		e.t.Fatal(err)
	}
}

func (e *engine) next() (line agentLine, err error) {
	_ = e.SetReadDeadline(time.Now().Add(lab.Patience))
	text, err := e.lines.ReadBytes('\n')
	if err != nil {
		return line, err
	}
	return line, json.Unmarshal(text, &line)
}

// expect reads the next line, which must have this type, and these parts in its configuration or message.
func (e *engine) expect(kind string, parts ...string) agentLine {
	e.t.Helper()
	line, err := e.next()
	if err != nil || line.Type != kind {
		e.t.Fatalf("got %s %q %s (%v), want %s", line.Type, line.Message, line.Config, err, kind)
	}
	for _, part := range parts {
		if content := string(line.Config) + line.Message; !strings.Contains(content, part) {
			e.t.Errorf("the %s lacks %s: %s", kind, part, content)
		}
	}
	return line
}

func (e *engine) expectEnd(reason string) {
	e.t.Helper()
	e.expect("error", reason)
	if line, err := e.next(); err == nil {
		e.t.Errorf("the connection goes on with %+v", line)
	}
}

func put(table, fields string) string {
	return fmt.Sprintf(`{"type":"put","table":%q,%s}`, table, fields)
}

package lab

import (
	"errors"
	"fmt"
	"os"
	"time"
)

// T is the part of testing.TB that the lab uses.
type T interface {
	Helper()
	Cleanup(f func())
	Failed() bool
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Lab is one switch: a namespace for its bridges, and its daemons, none of which runs yet.
type Lab struct {
	*Namespace
	Snmpd *Snmpd
	Agent *Agent

	site *site
}

// New returns an empty switch that is taken apart when the test ends.
func New(t T) *Lab {
	t.Helper()
	return newLab(t, &site{t: t})
}

// Neighbour returns a second switch, to be joined with Cable. Hosts of both see each other's
// frames, so their ports need different names.
func (l *Lab) Neighbour() *Lab {
	l.t.Helper()
	return newLab(l.t, l.site)
}

func newLab(t T, s *site) *Lab {
	t.Helper()
	ns := NewNamespace(t)
	snmpd := newSnmpd(ns)
	return &Lab{Namespace: ns, Snmpd: snmpd, Agent: newAgent(ns, snmpd), site: s}
}

// Start starts snmpd, and the agent with these flags, and returns a v2c client once the default
// context is served. Set the fields of l.Snmpd and l.Agent first.
func (l *Lab) Start(flags ...string) *Client {
	l.t.Helper()
	l.Snmpd.Start()
	l.Agent.Start(flags...)
	client := l.Client(V2c, "")
	client.AwaitServed()
	return client
}

// Patience is how long a wait lasts before it fails the test: enough for an emulated guest on a busy machine.
const Patience = 60 * time.Second

// Eventually calls check until it returns nil. After Patience it ends the test with the last error.
func Eventually(t T, check func() error) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := time.Millisecond; ; pause = min(2*pause, 100*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if errors.Is(err, errHopeless) || time.Now().After(deadline) {
			t.Fatalf("gave up waiting: %v", err)
		}
		time.Sleep(pause)
	}
}

// errHopeless, wrapped in a check's error, ends the wait at once.
var errHopeless = errors.New("waiting cannot help")

func hopeless(err error) error { return fmt.Errorf("%w (%w)", err, errHopeless) }

func must(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// scratch returns a new directory in memory. Its path is short enough for unix sockets, unlike t.TempDir's.
func scratch(t T) string {
	t.Helper()
	dir, err := os.MkdirTemp(scratchDir, "")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

package mstpd_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// manager is a client that waits while dot1dStp is absent, as it is now and
// then in a busy guest, where mstpctl can take seconds. A wrong value fails at once.
type manager struct {
	*lab.Client
	t testing.TB
}

func (m manager) values(names ...string) (values lab.Varbinds) {
	m.t.Helper()
	lab.Eventually(m.t, func() (err error) {
		values, err = m.TryGet(names...)
		if err == nil && slices.ContainsFunc(values, func(v lab.Varbind) bool { return v.Type == lab.NoSuchObject }) {
			err = fmt.Errorf("got %v", values.Lines())
		}
		return err
	})
	return values
}

func (m manager) Want(lines ...string) {
	m.t.Helper()
	names := make([]string, len(lines))
	for i, line := range lines {
		names[i], _, _ = strings.Cut(line, "=")
	}
	for i, got := range m.values(names...).Lines() {
		if got != lines[i] {
			m.t.Errorf("got %s, want %s", got, lines[i])
		}
	}
}

// MustSet sends two varbinds to a PDU. Each is a run of mstpctl, and in a busy guest more would outlast snmpd's patience.
func (m manager) MustSet(assignments ...string) {
	m.t.Helper()
	for pair := range slices.Chunk(assignments, 2) {
		m.WantRefused(lab.OK.Name, 0, pair...)
	}
}

func (m manager) WantRefused(name string, index int, assignments ...string) {
	m.t.Helper()
	want := lab.Status{Name: name, Index: index}
	lab.Eventually(m.t, func() error {
		got := m.Set(assignments...)
		if got == want {
			return nil
		}
		err := fmt.Errorf("SET %v: got %w, want %w", assignments, got, want)
		if got == lab.OK {
			m.t.Fatal(err)
		}
		return err
	})
}

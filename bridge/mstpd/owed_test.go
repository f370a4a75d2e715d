package mstpd

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/mstpderr"
)

func TestDebtsOutlastMishapsInOrder(t *testing.T) {
	var log strings.Builder
	config := Config{Logger: slog.New(slog.NewTextHandler(&log, nil))}
	w := newWatcher(config, newLedger(config.Logger), &instanceFinder{}, identity{"renamed", 1}, kernelState{})
	for _, words := range [][3]string{
		{"setportp2p br0 swp1", "auto", "no"}, {"setportp2p br0 gone", "auto", "no"}, {"settxholdcount br0", "2", "3"}, {"setmaxage br0", "20", "18"},
	} {
		w.ledger.owe(1, &debt{Do: strings.Fields(words[0] + " " + words[1]), Undo: strings.Fields(words[0] + " " + words[2])})
	}
	ran := filepath.Join(t.TempDir(), "ran")
	working := script(t, `echo $3 $4 >>`+ran+`; [ $5 != swp1 ]`)
	for i, c := range []struct {
		program string
		want    error
	}{
		{filepath.Join(t.TempDir(), "absent"), mstpderr.ErrNoProgram},
		{working, mstpderr.ErrRefused}, {working, mstpderr.ErrRefused}, {working, nil}, {working, nil},
	} {
		w.config.Program = c.program
		debts, _ := w.ledger.owed(1)
		if err := w.settle(t.Context(), debts, reading(t)); !errors.Is(err, c.want) {
			t.Errorf("try %d: got %v, want %v", i, err, c.want)
		}
	}
	want := strings.Repeat("setportp2p renamed\n", 3) + "setmaxage renamed\n"
	if got, _ := os.ReadFile(ran); string(got) != want || strings.Count(log.String(), "cannot take back") != 1 {
		t.Errorf("ran %q, and logged\n%s", got, &log)
	}
}

// A command whose value cannot be looked up would never be taken back.
func TestEveryCommandShowsInAReading(t *testing.T) {
	b := &bridge.Bridge{Name: "br0", Settings: &bridge.Settings{
		AgeingSeconds: new(uint32(50)),
		STP: bridge.STPSettings{
			Priority: new(uint16(0)), MaxAgeSeconds: new(uint8(18)), HelloTimeSeconds: new(uint8(2)), ForwardDelaySeconds: new(uint8(16)),
			Version: new(bridge.VersionSTP), TxHoldCount: new(uint8(1)),
		},
		Ports: map[string]bridge.PortSettings{"swp1": {STP: bridge.PortSTPSettings{
			Priority: new(uint8(64)), PathCost: new(uint32(5)), Edge: new(true), PointToPoint: new(bridge.PointToPointNo),
		}}},
	}}
	b.SetPorts([]*bridge.Port{{Name: "swp1", IfIndex: 5, Number: 1}})
	now := reading(t, `"hello-time":"2"`, `"hello-time":"1"`)
	commands, err := planCommands(b.Restore(bridge.Scope{Bridge: true, Ports: bridge.PortNames{"swp1": true}, OnlySTP: true}), now)
	if err != nil || len(commands) != 11 {
		t.Fatalf("planned %v, %v", commands, err)
	}
	for _, c := range commands {
		if now.shows(c.do) || !now.shows(c.undo) || !debtOf(c).wellFormed() {
			t.Errorf("%v is misread", c)
		}
	}
}

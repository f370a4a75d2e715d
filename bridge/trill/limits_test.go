package trill

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"bridgemibd/bridge"
)

func TestLinesAreNumberedAndLongOnesSkipped(t *testing.T) {
	longest := strings.Repeat("a", 65535)
	lines := make(chan line, 8)
	readLines(context.Background(), strings.NewReader("one\r\n\n"+longest+"\n"+longest+"b\nlast"), lines)
	for _, want := range []line{{1, []byte("one"), nil}, {3, []byte(longest), nil}, {4, nil, errLongLine}, {5, []byte("last"), nil}, {}} {
		if got := <-lines; got.number != want.number || !slices.Equal(got.text, want.text) || (got.err == nil) != (want.err == nil) {
			t.Errorf("got line %d of %d bytes (%v), want line %d of %d", got.number, len(got.text), got.err, want.number, len(want.text))
		}
	}
}

func TestTheOutboxIsBoundedAndKeepsTheLatestConfiguration(t *testing.T) {
	out := newOutbox()
	for range 1000 {
		out.add(reply{Type: replyConfig, Config: []byte("1")})
		out.add(reply{Type: replyError, Message: "bad"})
	}
	out.add(reply{Type: replyConfig, Config: []byte("2")})
	out.close()
	var written strings.Builder
	out.writeTo(&written)
	if want := strings.Repeat(`{"type":"error","message":"bad"}`+"\n", 63) + `{"type":"config","config":2}` + "\n"; written.String() != want {
		t.Errorf("wrote %s", &written)
	}
}

func TestEventsAreLimited(t *testing.T) {
	sent, b := 0, &bridge.Bridge{Name: "br0"}
	s := &session{host: Host{
		Bridge: func(string) *bridge.Bridge { return b }, Refresh: func(string) {}, Notify: func(*bridge.Bridge, Event) { sent++ },
	}}
	synctest.Test(t, func(t *testing.T) {
		for _, want := range []int{20, 40} {
			for range 100 {
				_ = s.notify(NewDRB)
			}
			if sent != want {
				t.Errorf("%d notifications were sent, want %d", sent, want)
			}
			time.Sleep(time.Second)
		}
	})
}

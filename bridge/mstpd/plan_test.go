package mstpd

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"bridgemibd/bridge"
)

// Every state on the way, forwards and back, must meet the relation that mstpd's error message states.
func TestTimersChangeInAnOrderThatMstpdTakes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	valid := func() (age, delay int) {
		delay = 4 + random.IntN(27)
		return 6 + random.IntN(min(40, 2*(delay-1))-5), delay
	}
	for range 2000 {
		age, delay := valid()
		wantAge, wantDelay := valid()
		var p planner
		p.timers(bridge.Timers{MaxAge: bridge.Centiseconds(100 * age), ForwardDelay: bridge.Centiseconds(100 * delay)},
			bridge.STPSettings{MaxAgeSeconds: new(uint8(wantAge)), ForwardDelaySeconds: new(uint8(wantDelay))})
		mstpd := map[string]int{"setmaxage": age, "setfdelay": delay}
		run := func(words []string) {
			mstpd[words[0]], _ = strconv.Atoi(words[2])
			if 2*(mstpd["setfdelay"]-1) < mstpd["setmaxage"] {
				t.Fatalf("from %d and %d, mstpd refuses %v of %v", age, delay, words, p.commands)
			}
		}
		for _, c := range p.commands {
			run(c.do)
		}
		reached := mstpd["setmaxage"] == wantAge && mstpd["setfdelay"] == wantDelay
		for _, c := range slices.Backward(p.commands) {
			run(c.undo)
		}
		if !reached || mstpd["setmaxage"] != age || mstpd["setfdelay"] != delay {
			t.Fatalf("from %d and %d to %d and %d: %v", age, delay, wantAge, wantDelay, p.commands)
		}
	}
}

func TestRestoresWhatMstpdCanTake(t *testing.T) {
	b := &bridge.Bridge{Name: "br0", Settings: &bridge.Settings{
		STP: bridge.STPSettings{Priority: new(uint16(100)), HelloTimeSeconds: new(uint8(1)), TxHoldCount: new(uint8(6))},
		Ports: map[string]bridge.PortSettings{
			"swp1": {STP: bridge.PortSTPSettings{Priority: new(uint8(64)), PathCost: new(uint32(2000))}},
		},
	}}
	b.SetPorts([]*bridge.Port{{Name: "swp1", IfIndex: 5, Number: 1}})
	commands, err := planCommands(b.Restore(bridge.Scope{Bridge: true, Ports: bridge.PortNames{"swp1": true}, OnlySTP: true}), reading(t))
	var got []string
	for _, c := range commands {
		got = append(got, strings.Join(c.do, " "))
	}
	if want := []string{"settreeportprio br0 swp1 0 4", "setportpathcost br0 swp1 2000"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if err == nil || !strings.Contains(err.Error(), "multiples of 4096") || !strings.Contains(err.Error(), "hello time") {
		t.Errorf("the refusals are %v", err)
	}
}

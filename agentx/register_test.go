package agentx

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOnlyTheDifferenceIsRegistered(t *testing.T) {
	r := newRig(t, "unix")
	m := r.start()
	r.agent.SetContexts([]string{"b", "", "a", "b"})
	m.expectRegistration(3, "a", 0)
	m.expectRegistration(3, "b", 0)
	r.agent.SetContexts([]string{"b", "c"})
	m.expectRegistration(3, "c", 0)
	m.expectRegistration(4, "a", 0)
	r.cancel()
	m.answer(m.expectClose(5), 0)
}

func TestDuplicateRegistrationIsRetriedAndLoggedOnce(t *testing.T) {
	r := newRig(t, "unix")
	m := r.start()
	r.agent.SetContexts([]string{"a", "b"})
	m.expectRegistration(3, "a", 263)
	m.expectRegistration(3, "b", 0)
	m.expectRegistration(3, "a", 263)
	m.expectRegistration(3, "a", 0)
	r.wantLoggedOnce("has now accepted")
	r.wantLoggedOnce("another subagent serves it")
}

func TestContextsChurnWhileServing(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *rig) {
		m := r.start()
		random := rand.New(rand.NewPCG(1, 2))
		registered := map[string]bool{}
		for range 5 {
			wanted := map[string]bool{}
			for range 300 {
				wanted[fmt.Sprintf("br%d", random.IntN(400))] = true
			}
			r.agent.SetContexts(slices.Collect(maps.Keys(wanted)))
			for !maps.Equal(registered, wanted) {
				request := m.receive()
				d := header{flags: request[2]}.decoder(request[20:])
				context, adding := string(d.octets()), request[1] == 3
				if registered[context] == adding {
					t.Fatalf("a needless PDU of type %d for %q", request[1], context)
				}
				if registered[context] = true; !adding {
					delete(registered, context)
				}
				m.wantServing()
				m.answer(request, 0)
			}
		}
	})
}

func TestProbe(t *testing.T) {
	r := newRig(t, "unix")
	outcome := make(chan string)
	go func() {
		taken, err := Probe(t.Context(), r.agent.config.Address, []OID{{1}, {2}})
		outcome <- fmt.Sprint(taken, err)
	}()
	m := r.accept()
	m.answer(m.receive(), 0)
	m.expectRegistration(3, "", 0)
	second := m.expect(native.pdu(3, 0, 0, []byte{0, 127, 0, 0}, native.oid(2)))
	m.exchange(big.pdu(6, 1, 1, big.from(1)), big.response(1, 1, 0, 0, big.exception(130, 1)))
	m.answer(second, 263)
	m.answer(m.expectClose(5), 0)
	if got := <-outcome; got != "[2] <nil>" {
		t.Errorf("got %s", got)
	}
}

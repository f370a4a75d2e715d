package agentx

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAContextIsRegisteredOnceAndNeverUnregistered(t *testing.T) {
	r := newRig(t, "unix")
	m := r.start()
	r.agent.SetContexts([]string{"b", "", "a", "b"})
	m.expectRegistration("a", 0)
	m.expectRegistration("b", 0)
	r.agent.SetContexts([]string{"b", "c"})
	m.expectRegistration("c", 0)
	r.agent.SetContexts([]string{"a", "d"})
	m.expectRegistration("d", 0)
	r.cancel()
	m.expectEnd()
}

func TestAContextThatIsNoLongerNamedIsEmpty(t *testing.T) {
	r := newRig(t, "unix")
	m := r.start()
	r.agent.SetContexts([]string{"a"})
	m.expectRegistration("a", 0)
	r.agent.SetContexts(nil)
	inA := func(kind pduType, id uint32, fields []byte) []byte {
		return big.withContext().pdu(kind, id, id, big.text("a"), fields)
	}
	m.exchange(inA(5, 1, big.from(1, 1)), big.response(1, 1, 0, 0, big.exception(128, 1, 1)))
	m.exchange(inA(6, 2, big.from(1)), big.response(2, 2, 0, 0, big.exception(130, 1)))
	m.exchange(inA(8, 3, big.integer(5, 1, 1)), big.response(3, 3, 17, 1))
	r.handler.wantCalls(t, "")

	r.agent.SetContexts([]string{"a"})
	m.exchange(inA(6, 4, big.from(1)), big.response(4, 4, 0, 0, big.integer(11, 1, 1)))
}

func TestARefusedContextIsGivenUpWithItsName(t *testing.T) {
	r := registrar{answers: map[registration]Status{{"gone", 0}: duplicateRegistration, {"empty", 0}: NoError}}
	must(t, r.update([]string{""}, true))
	if want := (map[registration]Status{{"empty", 0}: NoError}); !maps.Equal(r.answers, want) {
		t.Errorf("got %v, want %v", r.answers, want)
	}
}

func TestTheBoundOnNamesOutlivesASession(t *testing.T) {
	r := newRig(t, "unix")
	var names []string
	for i := range 4095 {
		names = append(names, fmt.Sprint("old", i))
	}
	r.agent.SetContexts(names)
	r.agent.SetContexts([]string{"last", "more"})
	m := r.start()
	m.expectRegistration("last", 0)
	m.hangUp()

	m = r.session()
	m.expectRegistration("last", 0)
	r.agent.SetContexts([]string{"another", "more", "old7"})
	m.expectRegistration("old7", 0)
	m.wantServing()
	r.wantLoggedOnce("too many context names")
}

func TestDuplicateRegistrationIsRetriedAndLoggedOnce(t *testing.T) {
	r := newRig(t, "unix")
	m := r.start()
	r.agent.SetContexts([]string{"a", "b"})
	m.expectRegistration("a", 263)
	m.expectRegistration("b", 0)
	m.expectRegistration("a", 263)
	m.expectRegistration("a", 0)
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
			missing := maps.Clone(wanted)
			maps.DeleteFunc(missing, func(name string, _ bool) bool { return registered[name] })
			for len(missing) > 0 {
				request := m.receive()
				d := header{flags: request[2]}.decoder(request[20:])
				context := string(d.octets())
				if request[1] != 3 || !missing[context] {
					t.Fatalf("a needless PDU of type %d for %q", request[1], context)
				}
				registered[context] = true
				delete(missing, context)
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
	m.expectRegistration("", 0)
	second := m.expect(native.pdu(3, 0, 0, []byte{0, 127, 0, 0}, native.oid(2)))
	m.exchange(big.pdu(6, 1, 1, big.from(1)), big.response(1, 1, 0, 0, big.exception(130, 1)))
	m.answer(second, 263)
	m.expectEnd()
	m.hangUp()
	if got := <-outcome; got != "[2] <nil>" {
		t.Errorf("got %s", got)
	}
}

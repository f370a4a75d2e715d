package agentx

import (
	"errors"
	"testing"
	"time"
)

func TestWaitsForTheMasterAndLogsOnce(t *testing.T) {
	r := newRig(t, "unix")
	must(t, r.listener.Close())
	r.run()
	r.awaitLog("no such file or directory; start snmpd")
	time.Sleep(20 * r.agent.timing.reconnect) // room for the retries that must stay silent
	r.listen(r.agent.config.Address.Endpoint())
	r.session().wantServing()
	r.wantLoggedOnce("cannot reach snmpd at " + r.agent.config.Address.String())
	r.wantLoggedOnce("connected to snmpd")
}

func TestRefusedOpenIsRetried(t *testing.T) {
	r := newRig(t, "unix")
	r.run()
	for range 3 {
		m := r.accept()
		m.answer(m.receive(), 256)
		m.hangUp()
	}
	r.session().wantServing()
	r.wantLoggedOnce("openFailed")
}

func TestReconnectionRestoresEverything(t *testing.T) {
	onBothTransports(t, func(_ *testing.T, r *rig) {
		r.agent.config.Capabilities = []Capability{{OID{1, 8}, "bridge"}}
		r.agent.SetContexts([]string{"br0"})
		r.run()
		for range 2 {
			m := r.session()
			m.answer(m.expect(native.pdu(16, 0, 0, native.oid(1, 8), native.text("bridge"))), 0)
			m.expectRegistration("br0", 0)
			m.wantServing()
			m.send(big.pdu(2, 0, 0, []byte{6, 0, 0, 0}))
		}
		r.awaitLog("closed the session (byManager)")
	})
}

func TestPingFindsAFrozenMaster(t *testing.T) {
	r := newRig(t, "unix")
	r.agent.timing.ping, r.agent.timing.answer = time.Millisecond, time.Second
	r.agent.config.Subtrees = nil
	r.run()
	m := r.accept()
	m.expectOpen()
	m.answer(m.expect(native.pdu(13, 0, 0)), 0)
	m.expect(native.pdu(13, 0, 0))

	m = r.accept()
	r.awaitLog("did not answer within 1s")
	m.expectOpen()
	m.answer(m.expect(native.pdu(13, 0, 0)), 257)
	r.awaitLog("answered a ping with notOpen")
}

func TestShutdownWhileOpenIsUnanswered(t *testing.T) {
	r := newRig(t, "unix")
	r.run()
	r.accept().receive()
	if r.stop(); r.log.String() != "" {
		t.Errorf("a shutdown was logged as a failure: %s", &r.log)
	}
}

func TestNotify(t *testing.T) {
	r := newRig(t, "unix")
	if err := r.agent.Notify("", OID{1, 0, 1}); !errors.Is(err, errNoSession) {
		t.Errorf("with no session: %v", err)
	}
	m := r.start()
	if err := r.agent.Notify("", OID{1, 0, 1}, VarBind{OID{1}, Value{Type: OctetString, Octets: make([]byte, 65536)}}); !errors.Is(err, errTooBig) {
		t.Errorf("with a huge varbind: %v", err)
	}
	must(t, r.agent.Notify("br0", OID{1, 0, 2}, r.handler.rows[0]))
	m.answer(m.expect(native.withContext().pdu(12, 0, 0, native.text("br0"),
		native.shorts(6, 0), []byte{6, 6, 0, 0}, native.longs(3, 1, 1, 4, 1, 0), native.oid(1, 0, 2),
		native.integer(11, 1, 1))), 268)
	r.awaitLog("notification=1.0.2 error=processingError")

	var err error
	for range notifyBacklog + 2 {
		err = r.agent.Notify("", OID{1, 0, 1})
	}
	if !errors.Is(err, errBacklog) {
		t.Errorf("with a frozen master: %v", err)
	}
}

func TestUptimeComesFromOpen(t *testing.T) {
	r := newRig(t, "unix")
	before := time.Now()
	if got := r.agent.Uptime(before); got != 0 {
		t.Errorf("with no master: %d", got)
	}
	r.run()
	m := r.accept()
	m.uptime = 500000
	m.expectOpen()
	m.uptime = 7 // later responses must not move the clock
	m.expectRegistration("", 0)
	m.wantServing()
	if early, late := r.agent.Uptime(before), r.agent.Uptime(time.Now()); early > 500000 || late < 500000 || late-early > uint32(time.Since(before)/tick)+1 {
		t.Errorf("sysUpTime 500000 is not between %d and %d", early, late)
	}
}

func TestMasterClock(t *testing.T) {
	var clock masterClock
	now := time.Now()
	want := func(offset time.Duration, ticks uint32) {
		t.Helper()
		if got := clock.ticks(now.Add(offset)); got != ticks {
			t.Errorf("at %s: %d ticks; want %d", offset, got, ticks)
		}
	}
	clock.set(1000, now)
	want(time.Second, 1100)
	want(-11*time.Second, 0)
	want(1<<32*tick, 1000)
	clock.set(1099, now.Add(time.Second)) // the same master, rounded down
	want(time.Second, 1100)
	clock.set(5, now.Add(time.Minute)) // a new one
	want(time.Second, 0)
	want(time.Minute, 5)
}

package agentx

import (
	"testing"
	"time"
)

// simulateWalk returns the share of time spent spinning, and of steps caught by a
// spin, when step i arrives after gap(i) and one poll takes pollTime.
func simulateWalk(s *spinner, pollTime time.Duration, gap func(i int) time.Duration) (spinning, caught float64) {
	const steps = 10000
	now, spent := time.Hour, time.Duration(0)
	s.restUntil = 0
	for i := range steps {
		start, arrival := now, now+gap(i)
		s.spin(func() time.Duration { return now }, func() bool {
			now += pollTime
			return now >= arrival
		})
		if spent += now - start; now >= arrival {
			caught++
		}
		now = max(now, arrival)
	}
	return float64(spent) / float64(now-time.Hour), caught / steps
}

func TestSpinsOnlyWhileItPays(t *testing.T) {
	const µs = time.Microsecond
	slow := func(int) time.Duration { return 100 * µs }
	bulk := func(i int) time.Duration {
		if i%10 == 0 {
			return 200 * µs // the manager's turn
		}
		return 20 * µs
	}
	s := &spinner{enabled: true}
	if spinning, _ := simulateWalk(s, µs, slow); spinning > 0.06 {
		t.Errorf("a slow master kept it spinning for %.2f of the time", spinning)
	}
	if spinning, _ := simulateWalk(s, 3000*µs, bulk); spinning > 0.06 {
		t.Errorf("busy cores cost %.2f of the time", spinning)
	}
	if _, caught := simulateWalk(s, µs, bulk); caught < 0.85 {
		t.Errorf("it caught only %.2f of a bulk walk", caught)
	}
	if spinning, _ := simulateWalk(new(spinner), µs, bulk); spinning != 0 {
		t.Errorf("with one core it spun for %.2f of the time", spinning)
	}
}

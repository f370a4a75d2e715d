package daemon

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestASettingThatIsUndoneAtOnceIsEnforcedEverMoreRarely(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, drifts, began := contests{}, map[string]drift{"p1: VLANs": {}}, time.Now()
		for time.Since(began) < time.Hour {
			time.Sleep(time.Until(c.nextTurn(drifts)))
			c["p1: VLANs"] = contest{c["p1: VLANs"].rounds + 1, time.Now()}
		}
		if rounds := c["p1: VLANs"].rounds; rounds < 12 || rounds > 25 {
			t.Errorf("it was enforced %d times in an hour", rounds)
		}
		time.Sleep(lastBackOff + contestTime + time.Second)
		if wait := time.Until(c.nextTurn(drifts)); wait > time.Second || len(c) != 0 {
			t.Errorf("once the other tool has given up, the wait is %v, and %v is remembered", wait, c)
		}
	})
}

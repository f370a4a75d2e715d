package garp

import (
	"testing"
	"time"
)

func TestThrottleLetsABurstPassAndThenAThousandASecond(t *testing.T) {
	var limit throttle
	now := time.Unix(0, 0)
	for range 2 {
		for i := range 1000 {
			if pause := limit.take(now); pause != 0 {
				t.Fatalf("a pause of %v after frame %d of a burst", pause, i)
			}
		}
		frames := 0
		for end := now.Add(10 * time.Second); now.Before(end); frames++ {
			now = now.Add(limit.take(now))
		}
		if frames < 9900 || frames > 10100 {
			t.Errorf("%d frames in 10 s", frames)
		}
		now = now.Add(time.Hour)
	}
}

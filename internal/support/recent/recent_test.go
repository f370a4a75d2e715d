package recent

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestAValueIsSharedAndUnderASecondOld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var values Values[time.Time]
		fetches := 0
		fetch := func(int32) (time.Time, error) {
			fetches++
			return time.Now(), nil
		}
		for range 1000 {
			if fetched, ok := values.Get(1, fetch); !ok || time.Since(fetched) >= time.Second {
				t.Fatalf("got a value %v old (%v)", time.Since(fetched), ok)
			}
			time.Sleep(7 * time.Millisecond)
		}
		if fetches > 10 {
			t.Errorf("%d fetches in 7 s", fetches)
		}
	})
}

func TestFailuresAndForgottenValuesAreFetchedAgain(t *testing.T) {
	var values Values[int]
	if _, ok := values.Get(1, func(int32) (int, error) { return 0, errors.New("gone") }); ok {
		t.Error("a failed fetch gave a value")
	}
	for _, want := range []int{7, 8} {
		if got, _ := values.Get(1, func(int32) (int, error) { return want, nil }); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
		values.Forget(1)
	}
}

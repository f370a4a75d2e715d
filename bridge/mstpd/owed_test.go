package mstpd

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"bridgemibd/internal/mstpderr"
)

func TestOwedCommandsOutlastMishapsInOrder(t *testing.T) {
	var owed owedCommands
	owed.add([]string{"setportp2p", "br0", "gone", "auto"})
	owed.add([]string{"setmaxage", "br0", "20"})
	ran, givenUp := filepath.Join(t.TempDir(), "ran"), 0
	working := script(t, `echo $3 >>`+ran+`; [ $5 != gone ]`)
	for i, c := range []struct {
		program string
		want    error
	}{{filepath.Join(t.TempDir(), "absent"), mstpderr.ErrNoProgram}, {working, mstpderr.ErrRefused}, {working, mstpderr.ErrRefused}, {working, nil}, {working, nil}} {
		if err := owed.settle(t.Context(), control(c.program), func(error) { givenUp++ }); !errors.Is(err, c.want) {
			t.Errorf("try %d: got %v, want %v", i, err, c.want)
		}
	}
	if got, _ := os.ReadFile(ran); string(got) != "setportp2p\nsetportp2p\nsetportp2p\nsetmaxage\n" || givenUp != 1 {
		t.Errorf("ran %q, and gave up %d times", got, givenUp)
	}
}

func TestNothingIsOwedToAnMstpdThatHasEnded(t *testing.T) {
	var owed owedCommands
	owed.add([]string{"setmaxage", "br0", "20"})
	err := owed.settle(t.Context(), control(failing(t, "# mstpd stopped")), func(err error) { t.Error("gave up:", err) })
	if err != nil || owed.first() != nil {
		t.Errorf("got %v, and still owe %v", err, owed.first())
	}
}

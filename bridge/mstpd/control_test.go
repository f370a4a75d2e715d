package mstpd

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bridgemibd/internal/support/mstpderr"
)

func script(t *testing.T, body string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mstpctl")
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

// failing ends as a recorded command did.
func failing(t *testing.T, command string) string {
	t.Helper()
	_, rest, _ := strings.Cut(recorded(t, "commands.txt"), command+"\n")
	output, rest, _ := strings.Cut(rest, "[exit ")
	status, _, _ := strings.Cut(rest, "]")
	return script(t, "cat >&2 <<'END'\n"+output+"\nEND\nexit "+status)
}

func TestProbeTellsWhy(t *testing.T) {
	const answer = `cat ../../testdata/mstpd/$3-$4.json`
	for name, c := range map[string]struct {
		program string
		want    error
	}{
		"answering":         {script(t, answer), nil},
		"with a warning":    {script(t, "echo warning >&2; "+answer), nil},
		"with a port going": {script(t, `[ -e "$0.ran" ] || { : >"$0.ran"; exit 255; }; `+answer), nil},
		"not installed":     {filepath.Join(t.TempDir(), "mstpctl"), mstpderr.ErrNoProgram},
		"stopped":           {failing(t, "# mstpd stopped"), mstpderr.ErrStopped},
		"not managing":      {failing(t, "showbridge swp1"), mstpderr.ErrUnmanaged},
		"with no such link": {failing(t, "showbridge nosuch"), mstpderr.ErrRefused},
		"mute":              {script(t, ""), mstpderr.ErrNonsense},
		"endless":           {script(t, "head -c 5000000 /dev/zero"), mstpderr.ErrNonsense},
		"hung":              {script(t, "sleep 60"), mstpderr.ErrSilent},
	} {
		if err := Probe(t.Context(), c.program, "br0"); !errors.Is(err, c.want) || err != nil && strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestNamesArePassedAsTheyAre(t *testing.T) {
	got, err := control(script(t, `printf '%s|' "$@"`)).run(t.Context(), "showbridge", "-b$(x);y")
	if want := "-f|json|--|showbridge|-b$(x);y|"; string(got) != want || err != nil {
		t.Errorf("got %s, %v, want %s", got, err, want)
	}
}

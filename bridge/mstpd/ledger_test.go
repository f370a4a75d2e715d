package mstpd

import (
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// leftBehind returns the file of an agent that ended in mid-SET on the bridge with ifIndex 7, and what that owes.
func leftBehind(t testing.TB) (contents string, want []*debt) {
	path, l := filepath.Join(t.TempDir(), ledgerName), newLedger(slog.New(slog.DiscardHandler))
	commands := []command{
		{do: []string{"setfdelay", "br0", "30"}, undo: []string{"setfdelay", "br0", "15"}},
		{do: []string{"setmaxage", "br0", "40"}, undo: []string{"setmaxage", "br0", "20"}},
		{do: []string{"portmcheck", "br0", "swp1"}},
	}
	if err := l.open(path, nil); err != nil {
		t.Fatal(err)
	}
	if err := l.risk(7, 417, commands); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	return string(data), []*debt{debtOf(commands[1]), debtOf(commands[0])}
}

func inherit(t *testing.T, contents string) (debts []*debt, creditor instance, fileStays bool, err error) {
	path, l := filepath.Join(t.TempDir(), ledgerName), newLedger(slog.New(slog.DiscardHandler))
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	err = l.open(path, []int32{7})
	debts, creditor = l.owed(7)
	_, absent := os.Stat(path)
	return debts, creditor, absent == nil, err
}

func TestTheNextAgentInheritsDebts(t *testing.T) {
	contents, want := leftBehind(t)
	if got, creditor, stays, err := inherit(t, contents); !reflect.DeepEqual(got, want) || creditor != 417 || !stays || err != nil {
		t.Errorf("%s gives %v for %d, %v", contents, got, creditor, err)
	}
	for name, c := range map[string]struct {
		old, new string
		damaged  bool
	}{
		"another boot":     {`"kernel":"`, `"kernel":"0`, false},
		"another bridge":   {`"7"`, `"8"`, false},
		"an unknown mstpd": {`:417`, `:0`, false},
		"an empty file":    {contents, ``, true},
		"a null":           {`[{`, `[null,{`, true},
		"another command":  {`"undo":["setmaxage"`, `"undo":["delbridge"`, true},
	} {
		if got, _, stays, err := inherit(t, strings.Replace(contents, c.old, c.new, 1)); got != nil || stays || c.damaged != (err != nil) {
			t.Errorf("%s gives %v, %v; the file stays: %v", name, got, err, stays)
		}
	}
}

// FuzzLedger holds that what is inherited can be looked up, and changes only the value that it looks at.
func FuzzLedger(f *testing.F) {
	contents, _ := leftBehind(f)
	f.Add(contents)
	f.Fuzz(func(t *testing.T, contents string) {
		debts, _, _, _ := inherit(t, contents)
		for _, d := range debts {
			if reading(t).shows(d.Do) && (d.Undo[0] != d.Do[0] || !strings.HasPrefix(d.Undo[0], "set")) {
				t.Errorf("would run %q for %q", d.Undo, d.Do)
			}
		}
	})
}

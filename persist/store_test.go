package persist

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// openLoaded returns a loaded store, whose file has this text unless that is empty.
func openLoaded(t *testing.T, text string) (store *Store, dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "var", "state")
	store, err := Open(dir)
	check(t, err)
	t.Cleanup(func() { _ = store.Close() })
	if text != "" {
		check(t, os.WriteFile(Path(dir), []byte(text), 0o600))
	}
	_, _, err = store.Load()
	check(t, err)
	return store, dir
}

func wantFile(t *testing.T, dir, want string) {
	t.Helper()
	got, err := os.ReadFile(Path(dir))
	if string(got) != want || errors.Is(err, os.ErrNotExist) != (want == "") {
		t.Errorf("the file is %q (%v), want %q", got, err, want)
	}
}

func TestUndoRestoresTheVeryBytes(t *testing.T) {
	for _, old := range []string{"", "\ufeff{ \"version\": 1 }\r\n"} {
		store, dir := openLoaded(t, old)
		undo, err := store.Save(mustDecode(t, formatOne(t)))
		check(t, err)
		wantFile(t, dir, encode(t, mustDecode(t, formatOne(t))))
		check(t, undo())
		wantFile(t, dir, old)
		if bridges, changed, err := store.Load(); len(bridges) != 0 || changed || err != nil {
			t.Errorf("after the undo, Load gives %v, %t, %v", bridges, changed, err)
		}
	}
}

func TestSaveSparesWhatOthersWrote(t *testing.T) {
	for text, loads := range map[string]bool{formatOne(t): true, "{": false, `{"version": 999}`: false} {
		store, dir := openLoaded(t, "")
		check(t, os.WriteFile(Path(dir), []byte(text), 0o600))
		for range 2 {
			if _, err := store.Save(Bridges{}); err == nil {
				t.Errorf("%.20q was overwritten", text)
			}
		}
		wantFile(t, dir, text)
		if _, changed, err := store.Load(); !changed || (err == nil) != loads {
			t.Errorf("%.20q: Load gives %t, %v", text, changed, err)
		}
	}
}

func TestOneHolderAtATime(t *testing.T) {
	store, dir := openLoaded(t, formatOne(t))
	wantHeld := func() {
		t.Helper()
		if _, err := Open(dir); !errors.Is(err, ErrHeld) {
			t.Errorf("a second Open gives %v", err)
		}
	}
	wantHeld()
	if bridges, err := Read(dir); len(bridges) != 2 || err != nil {
		t.Errorf("Read gives %v, %v", bridges, err)
	}

	check(t, os.Rename(dir, dir+".old"))
	if bridges, changed, err := store.Load(); len(bridges) != 0 || !changed || err != nil {
		t.Errorf("with the directory moved away, Load gives %v, %t, %v", bridges, changed, err)
	}
	wantHeld()

	check(t, store.Close())
	next, err := Open(dir)
	check(t, err)
	check(t, next.Close())
}

func TestOpenRemovesOnlyItsOwnLeftovers(t *testing.T) {
	dir := t.TempDir()
	stays := map[string]bool{".settings.json123456": false, ".settings.json.swp": true, "settings.json.bak": true, "settings.json": true}
	for name := range stays {
		check(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	store, err := Open(dir)
	check(t, err)
	check(t, store.Close())
	for name, want := range stays {
		if _, err := os.Stat(filepath.Join(dir, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestADanglingLinkIsNotAnEmptyStore(t *testing.T) {
	store, dir := openLoaded(t, "")
	check(t, os.Symlink("unmounted/settings.json", Path(dir)))
	if _, err := store.Save(Bridges{}); err == nil || !strings.Contains(err.Error(), "unmounted") {
		t.Errorf("Save gives %v", err)
	}
}

func TestALinkedStoreIsWrittenThrough(t *testing.T) {
	store, dir := openLoaded(t, "")
	volume := t.TempDir()
	check(t, os.WriteFile(Path(volume), []byte(`{"version": 1}`), 0o600))
	check(t, os.Symlink(Path(volume), Path(dir)))
	_, _, err := store.Load()
	check(t, err)
	_, err = store.Save(mustDecode(t, formatOne(t)))
	check(t, err)
	wantFile(t, volume, encode(t, mustDecode(t, formatOne(t))))
}

func TestAHugeFileIsRefusedUnread(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(Path(dir), nil, 0o600))
	check(t, os.Truncate(Path(dir), 214e6))
	if _, err := Read(dir); err == nil || !strings.Contains(err.Error(), "has 214 MB, and a store can have at most 32") {
		t.Errorf("got %v", err)
	}
}

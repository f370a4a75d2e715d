package persist

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func releasedCommits(t *testing.T) (commits []string) {
	t.Helper()
	for line := range strings.Lines(readText(t, "../releases.txt")) {
		if words := strings.Fields(line); len(words) > 0 && !strings.HasPrefix(line, "#") {
			commits = append(commits, words[0])
		}
	}
	if len(commits) == 0 {
		t.Fatal("releases.txt lists no commit")
	}
	return commits
}

// Each fixture is as that release's agent wrote it. It must never be edited to make a test pass.
func TestTheStoreOfEachReleaseOpensWhole(t *testing.T) {
	for _, commit := range releasedCommits(t) {
		t.Run(commit, func(t *testing.T) {
			fixture := filepath.Join("..", "testdata", "store", fmt.Sprintf("released-%.7s.json", commit))
			if _, err := os.Stat(fixture); errors.Is(err, fs.ErrNotExist) {
				t.Fatalf("%s is missing; run: make record-store RELEASE=%s", fixture, commit)
			}
			written := readText(t, fixture)
			store, dir := openLoaded(t, written)
			bridges, _, err := store.Load()
			check(t, err)
			_, err = store.Save(bridges)
			check(t, err)
			saved := readText(t, Path(dir))
			mustDecode(t, saved)

			before, after := valuesOf(t, written), valuesOf(t, saved)
			if delete(before, "/version"); len(before) <= len(valuesOf(t, `{"bridges": {}}`)) {
				t.Fatalf("%s holds no settings", fixture)
			}
			for path, value := range before {
				if after[path] != value {
					t.Errorf("%s was %s, and is saved as %q", path, value, after[path])
				}
			}
		})
	}
}

// valuesOf returns a document's values by their paths, without the help of the store's types.
func valuesOf(t *testing.T, document string) map[string]string {
	t.Helper()
	values := map[string]string{}
	var add func(path string, raw json.RawMessage)
	add = func(path string, raw json.RawMessage) {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		switch raw[0] {
		case '{':
			check(t, json.Unmarshal(raw, &object))
			values[path] = "an object"
		case '[':
			check(t, json.Unmarshal(raw, &list))
			values[path] = fmt.Sprint("a list of ", len(list))
		default:
			values[path] = string(raw)
		}
		for key, member := range object {
			add(path+"/"+key, member)
		}
		for i, element := range list {
			add(fmt.Sprint(path, "/", i), element)
		}
	}
	add("", json.RawMessage(strings.TrimSpace(document)))
	return values
}

package persist

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"bridgemibd/bridge"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	contents, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(contents)
}

const extendedFixture = "../testdata/store/format-1-extended.json"

func TestTheRestOfFormatOneLoadsWhole(t *testing.T) {
	text := readText(t, extendedFixture)
	if got := encode(t, mustDecode(t, text)); !sameButForVersion(got, text) {
		t.Errorf("it is saved again as:\n%s", got)
	}
}

func keysOf(kind reflect.Type) (keys []string) {
	switch kind.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return keysOf(kind.Elem())
	case reflect.Struct:
		for field := range kind.Fields() {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "-" && field.IsExported() {
				keys = append(append(keys, key), keysOf(field.Type)...)
			}
		}
	}
	return keys
}

func TestEveryKeyHasAFixtureAndIsDocumented(t *testing.T) {
	paths, err := filepath.Glob("../testdata/store/*.json")
	check(t, err)
	fixtures, page := "", readText(t, "../docs/store.md")
	for _, path := range paths {
		fixtures += readText(t, path)
	}
	for _, key := range keysOf(reflect.TypeFor[bridge.Settings]()) {
		if key != "" && !strings.Contains(fixtures, `"`+key+`":`) {
			t.Errorf("no fixture has the key %q", key)
		}
		if key != "" && !strings.Contains(page, "`"+key+"`") {
			t.Errorf("docs/store.md does not describe the key %q", key)
		}
	}
}

func TestKeysThatDifferOnlyInSpellingAreRepeats(t *testing.T) {
	for settings, repeated := range map[string]bool{
		`{"vlans": {"10": {}, "010": {}}}`:                                       true,
		`{"ports": {"p": {"pvid": 0, "PVID": 0}}}`:                               true,
		`{"protocols": {"0x86dd": {"group": 1}, "0x86DD": {"group": 2}}}`:        true,
		`{"ports": {"ports": {"pvid": 0, "Pvid": 0}}}`:                           true,
		`{"ports": {"wan": {"pvid": 0}, "WAN": {"pvid": 0}, "1": {}, "01": {}}}`: false,
	} {
		if _, err := decode([]byte(`{"version": 1, "bridges": {"br0": ` + settings + `}}`)); (err != nil) != repeated {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func TestFormatThreeLoadsWhole(t *testing.T) {
	text := readText(t, "../testdata/store/format-3.json")
	if got := encode(t, mustDecode(t, text)); got != text {
		t.Errorf("it is saved again as:\n%s", got)
	}
}

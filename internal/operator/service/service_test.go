package service

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestFlagsAreReadAsSystemdDoes(t *testing.T) {
	for text, want := range map[string][]string{
		`V=""`:                        nil,
		"#V=-a\nOTHER_V=-b":           nil,
		"V=-a\n V = -b  c \n":         {"-b", "c"},
		`V="--dir '/a b' \"c d\""`:    {"--dir", "/a b", "c d"},
		"V=\"-a \\\n-b\n-c\"\nX=-d\n": {"-a", "-b", "-c"},
		`V='-a "b c"'`:                {"-a", "b c"},
	} {
		dir := t.TempDir()
		paths := []string{filepath.Join(dir, "default"), filepath.Join(dir, "sysconfig")}
		if err := os.WriteFile(paths[1], []byte(strings.ReplaceAll(text, "V", Variable)), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := Read(paths); err != nil || got.Path != paths[1] || !slices.Equal(got.Flags, want) {
			t.Errorf("%s: %+v, %v; want %q", text, got, err, want)
		}
	}
}

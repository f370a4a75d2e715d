package service

import (
	"os"
	"path/filepath"
	"regexp"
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

func TestFlagsSurviveHowPeopleSaveThem(t *testing.T) {
	const clean = `V="--bridge br0 --read-only"` + "\n"
	wide := []byte{0xff, 0xfe}
	for _, r := range strings.ReplaceAll(clean, "V", Variable) {
		wide = append(wide, byte(r), 0)
	}
	for _, text := range []string{
		"\uFEFF" + clean, string(wide), "export " + clean, "# flags\r\n" + strings.ReplaceAll(clean, "\n", "\r\n"), "# flags\r" + clean,
		`V="--bridge br0 --read-only" # as agreed`, `V=--bridge br0 --read-only	# it's agreed`, `V="--bridge br0 --read-only";`,
		"V=\"--bridge\u00a0br0 --read-only\"", "V=\"--bridge br0\"\nV=\"$V --read-only\"", "V=--bridge\nV+=\"br0 --read-only\"",
		"B=br0\nV=\"--bridge ${B} --read-only\"", "OLD=\"--enforce\"\n" + clean,
	} {
		got, err := parse("", []byte(regexp.MustCompile(`\bV\b`).ReplaceAllString(text, Variable)))
		if want := []string{"--bridge", "br0", "--read-only"}; err != nil || !slices.Equal(got.Flags, want) {
			t.Errorf("%q: %q, %v", text, got.Flags, err)
		}
	}
}

func TestFlagsThatWouldBeLostAreRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"\n--read-only":         "line 2 has flags",
		`OPTIONS="--read-only"`: "the variable is named " + Variable,
		Variable + "=\"\"\nbridgemibd_opts=--read-only":         "line 2 gives flags",
		Variable + "=“--read-only”":                             "typographic",
		Variable + `="–read-only"`:                              "typographic",
		Variable + `="--read-only`:                              "not closed",
		Variable + ": --read-only":                              "does not start with",
		strings.Join(strings.Split(Variable+"=-a", ""), "\x00"): "UTF-16",
	} {
		if got, err := parse("", []byte(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %q, %v; want an error with %q", text, got.Flags, err, cause)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("\uFEFFexport " + Variable + "=\"-a \\\n$B\" # c\r\nB='x'"))
	f.Fuzz(func(t *testing.T, contents []byte) {
		if got, err := parse("", contents); err != nil && got.Flags != nil {
			t.Errorf("%q has both flags and the error %v", contents, err)
		}
	})
}

func TestFlagsThatDoNotCountAreDoubted(t *testing.T) {
	const shipped = Variable + `="--profile switch"` + "\n"
	for text, want := range map[string]string{
		shipped + `DAEMON_OPTS="--read-only"`:                     "line 2 gives flags to DAEMON_OPTS",
		Variable + "=--read-only\n" + shipped:                     `so "--read-only" does not count`,
		shipped + Variable + `="--profile switch --enforce"`:      "",
		shipped + Variable + `="${` + Variable + `:-} --enforce"`: "",
	} {
		got, err := parse("", []byte(text))
		if doubts := strings.Join(got.Doubts, "\n"); err != nil || !strings.Contains(doubts, want) || want == "" && doubts != "" {
			t.Errorf("%q: %q, %v; want %q", text, doubts, err, want)
		}
	}
}

func TestADropInWinsButAMisreadingDoesNot(t *testing.T) {
	t.Setenv(Variable, "--read-only")
	for text, want := range map[string]bool{
		`V="--enforce"`: true, `V="--read-only"`: false, "V=--read-only\nexport V=\"$V --bridge br0\"": false, "# nothing": true,
	} {
		environment, _ := parse("", []byte(strings.ReplaceAll(text, "V", Variable)+"\n"))
		if _, got := environment.Inherited(); got != want {
			t.Errorf("with %q, the environment wins: %v", text, got)
		}
	}
}

package snmpdconf

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/agentx"
)

// readFiles reads a directory of files, in which DIR stands for that directory.
func readFiles(t *testing.T, files map[string]string, args ...string) *Config {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "DIR", dir)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Read(parseStart(args, dir, func(name string) string { return map[string]string{"SNMPCONFPATH": dir}[name] }))
}

func TestFilesAreReadInSnmpdsOrder(t *testing.T) {
	files := map[string]string{
		"snmpd.conf":       "mark 1\n # mark no\nincludeDir DIR/d\nINCLUDEFILE sub/file\nincludeSearch found.conf\n[snmp] mark no\n[snmp]\nmark no\n[snmpd] mark 6",
		"d/a.conf":         "Mark 2\r\n",
		"d/.hidden.conf":   "mark no",
		"d/a.conf.old":     "mark no",
		"sub/file":         "mark 3\nincludeFile beside\nincludeFile absent",
		"sub/beside":       "mark 4",
		"found.conf":       "mark 5",
		"snmpd.local.conf": "mark 7",
		"extra":            "mark 8",
	}
	for args, want := range map[string]string{
		"-LOw -u Debian-snmp -I -C -f": "1234567",
		"-f -c extra --mark=9":         "123456789",
		"-fCcextra,found.conf -DCc":    "85",
	} {
		got := ""
		for _, line := range readFiles(t, files, strings.Fields(args)...).All("mark") {
			got += line.Rest
		}
		if got != want {
			t.Errorf("snmpd %s reads %s, want %s", args, got, want)
		}
	}
}

func TestAFileThatIncludesItselfEnds(t *testing.T) {
	if c := readFiles(t, map[string]string{"snmpd.conf": "includeFile snmpd.conf\nincludeFile snmpd.conf\nmaster agentx"}); !c.IsMaster() {
		t.Error("the last line was not read")
	}
}

func TestWhoMayRead(t *testing.T) {
	const user, group = "createUser u SHA password\n", "group g usm u\nview v included .1\n"
	for conf, want := range map[string][]string{
		"rouser u":                             nil,
		user + "rouser u":                      {"", "br0"},
		user + "rwuser -s usm u priv .1.3 br*": {"br0"},
		user + "authuser write u":              nil,
		user + group + `access g "" any priv exact v none none`: {""},
		user + group + `access g "" v2c priv prefix v v v`:      nil,
		user + group + "authaccess read g -s usm v priv br0":    {"br0"},
		user + group + "authgroup read g priv -V v":             {"", "br0"},
		"rocommunity c":                                                         {""},
		"rocommunity c default system":                                          nil,
		"rocommunity6 c default .iso.org.dod br0":                               {"br0"},
		"rocommunity c default -V v\nview v included .1.3.6.1.2.1.99 fd":        {""},
		"rocommunity c default -V v\nview v included .1\nview v excluded mib-2": nil,
		"com2sec -Cn br0 s default c\ngroup g v2c s\naccess g \"\" any noauth prefix _all_ none none # !": {"br0"},
	} {
		var got []string
		for _, context := range []string{"", "br0"} {
			if slices.ContainsFunc(readFiles(t, map[string]string{"snmpd.conf": conf}).Grants(), func(g Grant) bool {
				return g.Reaches(context) && g.View.Shows(agentx.OID{1, 3, 6, 1, 2, 1, 17, 1, 1})
			}) {
				got = append(got, context)
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s\ncontexts (-want +got):\n%s", conf, diff)
		}
	}
}

func FuzzLines(f *testing.F) {
	for _, seed := range []string{"", `a "b\" c" #d`, `authaccess read`, `rouser -s`, `authuser read u x -V`, `view v included .1 zz`, `'\`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if words := splitWords("x " + Quote(text) + " y"); !slices.Equal(words, []string{"x", text, "y"}) {
			t.Errorf("%q comes back as %q", text, words)
		}
		var c Config
		for text := range strings.Lines(text) {
			if line, ok := parseLine(text); ok {
				c.Lines = append(c.Lines, line)
			}
		}
		for _, grant := range c.Grants() {
			grant.View.Shows(agentx.OID{1, 3, 6})
		}
		c.StaleUsers()
	})
}

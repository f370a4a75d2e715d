// Package packaging holds the quick checks of the packages' parts. The slow ones are in test/.
package packaging

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// run runs a program in the project's root, and returns what it printed.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = "..", append(os.Environ(), "MAKEFLAGS=")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return strings.TrimSpace(string(output))
}

// dependOn keeps go test from reusing a result after a change to files that only child processes read.
func dependOn(t *testing.T, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if err := filepath.WalkDir(path, func(path string, _ fs.DirEntry, _ error) error {
			_, err := os.Stat(path)
			return err
		}); err != nil {
			t.Fatal(err)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestVersionsAreValidAndSortAsHistoryDoes(t *testing.T) {
	dependOn(t, "version")
	history := []struct{ described, epoch, want string }{
		{"", "0", "0.0.0~19700101000000"},
		{"unknown", "60", "0.0.0~19700101000100.unknown"},
		{"fedcba9", "120", "0.0.0~19700101000200.fedcba9"},
		{"1234567", "180", "0.0.0~19700101000300.1234567"},
		{"1234567-dirty", "180", "0.0.0~19700101000300.1234567+dirty"},
		{"odd/tag_é-3-gabcdef0", "240", "0.0.0~19700101000400.odd.tag.3.gabcdef0"},
		{"v0.1.0-rc.1", "0", "0.1.0~rc.1"},
		{"v0.1.0-rc.1-2-gabcdef0", "0", "0.1.0~rc.1+git2.gabcdef0"},
		{"v0.1.0", "0", "0.1.0"},
		{"v0.1.0-dirty", "0", "0.1.0+dirty"},
		{"v0.1.0-9-gfffffff", "0", "0.1.0+git9.gfffffff"},
		{"v0.1.0-10-g0000000", "0", "0.1.0+git10.g0000000"},
		{"0.1.1~beta", "0", "0.1.1~beta"},
		{"0.1.1", "0", "0.1.1"},
	}
	// rpm's rule, and dpkg's for a version that a revision follows, have this in common.
	valid := regexp.MustCompile(`^[0-9][A-Za-z0-9.+~]*$`)
	previous := ""
	for _, commit := range history {
		got := run(t, "packaging/version", commit.described, commit.epoch)
		if got != commit.want || !valid.MatchString(got) {
			t.Errorf("%q gives version %q, want %q", commit.described, got, commit.want)
		}
		run(t, "dpkg", "--compare-versions", previous, "lt", got)
		previous = got
	}
}

func TestUnitIsSandboxed(t *testing.T) {
	dependOn(t, "bridgemibd.service")
	report := run(t, "systemd-analyze", "security", "--offline=true", "--threshold=25", "packaging/bridgemibd.service")
	t.Log(report[strings.LastIndex(report, "\n")+1:])
}

func TestInstallAndUninstall(t *testing.T) {
	dependOn(t, ".", "../Makefile", "../cmd")
	destination := filepath.Join(t.TempDir(), "with space")
	prefix := destination + "/opt/switch"
	environment := prefix + "/etc/default/bridgemibd"
	runMake := func(target string) { run(t, "make", target, "DESTDIR="+destination, "PREFIX=/opt/switch") }

	runMake("install")
	help := run(t, prefix+"/sbin/bridgemibd", "--help")
	for file, want := range map[string]string{
		"lib/systemd/system/bridgemibd.service":           "=-/opt/switch/etc/default/bridgemibd\nExecStart=/opt/switch/sbin/bridgemibd run",
		"etc/default/bridgemibd":                          `BRIDGEMIBD_OPTIONS="--profile switch"`,
		"share/man/man8/bridgemibd.8":                     "/var/lib/bridgemibd/settings.json",
		"share/man/man8/bridgemibd-show-port.8":           "--json",
		"share/bridgemibd/snmp-exporter-modules.yml":      "modules:\n  bridgemibd:\n",
		"share/man/man8/bridgemibd-run.8":                 "--port-numbering",
		"share/bash-completion/completions/bridgemibd":    "__start_bridgemibd",
		"share/zsh/site-functions/_bridgemibd":            "#compdef bridgemibd",
		"share/fish/vendor_completions.d/bridgemibd.fish": "complete -c bridgemibd",
		"share/bridgemibd/snmp-exporter.yml":              "dot1dStpPortState",
	} {
		if !strings.Contains(read(t, prefix+"/"+file), want) {
			t.Errorf("%s lacks %q", file, want)
		}
	}
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z-]+) +[A-Z]`).FindAllStringSubmatch(help, -1) {
		if name := command[1]; name != "help" && name != "completion" {
			read(t, prefix+"/share/man/man8/bridgemibd-"+name+".8")
		}
	}
	if modules := run(t, "go", "version", "-m", prefix+"/sbin/bridgemibd"); strings.Contains(modules, "md2man") {
		t.Errorf("the man page generator is in the shipped binary:\n%s", modules)
	}

	if err := os.WriteFile(environment, []byte("edited"), 0o600); err != nil {
		t.Fatal(err)
	}
	runMake("install")
	runMake("uninstall")
	if left := run(t, "find", destination, "-type", "f"); left != environment || read(t, environment) != "edited" {
		t.Errorf("after a second install and an uninstall, want only the edited environment file; there is:\n%s", left)
	}
}

func TestEveryLinkedModuleHasALicence(t *testing.T) {
	dependOn(t, "licenses", "../go.mod")
	text := run(t, "packaging/licenses", "LICENSE")
	for _, want := range []string{"==== Go's standard library", "==== github.com/vishvananda/netlink v", "Copyright (c) 2020 Josh Baker"} {
		if !strings.Contains(text, want) {
			t.Errorf("the licences lack %q", want)
		}
	}
}

func TestAlertRules(t *testing.T) {
	dependOn(t, "prometheus-alerts.yml", "testdata")
	lines := strings.Split(run(t, "scripts/debian13-program", "promtool"), "\n")
	promtool := lines[len(lines)-1]
	run(t, promtool, "check", "rules", "packaging/prometheus-alerts.yml")
	run(t, promtool, "test", "rules", "packaging/testdata/alerts.yml")
}

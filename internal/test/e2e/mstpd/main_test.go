// Package mstpd_test shows a spanning tree that mstpd runs. Each test runs
// against a stand-in, and again against the real mstpd if that is on PATH.
package mstpd_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

// standInDir holds the stand-in's mstpd and mstpctl.
var standInDir string

func TestMain(m *testing.M) {
	root, err := standard.ProjectRoot()
	standInDir = filepath.Join(root, "bin", "lab", "standin")
	if err == nil && !lab.Inside() {
		err = errors.Join(buildStandIn(), os.Setenv("MSTPD_RECORDINGS", filepath.Join(root, "testdata", "mstpd")))
	}
	if err != nil {
		log.Fatal(err)
	}
	lab.MainInGuest(m)
}

func buildStandIn() error {
	for _, build := range []*exec.Cmd{
		exec.Command("go", "build", "-trimpath", "-o", filepath.Join(standInDir, "mstpd"), "./standin"),
		exec.Command("cc", "-static", "-o", filepath.Join(standInDir, "mstpctl"), "testdata/mstpctl.c"),
	} {
		build.Env = append(os.Environ(), "CGO_ENABLED=0")
		if output, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("building the stand-in: %w\n%s", err, output)
		}
	}
	return nil
}

func newStandInNetwork(t testing.TB) *network {
	return newNetwork(t, filepath.Join(standInDir, "mstpd"), filepath.Join(standInDir, "mstpctl"), "br0")
}

// withEach runs a test once for each mstpd there is.
func withEach(t *testing.T, test func(*testing.T, *network)) {
	t.Run("stand-in", func(t *testing.T) { test(t, newStandInNetwork(t)) })
	daemon, daemonErr := exec.LookPath("mstpd")
	control, controlErr := exec.LookPath("mstpctl")
	if daemonErr == nil && controlErr == nil {
		t.Run("real", func(t *testing.T) { test(t, newNetwork(t, daemon, control, "br1", "br0")) })
	}
}

// bridgeSTP is what the kernel runs when STP is switched on. If that succeeds, stp_state becomes 2.
const bridgeSTP = "/sbin/bridge-stp"

// shadowSbin makes /sbin a directory in the guest's memory, because the guest's files are the host's.
var shadowSbin = sync.OnceValue(func() error {
	const original, shadow = "/run/sbin-original", "/run/sbin-shadow"
	err := errors.Join(os.Mkdir(original, 0o755), os.Mkdir(shadow, 0o755), unix.Mount("/sbin", original, "", unix.MS_BIND, ""))
	entries, readErr := os.ReadDir(original)
	if err = errors.Join(err, readErr); err != nil {
		return err
	}
	for _, entry := range entries {
		target, notALink := os.Readlink(filepath.Join(original, entry.Name()))
		if notALink != nil {
			target = filepath.Join(original, entry.Name())
		}
		if err := os.Symlink(target, filepath.Join(shadow, entry.Name())); err != nil {
			return err
		}
	}
	return unix.Mount(shadow, "/sbin", "", unix.MS_BIND, "")
})

// relink points a symbolic link elsewhere in one step.
func relink(t testing.TB, link, target string) {
	t.Helper()
	must(t, os.Symlink(target, link+".new"))
	must(t, os.Rename(link+".new", link))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

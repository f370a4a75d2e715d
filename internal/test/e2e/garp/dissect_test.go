package garp

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// tshark is too heavy for a guest. The program's first run, which waits
// outside, dissects the capture that the second leaves under this variable's path.
const captureVariable = "GARP_CAPTURE"

var tsharkFields = []string{
	"_ws.expert", "_ws.malformed", "data", "frame.protocols", "eth.src", "vlan.id", "gvrp.attribute_event", "gvrp.attribute_value",
	"gmrp.attribute_event", "gmrp.attribute_value_group_membership", "gmrp.attribute_value_service_requirement",
}

func serveTshark() {
	capture := filepath.Join(os.TempDir(), "garp-"+rand.Text())
	if err := os.Setenv(captureVariable, capture); err != nil {
		panic(err)
	}
	args := []string{"-n", "-r", capture, "-T", "fields"}
	for _, field := range tsharkFields {
		args = append(args, "-e", field)
	}
	go func() {
		for range time.Tick(200 * time.Millisecond) {
			if _, err := os.Stat(capture); err != nil {
				continue
			}
			output, err := exec.Command("tshark", args...).Output()
			if err != nil {
				output = fmt.Appendf(nil, "tshark failed: %v", err)
			}
			if err := errors.Join(os.Remove(capture), writeWhole(capture+".txt", output)); err != nil {
				panic(err)
			}
		}
	}()
}

func writeWhole(path string, contents []byte) error {
	return errors.Join(os.WriteFile(path+".new", contents, 0o644), os.Rename(path+".new", path))
}

// dissect returns a line of tsharkFields for each frame of a capture.
func dissect(t *testing.T, contents []byte) string {
	t.Helper()
	capture := os.Getenv(captureVariable)
	must(t, writeWhole(capture, contents))
	var output []byte
	lab.Eventually(t, func() (err error) {
		output, err = os.ReadFile(capture + ".txt")
		return err
	})
	must(t, os.Remove(capture+".txt"))
	return string(output)
}

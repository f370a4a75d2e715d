// Package plain tests campuses of bridges that are not VLAN-aware, which more hosts can run without a guest.
package plain

import (
	"os"
	"slices"
	"testing"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

func TestMain(m *testing.M) {
	if port := os.Getenv(relayVariable); port != "" {
		relay(port)
	}
	lab.BuildEngine()
	lab.MainWith(m, lab.PlainBridge)
}

// setting shows what one writable object does to frames or to the protocol, on a network of type N.
type setting[N any] struct {
	object string
	check  func(N)
}

func checkSettings[N any](t *testing.T, network N, settings []setting[N]) {
	for _, s := range settings {
		t.Log(s.object)
		s.check(network)
	}
}

func objectsOf[N any](settings []setting[N]) (objects []string) {
	for _, s := range settings {
		objects = append(objects, s.object)
	}
	return objects
}

func TestEveryWritableObjectHasACheck(t *testing.T) {
	// The package above checks those that take VLANs.
	checked := slices.Concat([]string{"rbridgeBasePortDesiredDesigVlan", "rbridgeVlanPortAnnouncing"},
		objectsOf(meshSettings), objectsOf(pairSettings), objectsOf(lanSettings))
	objects, err := standard.Objects()
	if err != nil {
		t.Fatal(err)
	}
	var writable []string
	for _, o := range objects {
		if o.Module == "RBRIDGE-MIB" && o.Writable() {
			writable = append(writable, o.Name)
		}
	}
	slices.Sort(checked)
	if slices.Sort(writable); !slices.Equal(checked, writable) {
		t.Errorf("checked are\n%v, and writable\n%v", checked, writable)
	}
}

func TestARingNeverLoops(t *testing.T) {
	t.Parallel()
	r := rig.NewRing(t, "")
	r.Start()
	r.WantNoLoopWhileFrozen()
	r.WantNoLoops()
	r.Close()
}

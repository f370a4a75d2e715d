package hardware

import (
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// swp1 ── br0
func TestTheTRILLEngineRefusesAChip(t *testing.T) {
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddChip(1, "")
	l.Run("ip link set swp1 master br0")
	engine := l.NewEngine()
	result := engine.Exec("run", "--trill-socket", engine.Socket, "--bridge", "br0")
	if result.Code != 78 || !strings.Contains(result.Stderr, "a switch chip forwards the frames of swp1") {
		t.Errorf("rbridged: %+v", result)
	}
}

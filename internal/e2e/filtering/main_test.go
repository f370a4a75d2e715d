package filtering

import (
	"testing"

	"bridgemibd/internal/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

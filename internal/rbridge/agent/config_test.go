package agent

import (
	"testing"

	"bridgemibd/internal/rbridge/wire"
)

const configLine = `{"type":"config","config":{"bridge":"br0","nicknameCount":1,"mtuProbes":3,"desiredMtu":1470,"noLearningVlans":"1,10-20",
	"nicknames":{"7":{"priority":192,"treePriority":1}},"esadi":{"10":{"enabled":true}},"new":1,
	"ports":{"p1":{"p2pHellos":true,"wiringCloset":"8000.02:00:00:00:00:01","silentVlans":""}}}}`

func TestDecodeIgnoresWhatItDoesNotKnow(t *testing.T) {
	m, err := decode([]byte(configLine))
	if err != nil || m.Config.DesiredMTU != 1470 || !m.Config.NoLearningVLANs.Has(15) || !m.Config.Ports["p1"].P2PHellos {
		t.Errorf("%+v, %v", m.Config, err)
	}
	if _, err := decode([]byte(`{"type":"news","about":[1]}`)); err != nil {
		t.Error(err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(configLine))
	f.Add([]byte(`{"type":"config"}`))
	f.Add([]byte(`{"type":"config","config":{"bridge":"b","nicknameCount":1,"mtuProbes":1,"nicknames":{"65535":{"priority":192}}}}`))
	f.Fuzz(func(t *testing.T, line []byte) {
		if m, err := decode(line); err == nil && m.Type == "config" {
			for name := range m.Config.Nicknames {
				if !wire.IsNickname(name) {
					t.Errorf("it took the reserved nickname %d", name)
				}
			}
		}
	})
}

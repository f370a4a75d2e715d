package bridge

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestStoredTRILLSettingsAreValidated(t *testing.T) {
	const nickname = `{"priority":192,"treePriority":1}`
	for stored, complaint := range map[string]string{
		`{"rbridge":{"forwardDelaySeconds":4,"nicknames":{"65471":` + nickname + `}}}`: "",
		`{"rbridge":{"forwardDelaySeconds":31}}`:                                       "forwardDelaySeconds",
		`{"rbridge":{"nicknameCount":0}}`:                                              "nicknameCount",
		`{"rbridge":{"treePriority":0}}`:                                               "treePriority",
		`{"rbridge":{"desiredMtu":1469}}`:                                              "desiredMtu",
		`{"rbridge":{"mtuProbes":0}}`:                                                  "mtuProbes",
		`{"rbridge":{"nicknames":{"65472":` + nickname + `}}}`:                         "1 to 65471",
		`{"rbridge":{"nicknames":{"1":{"priority":127,"treePriority":1}}}}`:            "128 to 255",
		`{"rbridge":{"nicknames":{"1":` + nickname + `,"2":` + nickname + `}}}`:        "nickname count",
		`{"rbridge":{"esadi":{"4095":{}}}}`:                                            "1 to 4094",
		`{"rbridge":{"esadi":{"1":{"holdingSeconds":128}}}}`:                           "holdingSeconds",
		`{"ports":{"p1":{"rbridge":{"inhibitionSeconds":31}}}}`:                        "inhibitionSeconds",
		`{"ports":{"p1":{"rbridge":{"desiredVlan":4095}}}}`:                            "desiredVlan",
		`{"ports":{"p1":{"rbridge":{"wiringCloset":"8000"}}}}`:                         "not a bridge ID",
	} {
		var settings Settings
		err := json.Unmarshal([]byte(stored), &settings)
		if err == nil {
			err = settings.Validate()
		}
		if (err == nil) != (complaint == "") || err != nil && !strings.Contains(err.Error(), complaint) {
			t.Errorf("%s: got %v, want %q", stored, err, complaint)
		}
	}
}

func TestOnlyABackupPortHearsItsOwnBridge(t *testing.T) {
	own := ID{0x80, 0, 2, 0, 0, 0, 0, 1}
	port := func(number PortNumber, state PortState, designated uint16) *Port {
		return &Port{Number: number, IfIndex: int32(number), STP: PortSTP{State: state, DesignatedRoot: own, DesignatedBridge: own, DesignatedPort: designated}}
	}
	b := &Bridge{Address: MAC(own[2:]), STP: SpanningTree{Mode: STPKernel}}
	b.SetPorts([]*Port{port(1, Forwarding, 0x8001), port(2, Blocking, 0x8001), port(3, Blocking, 0x8003)})
	for i, want := range []ID{{}, own, {}} {
		if got := b.HeardRoot(b.Ports[i]); got != want {
			t.Errorf("port %d hears %v, want %v", i+1, got, want)
		}
	}
}

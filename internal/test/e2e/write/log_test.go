package write

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
)

func TestEachSetIsLogged(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Pvid.1=20 Frames.4=admitOnlyVlanTagged")...)
	l.Agent.AwaitLog("SET done", "bridge=br0", "object=dot1qPvid.1", "old=10", "new=20")
	l.Agent.AwaitLog("SET done", "object=dot1qPortAcceptableFrameTypes.4", "old=admitAll(1)", "new=admitOnlyVlanTagged(2)")
	snmp.WantRefused("inconsistentValue", 2, pdu("Name.10=x Pvid.2=30")...)
	l.Agent.AwaitLog("SET refused", "object=dot1qPvid.2", "old=10", "new=30", "error=inconsistentValue", "there is no VLAN 30")
	l.Agent.AwaitLog("SET refused", "object=dot1qVlanStaticName.10", "another varbind")
}

var hostileNames = []string{
	"a\nlevel=ERROR msg=forged", "\x1b[2J\x1b]0;title\a", "\u009b31m\x7f\x00\r", "abc\u202edef\u2066\u2028", "\U000e0041\u200b\ufeff",
	`"}, \ %s $(id) <&>`, "Büro 東京",
}

func TestAVLANNameIsData(t *testing.T) {
	for _, format := range []string{"text", "json"} {
		t.Run(format, func(t *testing.T) {
			l := office(t)
			snmp := l.Start("--log-format", format)
			var reads []string
			for i, name := range hostileNames {
				varbind := fmt.Sprintf("%s.%d=%s", nameColumn, 100+i, name)
				snmp.WantRefused("inconsistentName", 1, varbind)
				snmp.MustSet(varbind, fmt.Sprintf("%s.%d=createAndGo", statusColumn, 100+i))
				snmp.MustSet(varbind)
				reads = append(reads, varbind)
			}
			log := l.Agent.Log()
			rig.WantPrintable(t, "the log", log)
			if strings.Contains(log, "\nlevel=ERROR") {
				t.Error("a name forged a line")
			}

			shown := rig.State(l, "show").Stdout
			rig.WantPrintable(t, "state show", shown)
			rig.WantPrintable(t, "the store", rig.ReadStore(l))
			var file struct{ Bridges map[string]storedBridge }
			if err := json.Unmarshal([]byte(shown), &file); err != nil {
				t.Fatal(err)
			}
			for i, name := range hostileNames {
				if got := file.Bridges["br0"].VLANs[100+i].Name; got != name {
					t.Errorf("state show gives %q for %q", got, name)
				}
			}
			l.Agent.Restart()
			snmp.Await(reads...)
		})
	}
}

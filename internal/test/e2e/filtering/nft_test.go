package filtering

import (
	"strings"
	"testing"

	"bridgemibd/internal/linux/nft"
	"bridgemibd/internal/test/lab"
)

// p1, p2, p3 ── br0
func TestTableIsInstalledRecognisedAndRemoved(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	p1 := l.AddHosts("br0", "p1", "p2", "p3")[0]
	l.Output("nft", "add table bridge theirs")
	p2 := int32(l.IfIndex("p2"))
	blocked := nft.NewSet("blocked", nft.Destination, nft.OutPort)
	for i := range 2500 {
		blocked.Add(nft.Address([6]byte{2, 0, 0, 9, byte(i >> 8), byte(i)}), nft.Port(p2))
	}
	none := nft.Table{Purpose: "test", Bridge: "br0"}
	table := none
	table.Sets = []*nft.Set{blocked}
	table.Chains = []nft.Chain{{Name: "forward", Hook: nft.Forward, Rules: []nft.Rule{{blocked.Has(), nft.Drop}}}}
	wantInstalled := func(when string, table nft.Table, want bool) {
		t.Helper()
		var got bool
		l.Do(func() (err error) {
			got, err = table.Installed()
			return err
		})
		if got != want {
			t.Errorf("%s: Installed is %v", when, got)
		}
	}

	wantInstalled("no table, none wanted", none, true)
	wantInstalled("no table", table, false)
	for _, meddling := range []string{
		"flush chain bridge bridgemibd-test-br0 forward",
		"flush set bridge bridgemibd-test-br0 blocked",
		"add rule bridge bridgemibd-test-br0 forward accept",
		"add chain bridge bridgemibd-test-br0 more",
		"add table bridge bridgemibd-test-br0 { flags dormant ; }",
	} {
		l.Do(table.Install)
		wantInstalled("after Install", table, true)
		p1.WantReach(lab.Frame{Dst: "02:00:00:09:09:01"}, "p3")
		l.Output("nft", meddling)
		wantInstalled(meddling, table, false)
	}
	wantInstalled("a table, none wanted", none, false)
	l.Do(none.Install)
	p1.WantReach(lab.Frame{Dst: "02:00:00:09:09:01"}, "p2 p3")
	if got := strings.TrimSpace(l.Output("nft", "list", "tables")); got != "table bridge theirs" {
		t.Errorf("tables left: %q", got)
	}
}

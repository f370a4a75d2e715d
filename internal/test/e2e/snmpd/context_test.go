package snmpd

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

func TestBridgesAreDeletedUnderWalks(t *testing.T) {
	h := newHost(t)
	h.Start()
	snmp := h.Client(lab.V2c, "br1").Within(time.Second)
	h.awaitBridge(snmp, true)
	h.keepWalking("br1", "br1", "br1")

	// Starting ip two thousand times would take longer than all the rest.
	var kernel *netlink.Handle
	h.Do(func() (err error) {
		kernel, err = netlink.NewHandle(unix.NETLINK_ROUTE)
		return err
	})
	defer kernel.Close()
	br1 := func() netlink.Link { return &netlink.Bridge{LinkAttrs: netlink.LinkAttrs{Name: "br1", TxQLen: -1}} }
	for range 1000 {
		h.must(kernel.LinkDel(br1()))
		h.awaitBridge(snmp, false)
		h.must(kernel.LinkAdd(br1()))
		h.awaitBridge(snmp, true)
	}
}

func TestAContextIsEmptyWhileItsBridgeIsGone(t *testing.T) {
	h := newHost(t)
	h.Start()
	h.awaitBridge(h.Client(lab.V2c, "br1").Within(time.Second), true)
	h.Run("ip link del br1", "ip link del br0")
	for _, context := range []string{"", "br1"} {
		for _, snmp := range []*lab.Client{h.Client(lab.V2c, context), h.Client(lab.V3, context)} {
			h.awaitBridge(snmp, false)
			if got := snmp.Get("dot1dBaseNumPorts.0"); got.Type != lab.NoSuchObject {
				t.Errorf("context %q has %s, want noSuchObject", context, got)
			}
			if got := snmp.ToolVarbinds("snmpbulkwalk", bridgeMIB); len(got) > 0 {
				t.Errorf("a walk of context %q gives %v", context, got)
			}
			snmp.WantRefused("notWritable", 1, "dot1dTpAgingTime.0=77")
		}
	}

	h.AddBridge("br1")
	snmp := h.Client(lab.V2c, "br1")
	h.awaitBridge(snmp, true)
	snmp.MustSet("dot1dTpAgingTime.0=77")
	h.AwaitSysfs("br1/bridge/ageing_time", "7700")
}

func TestContextNamesAreBounded(t *testing.T) {
	const bound, batch, complaint = 4096, 46, "too many context names"
	h := newHost(t)
	snmp := h.Start()
	// A rename makes a name far sooner than a new bridge does.
	name := func(n int) string { return fmt.Sprint("n", n) }
	last := 0
	for last < bound-2 { // br0 and br1 count too
		var commands []string
		for range batch {
			if last++; last <= batch {
				commands = append(commands, "ip link add "+name(last)+" type bridge")
			} else {
				commands = append(commands, "ip link set "+name(last-batch)+" name "+name(last))
			}
		}
		h.Run(commands...)
		h.awaitBridge(h.Client(lab.V3, name(last)).Within(100*time.Millisecond), true)
	}
	if strings.Contains(h.Agent.Log(), complaint) {
		t.Fatal("the agent complains before the bound")
	}

	h.AddBridge("late0")
	h.Agent.AwaitLog(complaint, "restart snmpd", "late0")
	h.Snmpd.Restart()
	h.Run("ip link add late1 type bridge", "ip link del br0", "ip link del br1", "ip link set late0 type bridge ageing_time 7700", "ip link add n1 type bridge")
	h.awaitBridge(h.Client(lab.V3, "n1").Within(time.Second), true)
	snmp.Await("dot1dTpAgingTime.0=77") // late0 is now the first by name
	snmp.MustSet("dot1dTpAgingTime.0=88")
	h.AwaitSysfs("late0/bridge/ageing_time", "8800")

	contexts := h.Output("snmpbulkwalk", toolArgs("", "1.3.6.1.6.3.16.1.1.1.1")...) // vacmContextName
	if !strings.Contains(contexts, `"n1"`) || strings.Contains(contexts, "late") {
		t.Errorf("snmpd's contexts should have n1 and no late one:\n%s", contexts)
	}
	if count := strings.Count(h.Agent.Log(), complaint); count != 1 {
		t.Errorf("the bound is logged %d times", count)
	}
}

package rbridge

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

var codeBlock = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")

func TestTheExampleOfTheManualAttachesAnEngineWithSocat(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../../../docs/trill.md")
	if err != nil {
		t.Fatal(err)
	}
	var script, transcript string
	for _, block := range codeBlock.FindAllStringSubmatch(string(page), -1) {
		if block[1] == "sh" && strings.Contains(block[2], "socat") {
			script = block[2]
		} else if block[1] == "console" {
			transcript = block[2]
		}
	}
	command, output, _ := strings.Cut(strings.TrimSpace(transcript), "\n")
	if script == "" || output == "" {
		t.Fatal("the page has no socat example, or no output for it")
	}

	l := newSwitch(t)
	snmp := startWithSocket(l)
	local := strings.NewReplacer("/run/bridgemibd/trill.sock", socketOf(l), "swp2", "p2", "\nsocat", "\nexec socat")
	socat := l.Spawn("sh", "-c", "cd "+l.Dir+"\n"+local.Replace(script))
	socat.AwaitLog(`"type":"config"`)
	snmp.Await("rbridgeTrillNbrMtu.02:00:00:00:02:01=1500", "rbridgeBaseNicknameType.100=dynamic")
	oid := command[strings.LastIndex(command, " ")+1:]
	if got := strings.TrimSpace(snmp.Tool("snmpwalk -On", oid).Stdout); got != output {
		t.Errorf("%s printed\n%s\nand the page says\n%s", command, got, output)
	}
	snmp.MustSet("rbridgeBaseUniMultipathEnable.0=true")
	socat.AwaitLog(`"unicastMultipath":true`)
	if strings.Contains(socat.Log(), `"error"`) {
		t.Error("the agent complained of the example")
	}
	socat.Stop()
	snmp.AwaitWalk(oid)
}

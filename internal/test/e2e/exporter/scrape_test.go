// Package exporter scrapes a switch with Prometheus snmp_exporter, set up as docs/prometheus.md says.
package exporter

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

// exporters go with the examples of the page, in their order.
var exporters = []exporter{
	{os.Getenv(presentVariable), "127.0.0.1:9116", "&auth=bridgemibd", []string{"snmp-bridgemibd.yml", "snmp-bridgemibd-auth.yml"}},
	{"prometheus-snmp-exporter", "127.0.0.1:9117", "", []string{"snmp.yml"}},
}

type exporter struct {
	program, address, query string
	files                   []string
}

const presentVariable = "EXPORTER_PRESENT" // the path of an exporter that reads the present format

func TestMain(m *testing.M) {
	if !lab.Inside() {
		unpack := exec.Command("../../../../scripts/debian13-program", "prometheus-snmp-exporter")
		unpack.Stderr = os.Stderr
		program, err := unpack.Output()
		if err = errors.Join(err, os.Setenv(presentVariable, strings.TrimSpace(string(program)))); err != nil {
			fmt.Fprintln(os.Stderr, "unpacking the exporter:", err)
			os.Exit(1)
		}
	}
	lab.Main(m)
}

// p1 (VLAN 10) ─┐
// p2 (VLAN 20) ─┼─ br0 ═══ root, over up1 and up2
// p3 (down) ────┘
func TestScrape(t *testing.T) {
	l := lab.New(t)
	root := l.Neighbour()
	root.AddBridge("root", "stp_state 1 forward_delay 200 hello_time 100 priority 4096")
	l.AddBridge("br0", "vlan_filtering 1 stp_state 1 forward_delay 200")
	l.AddHosts("br0", "p1", "p2", "p3")
	l.Host("p3").Send(make([]lab.Frame, 50)...)
	l.Run("bridge vlan add dev p1 vid 10 pvid untagged", "bridge vlan add dev p2 vid 20 pvid untagged", "ip link set p3 down")
	snmp := l.Start()
	startExporters(t, l)
	for _, n := range []string{"1", "2"} {
		lab.Cable(lab.End{Lab: l, Bridge: "br0", Port: "up" + n}, lab.End{Lab: root, Bridge: "root", Port: "down" + n})
	}
	for port, kernelState := range map[string]string{"p1": "3", "p2": "3", "up1": "3", "up2": "4"} {
		l.AwaitSysfs(port+"/brport/state", kernelState)
	}

	check := func(e exporter) error {
		// Addresses age within seconds during a topology change.
		l.Host("p1").Send(lab.Frame{Src: "02:aa:00:00:00:01"}, lab.Frame{Src: "02:aa:00:00:00:02"}, lab.Frame{Src: "02:aa:00:00:00:03"})
		l.Host("p2").Send(lab.Frame{})
		metrics, err := e.scrape(l)
		if err != nil {
			return err
		}
		ofPort := func(port string) string {
			return fmt.Sprintf(`{ifIndex="%d",ifName=%q,port="%d"}`, l.IfIndex(port), port, l.PortNumber(port))
		}
		rootID := strings.ToUpper(strings.ReplaceAll(root.Sysfs("root/bridge/bridge_id"), ".", ""))
		for _, want := range []string{
			"dot1dBaseNumPorts 5",
			"dot1qNumVlans 3",
			`dot1qFdbDynamicCount{vlan="10"} 3`,
			`dot1qFdbDynamicCount{vlan="20"} 1`,
			`dot1dStpDesignatedRoot{dot1dStpDesignatedRoot="0x` + rootID + `"} 1`,
			"dot1dStpRootPort " + l.Sysfs("br0/bridge/root_port"),
			"dot1dStpRootCost " + l.Sysfs("br0/bridge/root_path_cost"),
			"dot1dStpPortState" + ofPort("p3") + " 1",
			"dot1dStpPortState" + ofPort("up2") + " 2",
			"dot1dStpPortState" + ofPort("up1") + " 5",
			"dot1dStpPortForwardTransitions" + ofPort("up1") + " 1",
			"dot1dTpHCPortInFrames" + ofPort("p3") + " 50",
			"dot1dTpHCPortOutFrames" + ofPort("p3") + " " + l.Sysfs("p3/statistics/tx_packets"),
			snmpLine(snmp, "dot1dStpTopChanges"),
			"# TYPE dot1dStpTimeSinceTopologyChange gauge",
			"# TYPE dot1qFdbDynamicCount gauge",
		} {
			if !strings.Contains(metrics, "\n"+want+"\n") {
				return fmt.Errorf("no line %s in:\n%s", want, metrics)
			}
		}
		if strings.Contains(metrics, "\ndot1dStpTopChanges 0\n") {
			return fmt.Errorf("no topology change in:\n%s", metrics)
		}
		return nil
	}
	for _, e := range exporters {
		lab.Eventually(t, func() error { return check(e) })
	}
}

// snmpLine is a scalar as another manager reads it, in Prometheus's format.
func snmpLine(snmp *lab.Client, name string) string { return name + " " + snmp.Get(name+".0").Text() }

func startExporters(t *testing.T, l *lab.Lab) {
	project, err := standard.ProjectRoot()
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(project, "docs", "prometheus.md"))
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(page, -1)
	if len(examples) != len(exporters) {
		t.Fatalf("docs/prometheus.md has %d examples", len(examples))
	}
	l.Output("sh", "-ec", `cd "$1"; cp snmp-exporter.yml "$2"; ./exporter-modules >"$2/snmp-exporter-modules.yml"`, "sh", filepath.Join(project, "packaging"), l.Dir)
	for i, e := range exporters {
		script := strings.NewReplacer("/usr/share/bridgemibd", l.Dir, "/etc/prometheus", l.Dir).Replace(string(examples[i][1]))
		l.Output("env", "user="+lab.User, "digest=SHA", "password="+lab.Password, "sh", "-ec", script)
		args := []string{"--web.listen-address", e.address}
		for _, file := range e.files {
			args = append(args, "--config.file", filepath.Join(l.Dir, file))
		}
		l.Spawn(e.program, args...)
	}
}

func (e exporter) scrape(l *lab.Lab) (string, error) {
	var connection net.Conn
	if err := l.TryDo(func() (err error) {
		connection, err = net.Dial("tcp", e.address)
		return err
	}); err != nil {
		return "", err
	}
	defer connection.Close()
	if err := connection.SetDeadline(time.Now().Add(lab.Patience)); err != nil {
		return "", err
	}
	fmt.Fprintf(connection, "GET /snmp?module=bridgemibd&target=%s%s HTTP/1.0\r\n\r\n", lab.Address, e.query)
	response, err := http.ReadResponse(bufio.NewReader(connection), nil)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

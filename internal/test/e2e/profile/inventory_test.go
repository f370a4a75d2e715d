package profile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"testing"

	"bridgemibd/internal/test/lab"
)

// inventory is what FusionInventory reports of a switch's ports.
type inventory struct {
	Type  string `xml:"CONTENT>DEVICE>INFO>TYPE"`
	Ports []struct {
		Name       string   `xml:"IFNAME"`
		Alias      string   `xml:"IFALIAS"`
		VLANs      []string `xml:"VLANS>VLAN>NUMBER"`
		Hosts      []string `xml:"CONNECTIONS>CONNECTION>MAC"`
		Neighbours []string `xml:"CONNECTIONS>CONNECTION>SYSMAC"`
		Members    []int    `xml:"AGGREGATE>PORT"`
	} `xml:"CONTENT>DEVICE>PORTS>PORT"`
}

// The ports' ifIndexes are not the kernel's port numbers.
//
//	desk (access 10) ──┐       ┌── trunk (1 native, 10, 20) ── an LLDP neighbour
//	cam (access 20) ───┴─ br0 ─┴── bond0 (1 native, 20) ═ m1, m2
func TestFusionInventory(t *testing.T) {
	l, _ := bonded(t)
	hosts := l.AddHosts("br0", "desk", "cam", "trunk")
	l.Run(`
		ip link set desk alias window
		bridge vlan del dev desk vid 1
		bridge vlan add dev desk vid 10 pvid untagged
		bridge vlan del dev cam vid 1
		bridge vlan add dev cam vid 20 pvid untagged
		bridge vlan add dev trunk vid 10
		bridge vlan add dev trunk vid 20
		bridge vlan add dev bond0 vid 20`)
	l.Snmpd.Extra = []string{"sysObjectID .1.3.6.1.2.1.17", "sysDescr bridgemibd switch"}
	snmp := startSwitch(l)
	lldpd := l.Spawn("unshare", "--mount", "sh", "-c", "mount --bind "+l.Dir+" /mnt && mount -t tmpfs tmpfs /run && mkdir -p /run/lldpd && exec lldpd -d -r -O /dev/null -X /mnt/agentx")
	t.Cleanup(func() { lldpd.Stop() })
	// An LLDPDU: chassis ID, port ID, time to live, system name, system description, end.
	announcement := lab.Frame{Dst: "01:80:c2:00:00:0e", EtherType: 0x88cc, Payload: []byte("\x02\x07\x04\x02\xcc\x00\x00\x00\x01\x04\x05\x05eth7\x06\x02\x00\xf0\x0a\x04core\x0c\x04core\x00\x00")}
	lab.Eventually(t, func() error {
		hosts[2].Send(announcement)
		if neighbours, err := snmp.TryWalk("1.0.8802.1.1.2.1.4.1.1.9"); len(neighbours) == 0 {
			return errors.Join(err, errors.New("lldpd serves no neighbour"))
		}
		return nil
	})
	hosts[0].Send(lab.Frame{})
	hosts[1].Send(lab.Frame{})

	output := l.Output("fusioninventory-netinventory", "--host", lab.Address, "--type", "NETWORKING", "--credentials", "version:2c,community:"+lab.Community)
	var got inventory
	if err := xml.Unmarshal([]byte(output), &got); err != nil || got.Type != "NETWORKING" {
		t.Fatalf("%v in %s", err, output)
	}
	want := map[string]string{
		"desk": "window [10] [" + hosts[0].MAC + "] [] []", "cam": " [20] [" + hosts[1].MAC + "] [] []", "trunk": " [1 10 20] [] [02:cc:00:00:00:01] []",
		"bond0": fmt.Sprintf(" [1 20] [] [] [%d %d]", l.IfIndex("m1"), l.IfIndex("m2")),
	}
	for _, port := range got.Ports {
		slices.Sort(port.VLANs)
		if line := fmt.Sprint(port.Alias, " ", port.VLANs, port.Hosts, port.Neighbours, port.Members); line != cmp.Or(want[port.Name], " [] [] [] []") {
			t.Errorf("%s has %q, want %q", port.Name, line, want[port.Name])
		}
		delete(want, port.Name)
	}
	if len(want) > 0 {
		t.Errorf("the inventory lacks %v:\n%s", want, output)
	}
}

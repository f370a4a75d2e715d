package main

import (
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// tree is br0 of the recording, which swp1 and swp2 join to br1. A bridge of any other name is a root, with hosts on its ports.
type tree struct {
	bridge  object
	ports   map[string]object
	changed time.Time
	// neighbour is br1's ID.
	neighbour string
	// carrierChanges is the sum over the ports.
	carrierChanges int
}

func newTree(name string) *tree {
	t := &tree{bridge: recordedObjects("showbridge-br0.json")[0], ports: map[string]object{}, changed: time.Now()}
	root := recordedObjects("showbridge-br1-root.json")[0]
	if name != "br0" {
		t.bridge, root["bridge"] = root, name
		return t
	}
	t.neighbour = root["bridge-id"]
	for _, port := range recordedObjects("showportdetail-br0.json") {
		t.ports[port["port"]] = port
		if port["state"] == "forwarding" {
			push(port["port"], learning, forwarding)
		}
	}
	push("swp2", blocking)
	return t
}

func (t *tree) portList() (ports []object) {
	for _, name := range slices.Sorted(maps.Keys(t.ports)) {
		ports = append(ports, t.ports[name])
	}
	return ports
}

// followKernel lets time pass and ports come and go. One that was not recorded is like swp3.
func (t *tree) followKernel() {
	dir := filepath.Join(devices, t.bridge["bridge"], "brif")
	entries, err := os.ReadDir(dir)
	check(err)
	present := map[string]object{}
	for _, entry := range entries {
		name := entry.Name()
		if port := t.ports[name]; port != nil {
			present[name] = port
		} else if number := sysfs(name, "brport/port_no"); number != 0 {
			port = recordedObjects("showportdetail-br0.json")[2]
			port["port"], port["bridge"], port["port-id"] = name, t.bridge["bridge"], fmt.Sprintf("8.%03X", number)
			t.bridge["last-topology-change-port"] = name
			present[name] = port
		}
	}
	t.ports = present
	t.followLinks()
	t.bridge["time-since-topology-change"] = fmt.Sprint(int(time.Since(t.changed).Seconds()))
}

// followLinks sets back what mstpd does: the time when a link flaps during a topology change, and the count while the bridge is down.
func (t *tree) followLinks() {
	changes := 0
	for name := range t.ports {
		changes += sysfs(name, "carrier_changes")
	}
	if changes != t.carrierChanges {
		t.carrierChanges, t.changed = changes, time.Now()
	}
	t.bridge["enabled"] = "yes"
	if sysfs(t.bridge["bridge"], "flags")&unix.IFF_UP == 0 {
		t.bridge["enabled"], t.bridge["topology-change-count"], t.changed = "no", "0", time.Now()
	}
}

const devices = "/sys/class/net"

// sysfs returns 0 for a device that has gone.
func sysfs(device, file string) int {
	text, err := os.ReadFile(filepath.Join(devices, device, file))
	if err != nil {
		return 0
	}
	return atoi(strings.TrimSpace(string(text)))
}

// converge makes br0 the root if its ID is the lower, and else blocks the dearer of its two links.
func (t *tree) converge() {
	cheap, dear := t.ports["swp1"], t.ports["swp2"]
	if cheap == nil || dear == nil {
		return
	}
	if dear.number("external-port-cost") < cheap.number("external-port-cost") {
		cheap, dear = dear, cheap
	}
	if t.neighbour < t.bridge["bridge-id"] {
		t.bridge["designated-root"], t.bridge["path-cost"] = t.neighbour, cheap["external-port-cost"]
		t.bridge["root-port"] = fmt.Sprintf("%s (#%s)", cheap["port"], strings.TrimLeft(cheap["port-id"][2:], "0"))
		block(dear)
	} else {
		if t.bridge["root-port"] != "" {
			block(cheap) // until br1 agrees to the port's new role
		}
		t.bridge["designated-root"], t.bridge["path-cost"], t.bridge["root-port"] = t.bridge["bridge-id"], "0", ""
		t.open(dear)
	}
	t.open(cheap)
}

func block(port object) {
	if port["state"] == "forwarding" {
		port["state"] = "discarding"
		push(port["port"], blocking)
	}
}

func (t *tree) open(port object) {
	if port["state"] != "forwarding" {
		port["state"], t.changed = "forwarding", time.Now()
		port.increment("num-transition-fwd")
		t.bridge.increment("topology-change-count")
		push(port["port"], learning, forwarding)
	}
}

// The kernel's port states.
const learning, forwarding, blocking = 2, 3, 4

// push hands a port's states to the kernel, as mstpd does.
func push(port string, states ...uint8) {
	device, err := net.InterfaceByName(port)
	check(err)
	for _, state := range states {
		header, info := nl.NewIfInfomsg(unix.AF_BRIDGE), nl.NewRtAttr(unix.IFLA_PROTINFO|unix.NLA_F_NESTED, nil)
		header.Index = int32(device.Index)
		info.AddRtAttr(unix.IFLA_BRPORT_STATE, []byte{state})
		request := nl.NewNetlinkRequest(unix.RTM_SETLINK, unix.NLM_F_ACK)
		request.AddData(header)
		request.AddData(info)
		_, err := request.Execute(unix.NETLINK_ROUTE, 0)
		check(err)
	}
}

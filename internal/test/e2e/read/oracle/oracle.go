// Package oracle works out from sysfs and iproute2 what a walk of a bridge must show.
package oracle

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/lab"
)

// Bridge is a bridge, and how the agent was told to serve it.
type Bridge struct {
	Lab              *lab.Lab
	Name             string
	ByIfIndex        bool // --port-numbering ifindex
	HideOwnAddresses bool // --hide-own-addresses
}

// Await waits until a walk by each client agrees with the kernel, and conforms to the RFCs.
// Objects of which the oracle knows nothing are checked for conformance only.
func (b Bridge) Await(t lab.T, clients ...*lab.Client) {
	t.Helper()
	var want columns
	for _, client := range clients {
		lab.Eventually(t, func() error {
			if want == nil {
				want = b.expect()
			}
			walk, err := client.TryWalk("dot1dBridge")
			if err == nil {
				err = errors.Join(want.compare(walk), Conforms(walk))
			}
			if err != nil {
				want = nil // the kernel may have moved on
				return fmt.Errorf("%s: %w", b.Name, err)
			}
			return nil
		})
	}
}

// columns holds, for each object's name, all its instances as NAME.INDEX=VALUE.
type columns map[string][]string

// declare says that these objects have no instances but those that are added.
func (c columns) declare(names ...string) {
	for _, name := range names {
		c[name] = nil
	}
}

func (c columns) add(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	name, _, _ := strings.Cut(line, ".")
	c[name] = append(c[name], line)
}

func (c columns) compare(walk lab.Varbinds) error {
	var got []string
	for _, v := range walk {
		object, _, _ := v.OID.Object()
		if _, known := c[object.Name]; known {
			got = append(got, v.String())
		}
	}
	want := slices.Concat(slices.Collect(maps.Values(c))...)
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(want, got) {
		return fmt.Errorf("(-kernel +SNMP):\n%.4000s", cmp.Diff(want, got))
	}
	return nil
}

// view is one look at a bridge.
type view struct {
	Bridge
	columns
	ports     map[string]int // dot1dBasePort by name
	vlanAware bool
}

func (b Bridge) expect() columns {
	v := view{Bridge: b, columns: columns{}, ports: map[string]int{}}
	type link struct {
		IfName   string
		IfIndex  int
		LinkInfo struct {
			Data struct {
				VLANFiltering int `json:"vlan_filtering"`
			} `json:"info_data"`
		}
		Master string
	}
	for _, l := range lab.JSON[[]link](b.Lab.Namespace, "ip -details link show") {
		switch {
		case l.IfName == b.Name:
			v.vlanAware = l.LinkInfo.Data.VLANFiltering == 1
		case l.Master == b.Name && b.ByIfIndex:
			v.ports[l.IfName] = l.IfIndex
		case l.Master == b.Name:
			v.ports[l.IfName] = b.Lab.PortNumber(l.IfName)
		}
	}
	v.base()
	v.spanningTree()
	v.forwardingDatabase(v.vlans())
	return v.columns
}

func (v view) base() {
	v.add("dot1dBaseBridgeAddress.0=%s", v.Lab.Sysfs(v.Name+"/address"))
	v.add("dot1dBaseNumPorts.0=%d", len(v.ports))
	v.add("dot1dBaseType.0=transparent-only")
	v.add("dot1dTpLearnedEntryDiscards.0=0")
	// During a topology change the kernel shows a shortened time, not the configured one.
	if v.Lab.SysfsInt(v.Name+"/bridge/topology_change") == 0 {
		v.add("dot1dTpAgingTime.0=%d", v.Lab.SysfsInt(v.Name+"/bridge/ageing_time")/100)
	}
	v.declare("dot1dBasePort", "dot1dBasePortIfIndex", "dot1dTpPort")
	for name, port := range v.ports {
		v.add("dot1dBasePort.%d=%[1]d", port)
		v.add("dot1dBasePortIfIndex.%d=%d", port, v.Lab.IfIndex(name))
		v.add("dot1dBasePortCircuit.%d=0.0", port)
		v.add("dot1dBasePortDelayExceededDiscards.%d=0", port)
		v.add("dot1dBasePortMtuExceededDiscards.%d=0", port)
		v.add("dot1dTpPort.%d=%[1]d", port)
		v.add("dot1dTpPortMaxInfo.%d=%s", port, v.Lab.Sysfs(name+"/mtu"))
		v.add("dot1dTpPortInDiscards.%d=0", port)
		v.add("dot1dTpPortInOverflowFrames.%d=0", port)
		v.add("dot1dTpPortOutOverflowFrames.%d=0", port)
		v.add("dot1dTpPortInOverflowDiscards.%d=0", port)
	}
}

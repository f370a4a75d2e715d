package lab

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// Sysfs returns a file under /sys/class/net, such as "br0/bridge/root_id", without its newline.
func (ns *Namespace) Sysfs(path string) string {
	ns.t.Helper()
	text, err := os.ReadFile(pathOf(ns.sysfs) + "/" + path)
	must(ns.t, err)
	return strings.TrimSpace(string(text))
}

// SysfsInt is Sysfs for a decimal or 0x number.
func (ns *Namespace) SysfsInt(path string) int {
	ns.t.Helper()
	n, err := strconv.ParseInt(ns.Sysfs(path), 0, 0)
	must(ns.t, err)
	return int(n)
}

// AwaitSysfs waits until a file under /sys/class/net reads want.
func (ns *Namespace) AwaitSysfs(path, want string) {
	ns.t.Helper()
	Eventually(ns.t, func() error {
		if got := ns.Sysfs(path); got != want {
			return fmt.Errorf("%s reads %q, want %q", path, got, want)
		}
		return nil
	})
}

// IfIndex returns an interface's index.
func (ns *Namespace) IfIndex(name string) int {
	ns.t.Helper()
	return ns.SysfsInt(name + "/ifindex")
}

// PortNumber returns the kernel's number for a bridge port.
func (ns *Namespace) PortNumber(name string) int {
	ns.t.Helper()
	return ns.SysfsInt(name + "/brport/port_no")
}

// Membership is one VLAN of one port or bridge device.
type Membership struct {
	VID            int
	PVID, Untagged bool
}

// Memberships is a device's VLANs, in increasing order.
type Memberships []Membership

// String gives "1u 10pu 20": p marks the PVID, u an untagged VLAN.
func (ms Memberships) String() string {
	words := make([]string, len(ms))
	for i, m := range ms {
		words[i] = strconv.Itoa(m.VID)
		if m.PVID {
			words[i] += "p"
		}
		if m.Untagged {
			words[i] += "u"
		}
	}
	return strings.Join(words, " ")
}

// VLANs returns `bridge vlan show`, by device name.
func (ns *Namespace) VLANs() map[string]Memberships {
	ns.t.Helper()
	type device struct {
		IfName string
		VLANs  []struct {
			VLAN, VLANEnd int
			Flags         []string
		}
	}
	vlans := map[string]Memberships{}
	for _, d := range JSON[[]device](ns, "bridge -compressvlans vlan show") {
		for _, v := range d.VLANs {
			for vid := v.VLAN; vid <= max(v.VLAN, v.VLANEnd); vid++ {
				vlans[d.IfName] = append(vlans[d.IfName],
					Membership{vid, slices.Contains(v.Flags, "PVID"), slices.Contains(v.Flags, "Egress Untagged")})
			}
		}
	}
	return vlans
}

// FDBEntry is a line of `bridge fdb show`.
type FDBEntry struct {
	MAC    string
	IfName string
	VLAN   int
	Master string
	State  string // permanent, static, stale, or empty for a fresh learned entry
	Flags  []string
}

// FDB returns a bridge's own entries, without those that its devices keep for themselves.
func (ns *Namespace) FDB(bridge string) []FDBEntry {
	ns.t.Helper()
	return slices.DeleteFunc(JSON[[]FDBEntry](ns, "bridge fdb show br "+bridge), func(e FDBEntry) bool { return e.Master != bridge })
}

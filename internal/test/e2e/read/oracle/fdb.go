package oracle

import (
	"net"
	"slices"

	"bridgemibd/internal/test/lab"
)

func (v view) forwardingDatabase(ids []int) {
	v.declare("dot1dTpFdbAddress", "dot1dTpFdbPort", "dot1dTpFdbStatus", "dot1qTpFdbPort", "dot1qTpFdbStatus",
		"dot1dStaticStatus", "dot1qStaticUnicastStatus", "dot1qFdbDynamicCount")
	entries := v.Lab.FDB(v.Name)
	slices.SortStableFunc(entries, func(a, b lab.FDBEntry) int { return a.VLAN - b.VLAN })
	// The dot1d tables show an address once, as it is in its lowest VLAN.
	learned, seen, seenStatic := map[int]int{}, map[string]bool{}, map[string]bool{}
	for _, e := range entries {
		port, status, id := v.ports[e.IfName], fdbStatus(e), e.VLAN
		if !isStation(e.MAC) || status == "self" && v.HideOwnAddresses {
			continue
		}
		if !v.vlanAware {
			if e.VLAN != 0 {
				continue // never looked up
			}
			id = 1
		}
		if !seen[e.MAC] {
			seen[e.MAC] = true
			v.add("dot1dTpFdbAddress.%s=%[1]s", e.MAC)
			v.add("dot1dTpFdbPort.%s=%d", e.MAC, port)
			v.add("dot1dTpFdbStatus.%s=%s", e.MAC, status)
		}
		if id == 0 {
			continue
		}
		v.add("dot1qTpFdbPort.%d.%s=%d", id, e.MAC, port)
		v.add("dot1qTpFdbStatus.%d.%s=%s", id, e.MAC, status)
		switch status {
		case "learned":
			learned[id]++
		case "mgmt":
			v.add("dot1qStaticUnicastAllowedToGoTo.%d.%s.0={%d}", id, e.MAC, port)
			v.add("dot1qStaticUnicastStatus.%d.%s.0=deleteOnReset", id, e.MAC)
			if !seenStatic[e.MAC] {
				seenStatic[e.MAC] = true
				v.dot1dStaticRow(e.MAC, port)
			}
		}
	}
	for _, id := range ids {
		v.add("dot1qFdbDynamicCount.%d=%d", id, learned[id])
	}
}

func (v view) dot1dStaticRow(mac string, port int) {
	v.add("dot1dStaticAddress.%s.0=%[1]s", mac)
	v.add("dot1dStaticReceivePort.%s.0=0", mac)
	v.add("dot1dStaticAllowedToGoTo.%s.0={%d}", mac, port)
	v.add("dot1dStaticStatus.%s.0=deleteOnReset", mac)
}

func fdbStatus(e lab.FDBEntry) string {
	switch e.State {
	case "permanent":
		return "self"
	case "static":
		return "mgmt"
	}
	return "learned"
}

// isStation reports whether mac is unicast and not all zeros.
func isStation(mac string) bool {
	octets, err := net.ParseMAC(mac)
	return err == nil && octets[0]&1 == 0 && slices.Max(octets) != 0
}

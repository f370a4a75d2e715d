package console

import (
	"fmt"
	"slices"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/internal/control"
)

// VLAN is one VLAN with its ports. Its JSON is a promise.
type VLAN struct {
	control.VLANReport
	Untagged []string `json:"untagged"`
	Tagged   []string `json:"tagged"`
}

// VLANsOf lists a bridge's VLANs.
func VLANsOf(b *control.BridgeReport) []VLAN {
	vlans := make([]VLAN, len(b.VLANs))
	for i, report := range b.VLANs {
		vlans[i] = VLAN{report, []string{}, []string{}}
		for _, port := range b.Ports {
			if port.Untagged.Has(report.ID) {
				vlans[i].Untagged = append(vlans[i].Untagged, port.Name)
			} else if port.Tagged.Has(report.ID) {
				vlans[i].Tagged = append(vlans[i].Tagged, port.Name)
			}
		}
	}
	return vlans
}

// VLANs gives neighbouring VLANs that differ in nothing one entry, so that a trunk with all of them takes a few lines.
func VLANs(vlans []VLAN) string {
	var text strings.Builder
	for len(vlans) > 0 {
		first, run := vlans[0], 1
		for run < len(vlans) && vlans[run].ID == first.ID+bridge.VID(run) && alike(first, vlans[run]) {
			run++
		}
		facts := count(first.Hosts, "host")
		if first.Status != "active" {
			facts += ", " + first.Status
		}
		if first.Name != "" {
			facts = first.Name + ", " + facts
		}
		text.WriteString(wrap(fmt.Sprintf("VLAN %v: ", bridge.VLANsIn(bridge.VLANRange{First: first.ID, Last: vlans[run-1].ID})), facts))
		if len(first.Untagged) > 0 {
			text.WriteString(wrap("  untagged  ", strings.Join(first.Untagged, " ")))
		}
		if len(first.Tagged) > 0 {
			text.WriteString(wrap("  tagged    ", strings.Join(first.Tagged, " ")))
		}
		vlans = vlans[run:]
	}
	return text.String()
}

func alike(a, b VLAN) bool {
	return a.Name == "" && b.Name == "" && a.Hosts == 0 && b.Hosts == 0 && a.Status == b.Status && slices.Equal(a.Untagged, b.Untagged) && slices.Equal(a.Tagged, b.Tagged)
}

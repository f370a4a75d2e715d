package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"bridgemibd/internal/control"
	"bridgemibd/internal/support/printable"
)

// Hosts is a line for each host.
func Hosts(hosts []control.Host, withBridge bool) string {
	t := table{elastic: []int{3, 5}}
	t.add("MAC", "BRIDGE", "PORT", "VLAN", "KIND", "DESCRIPTION")
	for _, host := range hosts {
		bridgeName, vlan := "", ""
		if withBridge {
			bridgeName = host.Bridge
		}
		if host.VLAN != 0 {
			vlan = named(host.VLAN, host.VLANName)
		}
		t.add(host.MAC.String(), bridgeName, cmp.Or(host.Port, "-"), vlan, host.Kind, host.Description)
	}
	return t.String()
}

// Event is one line, however long.
func Event(event control.Event) string {
	return printable.Line(fmt.Sprintf("%s %s %s", event.Time.Local().Format(time.TimeOnly), cmp.Or(event.Bridge, "-"), event.Text)) + "\n"
}

// ParseMACPrefix returns the hexadecimal digits of a MAC address in any spelling, or of its start.
func ParseMACPrefix(text string) (digits string, valid bool) {
	const whole = 12
	text = strings.TrimRight(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "0x"), "*")
	groups := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(":-. ", r) })
	if len(groups) == 0 {
		return "", false
	}
	// Some tools drop each octet's leading zero. A single digit at the end of a prefix is half an octet.
	byOctet := len(groups) > 1 && !slices.ContainsFunc(groups, func(group string) bool { return len(group) > 2 })
	for i, group := range groups {
		if byOctet && len(group) == 1 && (i < len(groups)-1 || len(groups) == whole/2 || !strings.HasSuffix(text, group)) {
			group = "0" + group
		}
		digits += group
	}
	// Dotted octets would be a mistyped IP address.
	mistyped := strings.Contains(text, ".") && len(groups) < whole/2 && len(groups[0]) != 4
	return digits, digits != "" && len(digits) <= whole && strings.Trim(digits, "0123456789abcdef") == "" && !mistyped
}

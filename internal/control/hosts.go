package control

import (
	"encoding/hex"
	"iter"
	"strings"

	"bridgemibd/bridge"
)

// ShowRequest asks for a BridgeReport.
type ShowRequest struct {
	// Bridge is its name; "" is the default one.
	Bridge string
}

// HostsRequest asks for one page of a bridge's hosts.
type HostsRequest struct {
	Bridge string
	// Prefix is the start of the addresses, in hexadecimal digits. With one, the switch's own addresses count too, if they are served.
	Prefix string
	// After is the last host of the previous page, if any.
	After *Host
}

// HostsResponse is one page. An empty one with More asks for patience.
type HostsResponse struct {
	Hosts []Host
	More  bool
}

const hostsPerPage = 2000

// Hosts yields the entries that dot1qTpFdbTable has, in its order, less the switch's own.
func Hosts(b *bridge.Bridge) iter.Seq[bridge.Entry] {
	b = new(*b)
	b.HideOwnAddresses = true
	return entriesAfter(b, nil)
}

func entriesAfter(b *bridge.Bridge, after *Host) iter.Seq[bridge.Entry] {
	return func(yield func(bridge.Entry) bool) {
		database, from := bridge.DatabaseID(1), bridge.MAC{}
		if after != nil {
			database, from = after.VLAN.Database(), following(after.MAC)
		}
		for {
			entry, found := b.SeekEntry(database, from)
			if !found || !yield(entry) {
				return
			}
			database, from = entry.VID.Database(), following(entry.Address)
		}
	}
}

// following is the next address. No host has the last.
func following(address bridge.MAC) bridge.MAC {
	for i := len(address) - 1; i >= 0; i-- {
		if address[i]++; address[i] != 0 {
			break
		}
	}
	return address
}

// Page returns what the request asks of a bridge.
func (request HostsRequest) Page(b *bridge.Bridge) *HostsResponse {
	page := &HostsResponse{}
	b = new(*b)
	b.HideOwnAddresses = b.HideOwnAddresses || request.Prefix == ""
	for entry := range entriesAfter(b, request.After) {
		if page.More = len(page.Hosts) == hostsPerPage; page.More {
			break
		}
		if strings.HasPrefix(hex.EncodeToString(entry.Address[:]), request.Prefix) {
			page.Hosts = append(page.Hosts, DescribeHost(b, entry))
		}
	}
	return page
}

var kindNames = map[bridge.EntryKind]string{bridge.Learned: "learned", bridge.Own: "own", bridge.Static: "static", bridge.Expiring: "static", bridge.Locked: "locked"}

// DescribeHost names an entry's port and VLAN.
func DescribeHost(b *bridge.Bridge, entry bridge.Entry) Host {
	host := Host{Bridge: b.Name, MAC: entry.Address, VLAN: entry.VID, VLANName: b.Settings.VLANs[entry.VID].Name, Kind: kindNames[entry.Kind]}
	if port := b.PortByIfIndex(entry.IfIndex); port != nil {
		host.Port, host.Description = port.Name, port.Alias
	}
	return host
}

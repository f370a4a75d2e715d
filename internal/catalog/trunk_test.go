package catalog_test

import (
	"fmt"
	"testing"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
)

// BenchmarkLookupsOnATrunk times GetNext alone, with no socket, in the large
// tables of a bridge that has every VLAN on 48 ports.
func BenchmarkLookupsOnATrunk(b *testing.B) {
	trunk := &bridge.Bridge{
		VLANAware: true, CountsVLANs: true, FDB: &bridge.FDB{}, Groups: bridge.NewGroups(), Counters: patchyCounters{}, Settings: &bridge.Settings{},
	}
	vlans := bridge.VLANsIn(bridge.VLANRange{First: 1, Last: bridge.MaxVID})
	var ports []*bridge.Port
	for number := range bridge.PortNumber(48) {
		port := &bridge.Port{Name: fmt.Sprint("p", number), IfIndex: int32(number + 2), Number: number + 1, Address: bridge.MAC{2, 5: byte(number)}}
		port.Member = vlans
		for vid := range vlans.All() {
			trunk.FDB.Put(bridge.Entry{VID: vid, Address: port.Address, Destination: bridge.Destination{IfIndex: port.IfIndex, Kind: bridge.Own}})
		}
		ports = append(ports, port)
	}
	trunk.SetPorts(ports)
	trunk.Follow(nil, time.Now())
	tree := catalog.NewTree(catalog.Options{})
	reader := tree.Reader(trunk)
	for _, object := range tree.Objects() {
		rows, next := 0, agentx.VarBind{Name: object.OID}
		for next, _ = reader.Next(next.Name); rows < 4000 && next.Name.HasPrefix(object.OID); rows++ {
			next, _ = reader.Next(next.Name)
		}
		if rows < 4000 {
			continue
		}
		b.Run(object.Name, func(b *testing.B) {
			for b.Loop() {
				if !next.Name.HasPrefix(object.OID) {
					next.Name = object.OID
				}
				next, _ = reader.Next(next.Name)
			}
		})
	}
}

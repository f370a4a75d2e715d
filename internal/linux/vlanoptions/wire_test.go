package vlanoptions

import (
	"reflect"
	"testing"

	"github.com/vishvananda/netlink/nl"
)

func message(entry *nl.RtAttr) []byte { return append(vlanMsg{}.Serialize(), entry.Serialize()...) }

func TestARangeHasRisingTunnelIDsAndNoInitialValues(t *testing.T) {
	entry := Options{Tunnel: 1050, State: 3, "mcast_router": 2}.Attribute(OfPort, 50, 0)
	entry.AddRtAttr(attributeLast, nl.Uint16Attr(51))
	got, want := ByVLAN{}, ByVLAN{50: {Tunnel: 1050, "mcast_router": 2}, 51: {Tunnel: 1051, "mcast_router": 2}}
	if err := got.Decode(OfPort, message(entry)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(message(Options{Tunnel: 1050, State: 4}.Attribute(OfPort, 50, 0)))
	f.Add(message(Options{"mcast_query_interval": 7700, "msti": 2}.Attribute(OfBridge, 50, 0)))
	f.Fuzz(func(t *testing.T, body []byte) {
		for _, level := range []Level{OfPort, OfBridge} {
			found := ByVLAN{}
			_ = found.Decode(level, body)
			for vid, options := range found {
				if !vid.Valid() || len(options.Commands(level, "p1", vid)) != len(options) {
					t.Fatalf("VLAN %d has %v", vid, options)
				}
			}
		}
	})
}

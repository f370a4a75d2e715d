// Package lab runs the real bridgemibd beside a real snmpd on real Linux bridges, each test in
// network namespaces of its own. docs/testing.md says how a kernel is chosen.
//
//	func TestMain(m *testing.M) { lab.Main(m) }
//
//	//	p1 ── br0 ── p2 (trunk)
//	func TestMoveAPort(t *testing.T) {
//		t.Parallel()
//		l := lab.New(t)
//		l.AddBridge("br0", "vlan_filtering 1")
//		l.AddHosts("br0", "p1", "p2")
//		l.Run("bridge vlan add dev p2 vid 10")
//		snmp := l.Start()
//
//		snmp.MustSet("dot1qPvid.1=10")
//		snmp.Want("dot1qVlanStaticEgressPorts.10={1,2}")
//		l.Host("p1").WantReach(lab.Frame{}, "p2:10")
//		snmp.Await("dot1qTpFdbStatus.10." + l.Host("p1").MAC + "=learned")
//	}
//
// Want methods check at once and let the test go on. Await methods wait, and end the test after
// [Patience]. Try methods return errors and may be called from any goroutine. All others end the
// test when they cannot do their job. Every process's log is shown when a test fails.
//
// # Notation
//
// A varbind is written NAME.INDEX=VALUE. NAME is from testdata/objects.tsv, one of the few others
// in names.go, or numeric. A MAC address in an index is written with colons. VALUE is:
//
//	numbers           10
//	enumerations      learned, true, createAndGo
//	PortList, BITS    {1,3}  {}  {dot1qIVLCapable}
//	MacAddress        02:00:00:00:00:01
//	BridgeId          8000.020000000001, as in sysfs
//	text              as it is
//	other octets      0x8001
//	OIDs              0.0
//	exceptions        noSuchObject, noSuchInstance, endOfMibView
//	another type      INTEGER:10, OCTETS:0x00ff, OCTETS:text
//
// An answer whose wire type is not the RFC's reads in the last form, so every comparison checks
// the type too. In a SET, that form sends any type or any octets, and an enumeration may be a number.
package lab

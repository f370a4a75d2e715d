package hostmib

import (
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// System is snmpd's system group.
type System struct {
	Descr, Contact, Name, Location string
	ObjectID                       agentx.OID
	Services                       int
}

func systemModule(s *Source) module {
	const fromSnmpd, maxLength = "snmpd's configuration", 255
	// Managers try their write access by writing one of these back, which reaches no setter.
	text := func(subID uint32, name string, get func(System) string) field[mib.Scalar, string] {
		return mib.Text(subID, name, func(*bridge.Bridge, mib.Scalar) string { return get(s.System()) }).Range(0, maxLength).From(fromSnmpd)
	}
	hostWide := func(f field[mib.Scalar, string]) field[mib.Scalar, string] {
		return f.Writable(func(*bridge.Draft, mib.Scalar, string) error {
			return mib.Refuse(agentx.NotWritable, "this is the whole host's; set it in the default context")
		}).Volatile().Note("Can be written back, but changed only in the default context.")
	}
	return module{Name: "SNMPv2-MIB", ID: systemMIBID, Tables: []table{mib.NewScalars(system,
		text(1, "sysDescr", func(s System) string { return s.Descr }),
		mib.Identifier(2, "sysObjectID", func(*bridge.Bridge, mib.Scalar) agentx.OID { return s.System().ObjectID }).From(fromSnmpd),
		mib.TimeTicks(3, "sysUpTime", func(*bridge.Bridge, mib.Scalar) uint32 { return s.Uptime(time.Now()) }).From("snmpd"),
		hostWide(text(4, "sysContact", func(s System) string { return s.Contact })),
		hostWide(text(5, "sysName", func(s System) string { return s.Name })),
		hostWide(text(6, "sysLocation", func(s System) string { return s.Location })),
		mib.Integer(7, "sysServices", func(*bridge.Bridge, mib.Scalar) int { return s.System().Services }).From(fromSnmpd),
	)}}
}

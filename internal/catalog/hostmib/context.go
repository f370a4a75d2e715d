package hostmib

import (
	"math"
	"net"
	"slices"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/mib"
)

// ownDevices remembers the interfaces of the bridge that was last asked about, for the next row of a walk.
type ownDevices struct {
	source *Source
	last   atomic.Pointer[ownList]
}

type ownList struct {
	reading *reading
	ifIndex int32
	devices []*netdev.Device
}

func (o *ownDevices) of(b *bridge.Bridge) []*netdev.Device {
	now := o.source.now()
	if last := o.last.Load(); last != nil && last.reading == now && last.ifIndex == b.IfIndex {
		return last.devices
	}
	devices := slices.DeleteFunc(slices.Clone(now.devices), func(d *netdev.Device) bool { return d.IfIndex != b.IfIndex && b.PortByIfIndex(d.IfIndex) == nil })
	o.last.Store(&ownList{now, b.IfIndex, devices})
	return devices
}

type device = *netdev.Device

func contextTables(s *Source) []table {
	own := &ownDevices{source: s}
	lastChange := func(b *bridge.Bridge, d device) uint32 {
		changed := b.CarrierChanged
		if port := b.PortByIfIndex(d.IfIndex); port != nil {
			changed = port.CarrierChanged
		}
		return s.Uptime(changed)
	}
	return []table{
		mib.NewScalars(interfaces, mib.Integer(1, "ifNumber", func(b *bridge.Bridge, _ mib.Scalar) int { return len(own.of(b)) })),
		mib.NewTable(ifEntry, deviceRows(own.of),
			mib.Integer(1, "ifIndex", of(func(d device) int32 { return d.IfIndex })),
			mib.Text(2, "ifDescr", of(nameOf)),
			ifType,
			mib.Integer(4, "ifMtu", of(func(d device) uint32 { return min(d.MTU, math.MaxInt32) })),
			mib.Unsigned(5, "ifSpeed", of(func(d device) uint64 { return min(uint64(d.Speed())*1_000_000, math.MaxUint32) })),
			mib.Octets(6, "ifPhysAddress", physAddress, of(func(d device) []byte { return d.Address })),
			ifAdminStatus,
			mib.Enum(8, "ifOperStatus", operStatuses, of(operStatus)),
			mib.TimeTicks(9, "ifLastChange", lastChange).From("agent"),
			mib.Counter32(10, "ifInOctets", of(inOctets)),
			mib.Counter32(11, "ifInUcastPkts", of(inUnicast)),
			mib.Counter32(13, "ifInDiscards", of(func(d device) uint64 { return d.Counts.InDropped })),
			mib.Counter32(14, "ifInErrors", of(func(d device) uint64 { return d.Counts.InErrors })),
			uncounted(mib.Counter32(15, "ifInUnknownProtos", zero)),
			mib.Counter32(16, "ifOutOctets", of(outOctets)),
			mib.Counter32(17, "ifOutUcastPkts", of(outPackets)).Note(allSent),
			mib.Counter32(19, "ifOutDiscards", of(func(d device) uint64 { return d.Counts.OutDropped })),
			mib.Counter32(20, "ifOutErrors", of(func(d device) uint64 { return d.Counts.OutErrors })),
		),
		mib.NewTable(ifXEntry, deviceRows(own.of),
			mib.Text(1, "ifName", of(nameOf)),
			mib.Counter32(2, "ifInMulticastPkts", of(inMulticast)),
			uncounted(mib.Counter32(3, "ifInBroadcastPkts", zero)),
			uncounted(mib.Counter32(4, "ifOutMulticastPkts", zero)),
			uncounted(mib.Counter32(5, "ifOutBroadcastPkts", zero)),
			mib.Counter64(6, "ifHCInOctets", of(inOctets)),
			mib.Counter64(7, "ifHCInUcastPkts", of(inUnicast)),
			mib.Counter64(8, "ifHCInMulticastPkts", of(inMulticast)),
			uncounted(mib.Counter64(9, "ifHCInBroadcastPkts", zero)),
			mib.Counter64(10, "ifHCOutOctets", of(outOctets)),
			mib.Counter64(11, "ifHCOutUcastPkts", of(outPackets)).Note(allSent),
			uncounted(mib.Counter64(12, "ifHCOutMulticastPkts", zero)),
			uncounted(mib.Counter64(13, "ifHCOutBroadcastPkts", zero)),
			mib.Unsigned(15, "ifHighSpeed", of(device.Speed)),
			mib.Truth(16, "ifPromiscuousMode", of(func(d device) bool { return d.Promiscuous })),
			mib.Truth(17, "ifConnectorPresent", of(func(d device) bool { return d.Kind == "" || d.Kind == "dsa" })),
			ifAlias,
			mib.TimeTicks(19, "ifCounterDiscontinuityTime", zero).From("fixed").Note("A device that is made again has a new ifIndex; always 0."),
		),
	}
}

const allSent = "Linux does not count what it sends by kind of address, so this is all of it."

var zero = constant[device](uint64(0))

func uncounted(counter field[device, uint64]) field[device, uint64] {
	return counter.From("fixed").Note("Linux does not count this; always 0.")
}

func nameOf(d device) string      { return d.Name }
func inOctets(d device) uint64    { return d.Counts.InBytes }
func outOctets(d device) uint64   { return d.Counts.OutBytes }
func outPackets(d device) uint64  { return d.Counts.OutPackets }
func inMulticast(d device) uint64 { return d.Counts.InMulticast }
func inUnicast(d device) uint64 {
	return d.Counts.InPackets - min(d.Counts.InMulticast, d.Counts.InPackets)
}

var physAddress = mib.Convention[[]byte]{
	Append: func(out, address []byte) []byte { return append(out, address...) },
	Format: func(octets []byte) string { return net.HardwareAddr(octets).String() },
}

var operStatuses = mib.Labels{up: "up", down: "down", testing: "testing", 4: "unknown", 5: "dormant", 6: "notPresent", 7: "lowerLayerDown"}

// operStatus goes by the flags where the driver keeps no state, as a tap's does not.
func operStatus(d device) int {
	const dormant, kernelDormant = 5, 5
	switch {
	case d.Flags&unix.IFF_RUNNING != 0:
		return up
	case d.OperState == kernelDormant:
		return dormant
	}
	return down
}

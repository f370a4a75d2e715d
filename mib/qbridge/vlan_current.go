package qbridge

import (
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// markedVLAN is a VLAN that has changed at or after a time mark.
type markedVLAN struct {
	mark uint32
	vid  bridge.VID
}

// vlanCurrentTable is dot1qVlanCurrentTable.
func vlanCurrentTable(uptime func(time.Time) uint32) dot1.Table {
	rows := dot1.Rows[markedVLAN]{
		Index: []mib.IndexPart{mib.TimeMarkIndex("dot1qVlanTimeMark"), dot1.VLANIndex("dot1qVlanIndex")},
		Seek: func(b *bridge.Bridge, from agentx.OID) (markedVLAN, bool) {
			mark := from[0]
			vid, found := b.VLANs().Seek(bridge.VID(from[1]))
			for found && mark > 0 && uptime(b.VLANTimes(vid).Changed) < mark {
				vid, found = b.VLANs().Seek(vid + 1)
			}
			return markedVLAN{mark, vid}, found
		},
		Key: func(index agentx.OID, v markedVLAN) agentx.OID { return append(index, v.mark, uint32(v.vid)) },
	}
	creationTime := func(b *bridge.Bridge, v markedVLAN) uint32 {
		if created := b.VLANTimes(v.vid).Created; !created.IsZero() {
			return uptime(created)
		}
		return 0
	}
	return mib.NewTable(dot1qVlan.Sub(2, 1), rows,
		mib.Unsigned(3, "dot1qVlanFdbId", func(_ *bridge.Bridge, v markedVLAN) bridge.DatabaseID { return v.vid.Database() }),
		dot1.PortsWhere(4, "dot1qVlanCurrentEgressPorts", func(_ *bridge.Bridge, v markedVLAN, p *bridge.Port) bool { return p.Member.Has(v.vid) }),
		dot1.PortsWhere(5, "dot1qVlanCurrentUntaggedPorts", func(_ *bridge.Bridge, v markedVLAN, p *bridge.Port) bool { return p.Untagged.Has(v.vid) }),
		mib.Enum(6, "dot1qVlanStatus", vlanStatuses, vlanStatus),
		mib.TimeTicks(7, "dot1qVlanCreationTime", creationTime).From(dot1.Observed).Note("0 for a VLAN that is older than snmpd, or than the agent's first start in this boot."),
	).When(dot1.VLANAware)
}

const permanent, dynamicGvrp = 2, 3

var vlanStatuses = mib.Labels{1: "other", permanent: "permanent", dynamicGvrp: "dynamicGvrp"}

func vlanStatus(b *bridge.Bridge, v markedVLAN) int {
	if b.StaticVLANs().Has(v.vid) {
		return permanent
	}
	return dynamicGvrp
}

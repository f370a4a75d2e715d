package catalog_test

import (
	"regexp"
	"testing"

	"bridgemibd/internal/catalog"
	"bridgemibd/mib"
)

// offloadNotes say how objects behave on the ports of a switch chip. The first match counts.
var offloadNotes = []struct{ names, note string }{
	{`dot1[dq]Static(Unicast)?(Address|ReceivePort|AllowedToGoTo|Status)`, "acts as a lasting pin to one port of the chip; else refused"},
	{`dot1qStaticMulticast.*|dot1qForward(All|Unregistered)(Static|Forbidden)Ports|dot1[dq]G.rpStatus|dot1dTrafficClassesEnabled`, "refused on the whole bridge"},
	{`dot1[dq]Port(G.rpStatus|Garp.*Time|Restricted.*|DefaultUserPriority|NumTrafficClasses)|dot1dRegenUserPriority|dot1dTrafficClass`, "refused"},
	{`dot1vProtocolPort.*|rbridgeBasePortTrunkPort`, "refused"},
	{`ifAdminStatus`, "acts"},
	{`ifAlias|sys.*`, "same"},
	{`if(HC)?(In|Out).*`, "as the driver tells the kernel"},
	{`dot1dTpAgingTime`, "acts, unless the chip refuses silently"},
	{`dot1dStp(Priority|Bridge.*|Port(Priority|Enable|PathCost.*|ProtocolMigration|Admin.*)|Version|TxHoldCount)`, "acts"},
	{`dot1qVlan(Static(EgressPorts|UntaggedPorts|RowStatus)|ForbiddenEgressPorts)|dot1qPvid|dot1qPortAcceptableFrameTypes|rbridgeBasePortDisableLearning`, "acts"},
	{`dot1qVlanStaticName|dot1qPortIngressFiltering|dot1qConstraint.*|dot1vProtocolGroup.*`, "same"},
	{`dot1[dq]TpFdb(Address|Port|Status)|dot1qFdbDynamicCount|rbridgeUniFdb.*`, "from the chip"},
	{`dot1dTp(HC)?Port(In|Out)(Overflow)?Frames`, "from the chip, if the driver tells"},
	{`dot1qTpVlanPort.*`, "absent"},
	{`dot1dDeviceCapabilities`, "without what is refused"},
}

// onOffloadedPorts returns "" for a writable object that nobody has thought about.
func onOffloadedPorts(object *mib.Object) string {
	for _, rule := range offloadNotes {
		if regexp.MustCompile("^("+rule.names+")$").MatchString(object.Name) && !object.Absent {
			return rule.note
		}
	}
	switch {
	case !object.Writable:
		return "same"
	case object.Module == "RBRIDGE-MIB":
		return "up to the engine"
	}
	return ""
}

func TestEachWritableObjectSaysWhatItDoesOnAChip(t *testing.T) {
	for _, object := range catalog.Everything().Objects() {
		if onOffloadedPorts(object) == "" {
			t.Errorf("add %s to offloadNotes", object.Name)
		}
	}
}

package rig

import "strings"

// abbreviations keep a PDU on one line.
var abbreviations = strings.NewReplacer(
	"Name.", "dot1qVlanStaticName.", "Egress.", "dot1qVlanStaticEgressPorts.", "Untagged.", "dot1qVlanStaticUntaggedPorts.",
	"Forbidden.", "dot1qVlanForbiddenEgressPorts.", "Row.", "dot1qVlanStaticRowStatus.",
	"Pvid.", "dot1qPvid.", "Frames.", "dot1qPortAcceptableFrameTypes.",
)

// PDU expands "Row.30=createAndGo Egress.30={1,2}" to varbinds.
func PDU(text string) []string { return strings.Fields(abbreviations.Replace(text)) }

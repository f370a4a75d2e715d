package control

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
)

// Request is one command. Exactly one field is set.
type Request struct {
	Diff   *DiffRequest   `json:",omitzero"`
	Forget *ForgetRequest `json:",omitzero"`
	// ForgetAbsent is no kind of Forget, which an older daemon would take for all.
	ForgetAbsent *ForgetAbsentRequest `json:",omitzero"`
	Walk         *WalkRequest         `json:",omitzero"`
	Show         *ShowRequest         `json:",omitzero"`
	Hosts        *HostsRequest        `json:",omitzero"`
	// Watch gets a Response with Events again and again, the first one empty.
	Watch  *WatchRequest `json:",omitzero"`
	Status bool          `json:",omitzero"`
}

// Response has the field that goes with the request.
type Response struct {
	Error       string         `json:",omitzero"`
	Differences []Difference   `json:",omitzero"`
	Walk        *WalkResponse  `json:",omitzero"`
	Show        *BridgeReport  `json:",omitzero"`
	Hosts       *HostsResponse `json:",omitzero"`
	Events      []Event        `json:",omitzero"`
	Status      *Status        `json:",omitzero"`
}

// DiffRequest asks where the live state differs from the retained settings.
type DiffRequest struct {
	// Bridge limits the answer, unless it is empty.
	Bridge string
}

// Difference is a retained setting that is not in effect.
type Difference struct {
	Bridge string `json:"bridge"`
	// Change is what a reload would do, or why it can do nothing.
	Change string `json:"change"`
	// Absent is set for settings that wait for their bridge or port.
	Absent bool `json:"absent"`
}

// ForgetRequest drops retained settings: a port's, a VLAN's, or with neither, all.
type ForgetRequest struct {
	// Bridge limits the request, unless it is empty.
	Bridge string
	Port   string
	VLAN   bridge.VID
}

// ForgetAbsentRequest drops the retained settings of bridges and ports that are not there.
type ForgetAbsentRequest struct {
	// Bridge limits the request, unless it is empty.
	Bridge string
}

// Status is how a running daemon stands with snmpd.
type Status struct {
	PID    int
	AgentX string
	// Registered are the subtrees that snmpd has accepted in the default context.
	Registered []agentx.OID
	// Bridge is served in the default context, unless it is empty.
	Bridge string
	// Bridges are the names of all.
	Bridges []string
	// TRILLSocket is where it waits for an engine, unless it is empty.
	TRILLSocket string `json:",omitzero"`
	// Neighbours are the adjacent RBridges, by the name of each bridge whose TRILL engine has any.
	Neighbours map[string][]bridge.Neighbour `json:",omitzero"`
}

package control

import (
	"slices"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
)

// pageSize is roughly how many bytes a page of a walk holds, so that a huge bridge costs no more memory than a small one.
const pageSize = 32 << 10

// WalkRequest asks for one page of what the agent serves.
type WalkRequest struct {
	// Bridge is the context; "" is the default one.
	Bridge string
	// InContext asks for what the bridge's own context has beside the bridge MIBs, and not the default context.
	InContext bool
	Root      agentx.OID
	// After is the last name of the previous page, if any.
	After agentx.OID
}

// WalkResponse is one page of a walk.
type WalkResponse struct {
	Bridge   string
	VarBinds []agentx.VarBind
	More     bool
}

// Page returns what the request asks of a bridge.
func (request WalkRequest) Page(tree *catalog.Tree, b *bridge.Bridge) *WalkResponse {
	page, reader, after := &WalkResponse{Bridge: b.Name}, tree.Reader(b), request.After
	if after == nil {
		after = request.Root
		if value := reader.Get(after); value.Type != agentx.NoSuchObject && value.Type != agentx.NoSuchInstance {
			page.VarBinds = []agentx.VarBind{{Name: after, Value: value}}
			return page
		}
	}
	for size := 0; size < pageSize; {
		next, found := reader.Next(after)
		if !found || !next.Name.HasPrefix(request.Root) {
			return page
		}
		next.Name, next.Value.Octets = slices.Clone(next.Name), slices.Clone(next.Value.Octets)
		page.VarBinds, after = append(page.VarBinds, next), next.Name
		size += 4*len(next.Name) + len(next.Value.Octets)
	}
	page.More = true
	return page
}

package daemon

import (
	"cmp"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
)

// handler is the daemon as an agentx.Handler.
type handler struct {
	*daemon
	inDefault, inNamed, withoutBridge *catalog.Reader
	// reader is that of the request in progress.
	reader *catalog.Reader
}

func newHandler(d *daemon) *handler {
	return &handler{
		daemon: d, inDefault: d.trees.inDefault.Reader(nil), inNamed: d.trees.inNamed.Reader(nil),
		withoutBridge: d.trees.withoutBridge.Reader(&bridge.Bridge{}),
	}
}

func (h *handler) Read(context string) agentx.Reader {
	b := h.views.get(context)
	switch {
	case b == nil && context == "":
		return h.withoutBridge
	case b == nil:
		return noBridge{}
	}
	if h.reader != nil {
		h.reader.State = nil // a snapshot holds a whole forwarding database
	}
	if h.reader = h.inNamed; context == "" {
		h.reader = h.inDefault
	}
	if h.reader.State = b; b.Offloaded() || b.STP.Mode != bridge.STPOff {
		return wantingReader{h, context}
	}
	return h.reader
}

func (h *handler) TestSet(context string, varBinds []agentx.VarBind) (agentx.Transaction, error) {
	t := &transaction{daemon: h.daemon, tree: h.trees.of(context), varBinds: varBinds}
	if err := t.test(context); err != nil {
		t.report("SET refused", err)
		t.Cleanup()
		return nil, err
	}
	return t, nil
}

// noBridge answers for a context whose bridge is not there.
type noBridge struct{}

func (noBridge) Get(agentx.OID) agentx.Value { return agentx.Value{Type: agentx.NoSuchObject} }

func (noBridge) Next(agentx.OID) (agentx.VarBind, bool) { return agentx.VarBind{}, false }

// wantingReader is for a bridge with a source that is read only while somebody asks: a switch chip, or a spanning tree at rest.
// It tells the source of each lookup, and looks again if that brought news.
type wantingReader struct {
	*handler
	context string
}

func (r wantingReader) Get(name agentx.OID) agentx.Value {
	r.refreshed(name, name)
	return r.reader.Get(name)
}

func (r wantingReader) Next(name agentx.OID) (agentx.VarBind, bool) {
	next, found := r.reader.Next(name)
	if r.refreshed(name, next.Name) {
		return r.reader.Next(name)
	}
	return next, found
}

func (r wantingReader) refreshed(first, last agentx.OID) bool {
	b := r.reader.State
	waited := b.Offloaded() && catalog.HasHosts(first, last) && r.mirror.WantHosts()
	if waited = r.want(b, first, last) || waited; waited {
		r.reader.State = cmp.Or(r.views.get(r.context), b)
	}
	return waited
}

func (d *daemon) want(b *bridge.Bridge, first, last agentx.OID) (waited bool) {
	if b.STP.Mode == bridge.STPOff || !catalog.HasTree(first, last) {
		return false
	} else if b.STP.Mode == bridge.STPKernel {
		return d.mirror.WantTree()
	}
	for _, f := range d.features {
		if f.Want != nil {
			waited = f.Want(b) || waited
		}
	}
	return waited
}

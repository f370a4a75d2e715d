package daemon

import (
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
	if h.reader.State = b; b.Offloaded() {
		return chipReader{h, context}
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

// chipReader tells the mirror of each lookup that a switch chip's addresses bear on, and looks again if that brought news.
type chipReader struct {
	*handler
	context string
}

func (r chipReader) Get(name agentx.OID) agentx.Value {
	if catalog.HasHosts(name, name) {
		r.refreshed()
	}
	return r.reader.Get(name)
}

func (r chipReader) Next(name agentx.OID) (agentx.VarBind, bool) {
	next, found := r.reader.Next(name)
	if catalog.HasHosts(name, next.Name) && r.refreshed() {
		return r.reader.Next(name)
	}
	return next, found
}

func (r chipReader) refreshed() bool {
	waited := r.mirror.WantHosts()
	if b := r.views.get(r.context); waited && b != nil {
		r.reader.State = b
	}
	return waited
}

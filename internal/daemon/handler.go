package daemon

import (
	"bridgemibd/agentx"
	"bridgemibd/internal/catalog"
)

// handler is the daemon as an agentx.Handler.
type handler struct {
	*daemon
	reader *catalog.Reader
}

func (h *handler) Read(context string) agentx.Reader {
	if h.reader.State = h.views.get(context); h.reader.State == nil {
		return noBridge{}
	}
	if h.reader.State.Offloaded() {
		return chipReader{h, context}
	}
	return h.reader
}

func (h *handler) TestSet(context string, varBinds []agentx.VarBind) (agentx.Transaction, error) {
	t := &transaction{daemon: h.daemon, varBinds: varBinds}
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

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

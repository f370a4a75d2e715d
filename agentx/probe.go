package agentx

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
)

// Probe opens a session and returns the subtrees that another subagent holds
// in the default context, at the priority that a Subagent uses. It finds out
// by registering them, so a free subtree is empty for a moment; closing the
// session leaves nothing behind.
func Probe(ctx context.Context, address Address, subtrees []OID) (taken []OID, err error) {
	config := Config{Address: address, Description: "probe", Handler: emptyHandler{}, Logger: slog.New(slog.DiscardHandler)}
	session, _, err := openSession(ctx, config, new(stopwatch), defaultTiming.answer)
	if err != nil {
		return nil, err
	}
	defer session.close()
	defer context.AfterFunc(ctx, func() { session.end(ctx.Err()) })()
	for _, subtree := range subtrees {
		switch status, err := session.register("", subtree); {
		case err != nil:
			return nil, fmt.Errorf("cannot register %s with snmpd at %s: %w", subtree, address, err)
		case status == duplicateRegistration:
			taken = append(taken, subtree)
		case status != NoError:
			return nil, fmt.Errorf("snmpd at %s refused %s (%s); see its log", address, subtree, status)
		}
	}
	return taken, nil
}

// emptyHandler has no objects.
type emptyHandler struct{}

func (h emptyHandler) Read(string) Reader { return h }

func (emptyHandler) Get(OID) Value { return Value{Type: NoSuchObject} }

func (emptyHandler) Next(OID) (VarBind, bool) { return VarBind{}, false }

func (emptyHandler) TestSet(string, []VarBind) (Transaction, error) {
	return nil, &SetError{Status: NotWritable, Err: errors.New("there are no objects")}
}

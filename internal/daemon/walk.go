package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"bridgemibd/agentx"
)

// pageSize is roughly how many bytes a page of a walk holds, so that a huge bridge costs no more memory than a small one.
const pageSize = 32 << 10

// WalkRequest asks for one page of what the agent serves.
type WalkRequest struct {
	// Bridge is the context; "" is the default one.
	Bridge string
	Root   agentx.OID
	// After is the last name of the previous page, if any.
	After agentx.OID
}

// WalkResponse is one page of a walk.
type WalkResponse struct {
	Bridge   string
	VarBinds []agentx.VarBind
	More     bool
}

func (d *daemon) walk(request WalkRequest) (*WalkResponse, error) {
	b := d.views.get(request.Bridge)
	if b == nil {
		return nil, d.noBridgeError(request.Bridge)
	}
	page, reader, after := &WalkResponse{Bridge: b.Name}, d.tree.Reader(b), request.After
	if after == nil {
		after = request.Root
		if value := reader.Get(after); value.Type != agentx.NoSuchObject && value.Type != agentx.NoSuchInstance {
			page.VarBinds = []agentx.VarBind{{Name: after, Value: value}}
			return page, nil
		}
	}
	for size := 0; size < pageSize; {
		next, found := reader.Next(after)
		if !found || !next.Name.HasPrefix(request.Root) {
			return page, nil
		}
		next.Name, next.Value.Octets = slices.Clone(next.Name), slices.Clone(next.Value.Octets)
		page.VarBinds, after = append(page.VarBinds, next), next.Name
		size += 4*len(next.Name) + len(next.Value.Octets)
	}
	page.More = true
	return page, nil
}

func (d *daemon) noBridgeError(name string) error {
	if name == "" {
		name = d.options.Bridge
	}
	if name == "" {
		return errors.New(`there is no bridge to serve; see "bridgemibd doctor"`)
	}
	return fmt.Errorf(`there is no bridge %q; see "ip link show type bridge"`, name)
}

// Walker fetches the pages of walks, from the running daemon or from an agent of its own. It changes nothing.
type Walker struct {
	// StoreProblem is why an agent of its own goes without the retained settings.
	StoreProblem error

	stateDir string
	own      *daemon
}

// NewWalker uses the running daemon if it can be reached, unless alone is set.
func NewWalker(ctx context.Context, options Options, alone bool) (*Walker, error) {
	if !alone {
		if connection, err := dialControl(ctx, options.StateDir); err == nil {
			return &Walker{stateDir: options.StateDir}, connection.Close()
		}
	}
	d, err := assembleToLook(ctx, options)
	if err != nil {
		return nil, err
	}
	return &Walker{own: d, StoreProblem: d.store.problem}, nil
}

// Page returns the next part of a walk.
func (w *Walker) Page(ctx context.Context, request WalkRequest) (*WalkResponse, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if w.own != nil {
		return w.own.walk(request)
	}
	connection, err := dialControl(ctx, w.stateDir)
	if err != nil {
		return nil, fmt.Errorf("the running bridgemibd went away: %w", err)
	}
	defer context.AfterFunc(ctx, func() { _ = connection.Close() })()
	response, err := ask(connection, Request{Walk: &request})
	return response.Walk, err
}

// Close ends an agent of its own.
func (w *Walker) Close() {
	if w.own != nil {
		w.own.mirror.Close()
	}
}

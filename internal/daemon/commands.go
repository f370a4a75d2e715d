package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/control"
	"bridgemibd/internal/feature"
	"bridgemibd/persist"
)

// startPatience lets a daemon that is starting, and holds the store already, begin to listen.
const startPatience = 10 * time.Second

func (d *daemon) serveControl(ctx context.Context) {
	if !d.writing.lock(ctx) {
		return
	}
	holdsStore := d.store.held != nil
	if d.writing.unlock(); !holdsStore {
		return
	}
	if err := control.Serve(ctx, d.options.StateDir, d.answer); err != nil && ctx.Err() == nil {
		d.log.Warn("cannot listen for commands; stop the daemon to use \"state forget\"", "dir", d.options.StateDir, "error", err)
	}
}

func (d *daemon) answer(ctx context.Context, request control.Request) (response control.Response, err error) {
	switch {
	case request.Diff != nil:
		response.Differences, err = d.diff(ctx, *request.Diff)
	case request.Forget != nil:
		err = d.forget(ctx, *request.Forget)
	case request.ForgetAbsent != nil:
		err = d.forgetAbsent(ctx, *request.ForgetAbsent)
	case request.Status:
		response.Status = d.status()
	case request.Walk != nil:
		response.Walk, err = d.walk(ctx, *request.Walk)
	default:
		err = errors.New("the running bridgemibd does not know this command; restart it")
	}
	return response, err
}

// walkPatience is how long one request of a walk waits for a slow chip. The command then gets an empty page, and asks again.
const walkPatience = 5 * time.Second

func (d *daemon) walk(ctx context.Context, request control.WalkRequest) (*control.WalkResponse, error) {
	if b := d.views.get(request.Bridge); b != nil && b.Offloaded() && catalog.HasHosts(request.Root, request.Root) {
		patience, cancel := context.WithTimeout(ctx, walkPatience)
		defer cancel()
		if !d.mirror.AwaitHosts(patience) {
			return &control.WalkResponse{Bridge: b.Name, More: true}, nil
		}
	}
	if b := d.views.get(request.Bridge); b != nil {
		d.want(b, request.Root, request.Root)
	}
	if b := d.views.get(request.Bridge); b != nil {
		if request.InContext {
			return request.Page(d.trees.inNamed, b), nil
		}
		return request.Page(d.trees.inDefault, b), nil
	}
	if name := cmp.Or(request.Bridge, d.options.Bridge); name != "" {
		return nil, fmt.Errorf(`there is no bridge %q; see "ip link show type bridge"`, name)
	}
	return nil, errors.New(`there is no bridge to serve; see "bridgemibd doctor"`)
}

func (d *daemon) status() *control.Status {
	status := &control.Status{PID: os.Getpid(), AgentX: d.options.AgentX.String(), Registered: d.subagent.Registered()}
	if b := d.views.get(""); b != nil {
		status.Bridge = b.Name
	}
	return status
}

// Do has the daemon that holds the store answer a request, or with no such daemon answers it in this process.
func Do(ctx context.Context, options Options, request control.Request) (control.Response, error) {
	options.ReadOnly = request.Forget == nil && request.ForgetAbsent == nil
	for deadline := time.Now().Add(startPatience); ; {
		if response, err := control.Ask(ctx, options.StateDir, request); !errors.Is(err, control.ErrNoDaemon) {
			return response, err
		}
		settings, err := openStore(ctx, options)
		if errors.Is(err, persist.ErrHeld) && time.Now().Before(deadline) && ctx.Err() == nil {
			continue
		} else if errors.Is(err, persist.ErrHeld) {
			return control.Response{}, fmt.Errorf("a bridgemibd holds %s but takes no commands, as when the disk was read-only at its start; restart it", options.StateDir)
		} else if err != nil {
			return control.Response{}, err
		}
		return answerAlone(ctx, options, settings, request)
	}
}

func answerAlone(ctx context.Context, options Options, settings *store, request control.Request) (control.Response, error) {
	defer settings.close()
	d, err := assemble(ctx, options, settings, false)
	if err != nil {
		return control.Response{}, err
	}
	defer d.mirror.Close()
	return d.answer(ctx, request)
}

// Onlooker is an agent that neither holds the store nor changes anything.
type Onlooker struct {
	feature.Host
	Answer control.Answerer
	// StoreProblem is why it goes without the retained settings.
	StoreProblem error
	Close        func()
	daemon       *daemon
}

// Look reads the bridges and the store.
func Look(ctx context.Context, options Options) (*Onlooker, error) {
	options.ReadOnly = true
	settings, err := openStore(ctx, options)
	if err != nil {
		return nil, err
	}
	d, err := assemble(ctx, options, settings, false)
	if err != nil {
		return nil, err
	}
	return &Onlooker{host{d}, d.answer, settings.problem, d.mirror.Close, d}, nil
}

// Diagnose returns what the features find of a bridge.
func (o *Onlooker) Diagnose(ctx context.Context, b *bridge.Bridge) (findings []feature.Finding) {
	for _, f := range o.daemon.features {
		if f.Diagnose != nil {
			findings = append(findings, f.Diagnose(ctx, b)...)
		}
	}
	return append(findings, o.daemon.diagnoseBypassed(b)...)
}

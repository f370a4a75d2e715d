package daemon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"time"

	"bridgemibd/bridge"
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
	if err := control.Serve(ctx, d.options.StateDir, d.answer, d.watchers.watch); err != nil && ctx.Err() == nil {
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
	case request.Show != nil:
		response.Show, err = d.show(ctx, *request.Show)
	case request.Hosts != nil:
		response.Hosts, err = d.hosts(ctx, *request.Hosts)
	default:
		err = errors.New("the running bridgemibd does not know this command; restart it")
	}
	return response, err
}

func (d *daemon) status() *control.Status {
	status := &control.Status{PID: os.Getpid(), AgentX: d.options.AgentX.String(), Registered: d.subagent.Registered()}
	if b := d.views.get(""); b != nil {
		status.Bridge = b.Name
	}
	status.TRILLSocket, status.Neighbours = d.options.TRILLSocket, map[string][]bridge.Neighbour{}
	for _, b := range d.views.all() {
		status.Bridges = append(status.Bridges, b.Name)
		for neighbour := range b.Engine().Neighbours.All() {
			status.Neighbours[b.Name] = append(status.Neighbours[b.Name], neighbour)
		}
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
	Watch  control.Watcher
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
	if errors.Is(settings.problem, fs.ErrPermission) { // each feature would complain of its own notes
		options.Logger = slog.New(slog.DiscardHandler)
	}
	d, err := assemble(ctx, options, settings, false)
	if err != nil {
		return nil, err
	}
	return &Onlooker{host{d}, d.answer, d.watchers.watch, settings.problem, d.mirror.Close, d}, nil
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

package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"bridgemibd/internal/unixsocket"
	"bridgemibd/persist"
)

// The control socket lets the commands of the same binary work while the daemon
// holds the store. It carries one JSON request and one JSON response, and is private to bridgemibd.
const (
	controlSocket     = "control.sock"
	controlTimeout    = 30 * time.Second
	startPatience     = 10 * time.Second
	maxControlRequest = 64 << 10
)

// Request is one command. Exactly one field is set.
type Request struct {
	Diff   *DiffRequest   `json:",omitzero"`
	Forget *ForgetRequest `json:",omitzero"`
	Walk   *WalkRequest   `json:",omitzero"`
	Status bool           `json:",omitzero"`
}

// Response has the field that goes with the request.
type Response struct {
	Error       string        `json:",omitzero"`
	Differences []Difference  `json:",omitzero"`
	Walk        *WalkResponse `json:",omitzero"`
	Status      *Status       `json:",omitzero"`
}

func (r Request) writes() bool { return r.Forget != nil }

func (d *daemon) answer(ctx context.Context, request Request) (response Response, err error) {
	switch {
	case request.Diff != nil:
		response.Differences, err = d.diff(ctx, *request.Diff)
	case request.Forget != nil:
		err = d.forget(ctx, *request.Forget)
	case request.Status:
		response.Status = d.status()
	case request.Walk != nil:
		response.Walk, err = d.walk(*request.Walk)
	default:
		err = errors.New("the running bridgemibd does not know this command; restart it")
	}
	return response, err
}

// Do has the daemon that holds the store answer a request, or with no such daemon answers it in this process.
func Do(ctx context.Context, options Options, request Request) (Response, error) {
	options.ReadOnly = !request.writes()
	// A daemon that is starting holds the store before it listens.
	for deadline := time.Now().Add(startPatience); ; {
		if connection, err := dialControl(ctx, options.StateDir); err == nil {
			return ask(connection, request)
		}
		settings, err := openStore(ctx, options)
		if errors.Is(err, persist.ErrHeld) && time.Now().Before(deadline) && ctx.Err() == nil {
			continue
		} else if errors.Is(err, persist.ErrHeld) {
			return Response{}, fmt.Errorf("a bridgemibd holds %s but takes no commands, as when the disk was read-only at its start; restart it", options.StateDir)
		} else if err != nil {
			return Response{}, err
		}
		return answerAlone(ctx, options, settings, request)
	}
}

func answerAlone(ctx context.Context, options Options, settings *store, request Request) (Response, error) {
	defer settings.close()
	d, err := assemble(ctx, options, settings)
	if err != nil {
		return Response{}, err
	}
	defer d.mirror.Close()
	return d.answer(ctx, request)
}

func ask(connection net.Conn, request Request) (response Response, err error) {
	err = errors.Join(connection.SetDeadline(time.Now().Add(controlTimeout)), json.NewEncoder(connection).Encode(request))
	if err == nil {
		err = json.NewDecoder(connection).Decode(&response)
	}
	if err = errors.Join(err, connection.Close()); err != nil {
		return response, fmt.Errorf("no answer from the running bridgemibd: %w", err)
	}
	if response.Error != "" {
		return response, errors.New(response.Error)
	}
	return response, nil
}

// controlPath names the socket through an open directory, since a socket's path is limited to 107 bytes.
func controlPath(dir *os.File) string {
	return fmt.Sprintf("/proc/self/fd/%d/%s", dir.Fd(), controlSocket)
}

func dialControl(ctx context.Context, stateDir string) (net.Conn, error) {
	dir, err := os.Open(stateDir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = dir.Close() }()
	return new(net.Dialer).DialContext(ctx, "unix", controlPath(dir))
}

func (d *daemon) serveControl(ctx context.Context) {
	if !d.writing.lock(ctx) {
		return
	}
	holdsStore := d.store.held != nil
	if d.writing.unlock(); !holdsStore {
		return
	}
	if err := d.listenForCommands(ctx); err != nil && ctx.Err() == nil {
		d.log.Warn("cannot listen for commands; stop the daemon to use \"state forget\"", "dir", d.options.StateDir, "error", err)
	}
}

func (d *daemon) listenForCommands(ctx context.Context) error {
	dir, err := os.Open(d.options.StateDir)
	if err != nil {
		return err
	}
	defer func() { _ = dir.Close() }()
	listener, err := unixsocket.ListenPrivately(ctx, controlPath(dir))
	if err != nil {
		return err
	}
	closeListener := sync.OnceFunc(func() { _ = listener.Close() })
	defer closeListener()
	defer context.AfterFunc(ctx, closeListener)()
	var clients sync.WaitGroup
	defer clients.Wait()
	for {
		connection, err := listener.Accept()
		if err != nil {
			return err
		}
		clients.Go(func() { d.serveCommand(ctx, connection) })
	}
}

func (d *daemon) serveCommand(ctx context.Context, connection net.Conn) {
	ctx, cancel := context.WithTimeout(ctx, controlTimeout)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = connection.Close() })
	var request Request
	var response Response
	err := json.NewDecoder(io.LimitReader(connection, maxControlRequest)).Decode(&request)
	if err == nil {
		response, err = d.answer(ctx, request)
	}
	if err != nil {
		response.Error = err.Error()
	}
	_ = json.NewEncoder(connection).Encode(response) // the client reports a lost answer
}

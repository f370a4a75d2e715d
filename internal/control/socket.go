// Package control lets the commands of the same binary work while the daemon holds the store.
// Its socket carries one JSON request and its JSON response, and is private to bridgemibd.
package control

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"bridgemibd/internal/linux/unixsocket"
)

const (
	socketName = "control.sock"
	timeout    = 30 * time.Second
	maxRequest = 64 << 10
)

// ErrNoDaemon means that nobody listens in the state directory.
var ErrNoDaemon = errors.New("no bridgemibd takes commands")

// Ask has the daemon that holds a state directory answer a request.
func Ask(ctx context.Context, stateDir string, request Request) (response Response, err error) {
	connection, err := dial(ctx, stateDir)
	if err != nil {
		return response, fmt.Errorf("%w: %w", ErrNoDaemon, err)
	}
	defer context.AfterFunc(ctx, func() { _ = connection.Close() })()
	err = errors.Join(connection.SetDeadline(time.Now().Add(timeout)), json.NewEncoder(connection).Encode(request))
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

// Watcher hands events to deliver until that fails or the context ends. Its first call, with none, tells that watching has begun.
type Watcher func(ctx context.Context, request WatchRequest, deliver func([]Event) error) error

// Watch is the Watcher of the daemon that holds a state directory.
func Watch(ctx context.Context, stateDir string, request WatchRequest, deliver func([]Event) error) error {
	connection, err := dial(ctx, stateDir)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNoDaemon, err)
	}
	defer connection.Close()
	defer context.AfterFunc(ctx, func() { _ = connection.Close() })()
	err = json.NewEncoder(connection).Encode(Request{Watch: &request})
	for decoder := json.NewDecoder(connection); err == nil; {
		var response Response
		if decoder.Decode(&response) != nil {
			return cmp.Or(ctx.Err(), errors.New("the running bridgemibd has stopped"))
		} else if response.Error != "" {
			return errors.New(response.Error)
		}
		err = deliver(response.Events)
	}
	return err
}

// socketPath names the socket through an open directory, since a socket's path is limited to 107 bytes.
func socketPath(dir *os.File) string {
	return fmt.Sprintf("/proc/self/fd/%d/%s", dir.Fd(), socketName)
}

func dial(ctx context.Context, stateDir string) (net.Conn, error) {
	dir, err := os.Open(stateDir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = dir.Close() }()
	return new(net.Dialer).DialContext(ctx, "unix", socketPath(dir))
}

// Answerer answers one request.
type Answerer func(context.Context, Request) (Response, error)

// Serve answers requests until the context ends.
func Serve(ctx context.Context, stateDir string, answer Answerer, watch Watcher) error {
	dir, err := os.Open(stateDir)
	if err != nil {
		return err
	}
	defer func() { _ = dir.Close() }()
	listener, err := unixsocket.ListenPrivately(ctx, socketPath(dir))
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
		clients.Go(func() { serveOne(ctx, connection, answer, watch) })
	}
}

func serveOne(ctx context.Context, connection net.Conn, answer Answerer, watch Watcher) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = connection.Close() })
	deadline := time.AfterFunc(timeout, cancel)
	defer deadline.Stop()
	var request Request
	var response Response
	encoder := json.NewEncoder(connection)
	err := json.NewDecoder(io.LimitReader(connection, maxRequest)).Decode(&request)
	if err == nil && request.Watch != nil {
		deadline.Stop()
		go func() {
			_, _ = io.Copy(io.Discard, connection) // it ends when the client goes
			cancel()
		}()
		err = watch(ctx, *request.Watch, func(events []Event) error { return encoder.Encode(Response{Events: events}) })
	} else if err == nil {
		response, err = answer(ctx, request)
	}
	if err != nil {
		response.Error = err.Error()
	}
	_ = encoder.Encode(response) // the client reports a lost answer
}

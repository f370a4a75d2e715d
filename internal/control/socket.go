// Package control lets the commands of the same binary work while the daemon holds the store.
// Its socket carries one JSON request and one JSON response, and is private to bridgemibd.
package control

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
func Serve(ctx context.Context, stateDir string, answer Answerer) error {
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
		clients.Go(func() { serveOne(ctx, connection, answer) })
	}
}

func serveOne(ctx context.Context, connection net.Conn, answer Answerer) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = connection.Close() })
	var request Request
	var response Response
	err := json.NewDecoder(io.LimitReader(connection, maxRequest)).Decode(&request)
	if err == nil {
		response, err = answer(ctx, request)
	}
	if err != nil {
		response.Error = err.Error()
	}
	_ = json.NewEncoder(connection).Encode(response) // the client reports a lost answer
}

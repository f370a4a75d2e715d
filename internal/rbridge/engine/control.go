package engine

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"bridgemibd/internal/linux/unixsocket"
	"bridgemibd/internal/rbridge/host"
)

// The control socket takes one of these words on a line, answers in plain text, and closes.
const (
	askShow = "show"
	askStop = "stop"
)

const (
	socketSuffix    = ".sock"
	controlPatience = 10 * time.Second
)

// errNotRunning means that nobody listens at a control socket.
var errNotRunning = errors.New("no rbridged is running")

func (e *engine) serveControl(ctx context.Context) (stop func(), err error) {
	if err := os.MkdirAll(e.RunDir, 0o700); err != nil {
		return nil, fmt.Errorf("making the directory of the control socket: %w", err)
	}
	listener, err := unixsocket.ListenPrivately(ctx, filepath.Join(e.RunDir, e.Bridge+socketSuffix))
	if err != nil {
		return nil, fmt.Errorf("opening the control socket: %w", err)
	}
	go func() {
		for {
			connection, err := listener.Accept()
			if errors.Is(err, net.ErrClosed) {
				return
			} else if err != nil {
				time.Sleep(time.Second)
				continue
			}
			go e.answer(connection)
		}
	}()
	return func() { _ = listener.Close() }, nil
}

func (e *engine) answer(connection net.Conn) {
	defer connection.Close()
	_ = connection.SetDeadline(time.Now().Add(controlPatience)) // fails only if the connection has
	request, _ := bufio.NewReader(io.LimitReader(connection, 64)).ReadString('\n')
	switch status := e.status.Load(); {
	case request == askStop+"\n":
		// The write fails if the asker has given up, and would no longer open the ports.
		if _, err := fmt.Fprintln(connection, "stopping"); err == nil {
			e.stop(nil)
		}
	case request != askShow+"\n":
	case status == nil:
		fmt.Fprintf(connection, "%s is waiting for its configuration from %s, with every port closed.\n", e.Bridge, e.Socket)
	default:
		describe(connection, e.Bridge, status, e.node.Stations)
	}
}

func ask(ctx context.Context, runDir, bridgeName, request string, answer io.Writer) error {
	connection, err := new(net.Dialer).DialContext(ctx, "unix", filepath.Join(runDir, bridgeName+socketSuffix))
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ECONNREFUSED) {
		return fmt.Errorf("%w on %s", errNotRunning, bridgeName)
	} else if err != nil {
		return fmt.Errorf("%w; run as root", err)
	}
	defer connection.Close()
	_ = connection.SetDeadline(time.Now().Add(controlPatience)) // fails only if the connection has
	var text []byte
	if _, err = fmt.Fprintln(connection, request); err == nil {
		text, err = io.ReadAll(connection)
	}
	if err != nil {
		return fmt.Errorf("the engine of %s does not answer: %w; end it, as with \"systemctl stop rbridged\", and try again", bridgeName, err)
	}
	_, err = answer.Write(text)
	return err
}

// Show prints the state of a bridge's engine, or with "" of every engine.
func Show(ctx context.Context, runDir, bridgeName string, out io.Writer) error {
	if bridgeName != "" {
		return ask(ctx, runDir, bridgeName, askShow, out)
	}
	files, err := os.ReadDir(runDir)
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; run as root", err)
	}
	result := errNotRunning
	for _, file := range files {
		if name, isSocket := strings.CutSuffix(file.Name(), socketSuffix); isSocket {
			if err := ask(ctx, runDir, name, askShow, out); err == nil {
				result = nil
			} else if !errors.Is(err, errNotRunning) {
				return err
			}
		}
	}
	return result
}

// Release stops a bridge's engine if one runs, and returns the bridge to plain bridging.
func Release(ctx context.Context, runDir, bridgeName string, log *slog.Logger) error {
	stopped := ask(ctx, runDir, bridgeName, askStop, io.Discard)
	if stopped != nil && !errors.Is(stopped, errNotRunning) {
		return stopped
	}
	w, err := watch(ctx, log)
	if err != nil {
		return err
	}
	defer w.Close()
	// An engine's tap is the last of it to go.
	for deadline := time.Now().Add(controlPatience); ; time.Sleep(50 * time.Millisecond) {
		if b := w.Bridge(bridgeName); b != nil {
			w.Sync(b.IfIndex)
		}
		err := host.Release(bridgeName, w.Bridge(bridgeName))
		if stopped != nil || !errors.Is(err, host.ErrTaken) || time.Now().After(deadline) || ctx.Err() != nil {
			return err
		}
	}
}

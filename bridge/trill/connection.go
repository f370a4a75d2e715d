package trill

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"
)

const (
	helloPatience = time.Minute
	// farewellPatience is how long the last lines may take to reach the engine.
	farewellPatience = time.Second
)

// converse serves one connection to its end.
func (l *Link) converse(ctx context.Context, connection net.Conn) {
	ctx, stop := context.WithCancel(ctx)
	lines, out := make(chan line, 16), newOutbox()
	var reading, writing sync.WaitGroup
	reading.Go(func() { readLines(ctx, connection, lines) })
	writing.Go(func() { out.writeTo(connection) })

	s, err := l.greet(ctx, lines, out)
	if err == nil {
		s.log.Info("TRILL engine connected", "veto", s.veto)
		err = s.run(ctx, lines)
		close(s.ended)
		l.detach(s)
		s.log.Info("TRILL engine disconnected; its rows are gone", "reason", err, "bad_lines", s.badLines)
	} else if !errors.Is(err, errClosed) {
		l.host.Logger.Warn("TRILL engine turned away", "reason", err)
	}
	if !errors.Is(err, errClosed) {
		out.add(reply{Type: replyError, Message: err.Error()})
	}
	out.close()
	_ = connection.SetWriteDeadline(time.Now().Add(farewellPatience)) // fails only if the connection has
	writing.Wait()
	stop()
	connection.Close()
	reading.Wait()
}

var (
	errClosed   = errors.New("the engine closed the connection")
	errStopping = errors.New("the agent is stopping")
)

// greet attaches the engine to the bridge that its hello names.
func (l *Link) greet(ctx context.Context, lines <-chan line, out *outbox) (*session, error) {
	h, err := awaitHello(ctx, lines)
	if err != nil {
		return nil, err
	}
	b := l.host.Bridge(h.bridge)
	if b == nil && h.bridge == "" {
		return nil, errors.New("there is no bridge in the default context")
	} else if b == nil {
		return nil, fmt.Errorf("there is no bridge %.40q", h.bridge)
	}
	s := newSession(l.host, b, h.veto, out)
	return s, l.attach(s)
}

func awaitHello(ctx context.Context, lines <-chan line) (hello, error) {
	select {
	case first, open := <-lines:
		if !open {
			return hello{}, errClosed
		}
		m, err := first.decode(nil)
		if h, isHello := m.(hello); isHello {
			return h, nil
		} else if err != nil {
			return hello{}, fmt.Errorf("the first line must be a hello: %w", err)
		}
		return hello{}, errors.New("the first line must be a hello")
	case <-time.After(helloPatience):
		return hello{}, fmt.Errorf("no hello within %v", helloPatience)
	case <-ctx.Done():
		return hello{}, errStopping
	}
}

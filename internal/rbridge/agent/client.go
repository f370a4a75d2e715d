package agent

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync/atomic"
	"time"

	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/support/nudge"
)

const (
	// maxLine holds the configuration of a thousand ports that each announce every other VLAN.
	maxLine    = 16 << 20
	retryDelay = 250 * time.Millisecond
	// reportGap keeps the events, two in each report at most, below the agent's limit.
	reportGap = 100 * time.Millisecond
	// gatherDelay lets both sides see all of a change, such as a port that goes down because it is deleted.
	gatherDelay     = 20 * time.Millisecond
	counterInterval = time.Second
)

// State is what there is to report. Stations is replaced, never changed.
type State struct {
	Status   *node.Status
	Stations *map[stations.Key]stations.Row
}

// Client keeps a connection to the agent. The engine never waits for it.
type Client struct {
	socket, bridge string
	log            *slog.Logger
	// Configured gets a signal when Config has a new answer.
	Configured chan struct{}

	config   atomic.Pointer[Config]
	status   atomic.Pointer[node.Status]
	stations atomic.Pointer[map[stations.Key]stations.Row]
	changed  chan struct{}
	// events outlives a connection, so that none is told twice.
	events eventCounts
}

// NewClient returns a client for a bridge, or with "" for the agent's default one.
func NewClient(socket, bridge string, log *slog.Logger) *Client {
	return &Client{socket: socket, bridge: bridge, log: log, Configured: make(chan struct{}, 1), changed: make(chan struct{}, 1)}
}

// Config returns the latest configuration, or nil.
func (c *Client) Config() *Config { return c.config.Load() }

// SetStatus has the status reported soon.
func (c *Client) SetStatus(status *node.Status) {
	c.status.Store(status)
	nudge.Send(c.changed)
}

// SetStations has the remote addresses reported soon. The map is kept.
func (c *Client) SetStations(rows map[stations.Key]stations.Row) {
	c.stations.Store(&rows)
	nudge.Send(c.changed)
}

// Run connects again and again, until the context ends.
func (c *Client) Run(ctx context.Context) {
	for complained := false; ctx.Err() == nil; {
		served, err := c.converse(ctx)
		if ctx.Err() == nil && (served || !complained) {
			c.log.Warn("the agent does not serve this engine (retrying)", "reason", err, "socket", c.socket)
		}
		complained = true
		select {
		case <-ctx.Done():
		case <-time.After(retryDelay):
		}
	}
}

func (c *Client) converse(ctx context.Context) (served bool, err error) {
	connection, err := new(net.Dialer).DialContext(ctx, "unix", c.socket)
	if err != nil {
		return false, fmt.Errorf("%w; bridgemibd must run with the same --trill-socket", err)
	}
	defer connection.Close()
	defer context.AfterFunc(ctx, func() { _ = connection.Close() })()
	if config := c.Config(); config != nil {
		c.bridge = config.Bridge // the agent's default may change, and this engine's bridge does not
	}
	if err := json.NewEncoder(connection).Encode(struct {
		Type    string `json:"type"`
		Version int    `json:"version"`
		Bridge  string `json:"bridge,omitzero"`
	}{"hello", 1, c.bridge}); err != nil {
		return false, err
	}

	var current atomic.Pointer[Config]
	ended := make(chan error, 1)
	go func() { ended <- c.read(connection, &current) }()
	r := newReporter(connection, &c.events)
	for ticks := time.Tick(counterInterval); ; time.Sleep(reportGap) {
		select {
		case err := <-ended:
			return current.Load() != nil, err
		case <-c.changed:
			time.Sleep(gatherDelay)
		case <-ticks:
		}
		select {
		case <-c.changed: // this report covers it
		default:
		}
		if config, status := current.Load(), c.status.Load(); config != nil && status != nil {
			if err := r.report(config, State{status, c.stations.Load()}); err != nil {
				return true, err
			}
		}
	}
}

func (c *Client) read(connection net.Conn, current *atomic.Pointer[Config]) error {
	lines, complaints := bufio.NewScanner(connection), 0
	lines.Buffer(nil, maxLine)
	for lines.Scan() {
		switch m, err := decode(lines.Bytes()); {
		case err != nil:
			return err
		case m.Type == "config":
			if current.Swap(m.Config) == nil {
				c.log.Info("connected to the agent", "bridge", m.Config.Bridge)
			}
			c.config.Store(m.Config)
			nudge.Send(c.Configured)
			nudge.Send(c.changed)
		case m.Type == "error" && m.Line == 0:
			return fmt.Errorf("the agent says: %s", m.Message)
		case m.Type == "error":
			if complaints++; complaints <= 10 {
				c.log.Warn("the agent refused a row", "reason", m.Message)
			}
		}
	}
	return cmp.Or(lines.Err(), errors.New("the agent closed the connection"))
}

package lab

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
)

// Want checks, with one GET, that each NAME.INDEX=VALUE holds.
func (c *Client) Want(lines ...string) {
	c.t.Helper()
	if err := c.Check(lines...); err != nil {
		c.t.Errorf("%v", err)
	}
}

// Await waits until each NAME.INDEX=VALUE holds in one GET.
func (c *Client) Await(lines ...string) {
	c.t.Helper()
	c.await(func() error { return c.Check(lines...) })
}

// Check is Want that returns the differences.
func (c *Client) Check(lines ...string) error {
	names, values := make([]string, len(lines)), make([]string, len(lines))
	for i, line := range lines {
		names[i], values[i], _ = strings.Cut(line, "=")
	}
	got, err := c.TryGet(names...)
	for i, v := range got {
		if v.Text() != values[i] {
			err = errors.Join(err, fmt.Errorf("got %s, want %s", v, values[i]))
		}
	}
	return err
}

// WantWalk checks that a walk of root gives exactly these lines, which may be listed in any order.
func (c *Client) WantWalk(root string, lines ...string) {
	c.t.Helper()
	if err := c.CheckWalk(root, lines...); err != nil {
		c.t.Errorf("%v", err)
	}
}

// AwaitWalk waits until WantWalk would pass.
func (c *Client) AwaitWalk(root string, lines ...string) {
	c.t.Helper()
	c.await(func() error { return c.CheckWalk(root, lines...) })
}

// CheckWalk is WantWalk that returns the differences.
func (c *Client) CheckWalk(root string, lines ...string) error {
	want := make([]string, len(lines))
	for i, line := range lines {
		name, value, _ := strings.Cut(line, "=")
		oid, err := ParseName(name)
		if err != nil {
			return err
		}
		want[i] = oid.Name() + "=" + value
	}
	walk, err := c.TryWalk(root)
	if err != nil {
		return err
	}
	got := walk.Lines()
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(want, got) {
		return fmt.Errorf("walk of %s (-want +got):\n%.4000s", root, cmp.Diff(want, got))
	}
	return nil
}

// AwaitServed waits until the agent serves a bridge in the client's context.
func (c *Client) AwaitServed() {
	c.t.Helper()
	// snmpd is silent about a context that does not exist yet, so do not wait long for each answer.
	probe := c.lab.Client(c.version, c.context)
	probe.conn.Timeout /= 40
	c.await(func() error {
		got, err := probe.TryGet("dot1dBaseNumPorts.0")
		if err == nil && !got[0].Exists() {
			return fmt.Errorf("context %q is not served: %s", c.context, got[0])
		}
		return err
	})
}

// AwaitUnserved waits until a context that has been served shows no bridge.
func (c *Client) AwaitUnserved() {
	c.t.Helper()
	c.AwaitWalk("dot1dBridge")
}

// MustSet sends one SET, and ends the test if it is refused.
func (c *Client) MustSet(assignments ...string) {
	c.t.Helper()
	if status := c.Set(assignments...); status != OK {
		c.t.Fatalf("SET %q: %v", assignments, status)
	}
}

// WantRefused sends one SET, and checks that it fails with this error-status and 1-based error-index.
func (c *Client) WantRefused(status string, index int, assignments ...string) {
	c.t.Helper()
	if got, want := c.Set(assignments...), (Status{status, index}); got != want {
		c.t.Errorf("SET %q: got %v, want %v", assignments, got, want)
	}
}

// await is Eventually that gives up as soon as the agent has died.
func (c *Client) await(check func() error) {
	c.t.Helper()
	Eventually(c.t, func() error {
		if err := c.lab.Agent.died(); err != nil {
			return hopeless(err)
		}
		return check()
	})
}

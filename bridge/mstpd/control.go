// Package mstpd reads and sets a bridge's spanning tree through mstpctl, the
// control program of mstpd, for bridges whose stp_state is 2.
package mstpd

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"bridgemibd/internal/support/mstpderr"
)

const (
	// timeout bounds a reading or a command, so that a SET ends before snmpd gives up on the agent.
	timeout = 2 * time.Second
	// outputLimit is a few times what 1023 ports print.
	outputLimit = 4 << 20
	// quoteLimit is how much of mstpctl's output goes into an error.
	quoteLimit = 200
)

var errTooSlow = fmt.Errorf("%w; unless the host is overloaded, restart it", mstpderr.ErrSilent)

// Probe returns nil if mstpd answers for a bridge, and otherwise one line with
// the cause and the remedy. program is mstpctl's path, or a name to look up in PATH.
func Probe(ctx context.Context, program, bridgeName string) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	_, err := control(program).read(ctx, bridgeName)
	return err
}

// control is the mstpctl program.
type control string

// run returns what a command prints.
func (c control) run(ctx context.Context, command ...string) ([]byte, error) {
	args := []string{"-f", "json"}
	for _, word := range command {
		if strings.HasPrefix(word, "-") { // a device may have such a name
			args = append(args, "--")
			break
		}
	}
	var stdout, stderr limitedBuffer
	cmd := exec.CommandContext(ctx, string(c), append(args, command...)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	// The program may be a wrapper, whose children must end with it.
	// Nor may it outlive the agent, and deliver its command after the next agent has looked for it.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = timeout / 4
	err := cmd.Run()
	switch {
	case stdout.overflowed || stderr.overflowed:
		return nil, fmt.Errorf("%w: it does not end; check --mstpctl", mstpderr.ErrNonsense)
	case err == nil:
		return stdout.data, nil
	case ctx.Err() != nil:
		return nil, errTooSlow
	case cmd.ProcessState == nil:
		return nil, fmt.Errorf("%w: %w; install mstpd, or name the program with --mstpctl", mstpderr.ErrNoProgram, err)
	}
	said := strings.Join(strings.Fields(string(stderr.data)+" "+string(stdout.data)), " ")
	switch {
	case strings.Contains(said, "Couldn't connect to server"):
		return nil, fmt.Errorf("%w; start it", mstpderr.ErrStopped)
	case strings.Contains(said, "Couldn't find bridge"):
		return nil, unmanaged(command[1])
	case strings.Contains(said, "Operation not permitted"):
		return nil, fmt.Errorf("%w: mstpd takes changes only from user ID 0; run the agent as root", mstpderr.ErrRefused)
	}
	return nil, fmt.Errorf("%w: %s: %w: %.*q", mstpderr.ErrRefused, strings.Join(command, " "), err, quoteLimit, said)
}

func unmanaged(bridgeName string) error {
	return fmt.Errorf("%w; run \"mstpctl addbridge %s\"", mstpderr.ErrUnmanaged, bridgeName)
}

// read tries twice, because mstpctl fails or contradicts itself if a port comes or goes meanwhile.
func (c control) read(ctx context.Context, bridgeName string) (*status, error) {
	const pause = 50 * time.Millisecond
	s, err := c.readOnce(ctx, bridgeName)
	if errors.Is(err, mstpderr.ErrRefused) || errors.Is(err, mstpderr.ErrNonsense) {
		select {
		case <-time.After(pause):
			return c.readOnce(ctx, bridgeName)
		case <-ctx.Done():
		}
	}
	return s, err
}

// readOnce asks for the bridge last, so that a port which an election has opened is never seen before that election.
func (c control) readOnce(ctx context.Context, bridgeName string) (*status, error) {
	ports, portsErr := c.run(ctx, "showportdetail", bridgeName)
	if portsErr != nil && !errors.Is(portsErr, mstpderr.ErrRefused) {
		return nil, portsErr
	}
	tree, err := c.run(ctx, "showbridge", bridgeName)
	if err != nil { // it explains more than the ports' error
		return nil, err
	} else if portsErr != nil {
		return nil, portsErr
	}
	return parseStatus(bridgeName, tree, ports)
}

type limitedBuffer struct {
	data       []byte
	overflowed bool
}

func (b *limitedBuffer) Write(more []byte) (int, error) {
	if len(b.data)+len(more) > outputLimit {
		b.overflowed = true
		return 0, mstpderr.ErrNonsense
	}
	b.data = append(b.data, more...)
	return len(more), nil
}

package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Result is how a command ended.
type Result struct {
	Stdout, Stderr string
	Code           int
}

// Run runs ip, bridge and tc commands, one a line, with no shell. Neighbouring lines for the same
// tool share one process (-batch), since starting one is slow in a guest; so they take no options.
func (ns *Namespace) Run(lines ...string) {
	ns.t.Helper()
	must(ns.t, ns.TryRun(lines...))
}

// Runf is Run with a format.
func (ns *Namespace) Runf(format string, args ...any) {
	ns.t.Helper()
	ns.Run(fmt.Sprintf(format, args...))
}

// TryRun is Run that returns the first command's failure.
func (ns *Namespace) TryRun(lines ...string) error {
	type batch struct {
		tool     string
		commands []string
	}
	var batches []batch
	for line := range strings.Lines(strings.Join(lines, "\n")) {
		tool, command, _ := strings.Cut(strings.TrimSpace(line), " ")
		if tool == "" {
			continue
		}
		if len(batches) == 0 || batches[len(batches)-1].tool != tool {
			batches = append(batches, batch{tool: tool})
		}
		last := &batches[len(batches)-1]
		last.commands = append(last.commands, command)
	}
	for _, b := range batches {
		input := strings.Join(b.commands, "\n") + "\n"
		cmd := ns.Command(b.tool, "-batch", "-")
		cmd.Stdin = strings.NewReader(input)
		result, err := ns.TryExec(cmd)
		if err != nil {
			return err
		}
		if result.Code != 0 {
			return fmt.Errorf("%s: %sof:\n%.2000s", b.tool, result.Stderr, input)
		}
	}
	return nil
}

// Command prepares a command for TryExec. net-snmp's programs are kept from the host's configuration,
// MIBs and state.
func (ns *Namespace) Command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), "MIBS=", "MIBDIRS="+os.DevNull,
		"SNMPCONFPATH="+filepath.Join(ns.Dir, "snmp"), "SNMP_PERSISTENT_DIR="+filepath.Join(ns.Dir, "snmp"))
	return cmd
}

// TryExec runs cmd in the namespace to its end. A non-zero exit status is not an error.
func (ns *Namespace) TryExec(cmd *exec.Cmd) (Result, error) {
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := ns.TryDo(cmd.Run)
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		return Result{}, fmt.Errorf("%s: %w", cmd, err)
	}
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}, nil
}

// Exec runs a program that may fail.
func (ns *Namespace) Exec(program string, args ...string) Result {
	ns.t.Helper()
	result, err := ns.TryExec(ns.Command(program, args...))
	must(ns.t, err)
	return result
}

// Output runs a program that must succeed, and returns its standard output.
func (ns *Namespace) Output(program string, args ...string) string {
	ns.t.Helper()
	result := ns.Exec(program, args...)
	if result.Code != 0 {
		ns.t.Fatalf("%s %s: exit status %d\n%s%.2000s", program, strings.Join(args, " "), result.Code, result.Stderr, result.Stdout)
	}
	return result.Stdout
}

// JSON runs an ip, bridge or tc command with -json, and decodes what it prints.
func JSON[V any](ns *Namespace, command string) V {
	ns.t.Helper()
	words := strings.Fields(command)
	output := ns.Output(words[0], append([]string{"-json"}, words[1:]...)...)
	var value V
	if err := json.Unmarshal([]byte(output), &value); err != nil {
		ns.t.Fatalf("%s: %v in:\n%.2000s", command, err, output)
	}
	return value
}

package lab

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// toolOutputArgs make net-snmp print what parseToolOutput reads: numbers and hex, one varbind a line.
var toolOutputArgs = []string{"-Onex", "--hexOutputLength=0"}

func (v Version) toolArgs(context string) []string {
	if v != V3 {
		return []string{"-v", string(v), "-c", community(context)}
	}
	args := []string{"-v", "3", "-l", "authPriv", "-u", User, "-a", "SHA", "-A", Password, "-x", "AES", "-X", Password}
	if context != "" {
		args = append(args, "-n", context)
	}
	return args
}

// Tool runs one of net-snmp's programs with the client's credentials and context, as in
// Tool("snmpbulkwalk -Cr50", "dot1qPvid"). Arguments that begin with an object's name become numeric.
func (c *Client) Tool(programAndOptions string, args ...string) Result {
	c.t.Helper()
	words := strings.Fields(programAndOptions)
	argv := slices.Concat(c.version.toolArgs(c.context), []string{"-t", "20", "-r", "0"}, words[1:], []string{Address})
	for _, arg := range args {
		name, _, _ := strings.Cut(arg, ".")
		if _, named := Object(name); named {
			oid, err := ParseName(arg)
			must(c.t, err)
			arg = "." + oid.String()
		}
		argv = append(argv, arg)
	}
	return c.lab.Exec(words[0], argv...)
}

// ToolVarbinds is Tool for a program that must succeed, and returns the values that it printed.
func (c *Client) ToolVarbinds(programAndOptions string, args ...string) Varbinds {
	c.t.Helper()
	result := c.Tool(programAndOptions+" "+strings.Join(toolOutputArgs, " "), args...)
	if result.Code != 0 {
		c.t.Fatalf("%s %v: exit status %d\n%s", programAndOptions, args, result.Code, result.Stderr)
	}
	varbinds, err := parseToolOutput(result.Stdout)
	must(c.t, err)
	return varbinds
}

// parseToolOutput reads lines such as ".1.3.6.1.2.1.17.1.2.0 = INTEGER: 3". Exceptions are left out.
func parseToolOutput(output string) (Varbinds, error) {
	var varbinds Varbinds
	for line := range strings.Lines(output) {
		name, value, found := strings.Cut(strings.TrimSpace(line), " = ")
		if !found || strings.HasPrefix(value, "No ") {
			continue
		}
		v, err := parseToolValue(value)
		if err == nil {
			v.OID, err = ParseName(name)
		}
		if err != nil {
			return nil, fmt.Errorf("net-snmp printed %q: %w", line, err)
		}
		varbinds = append(varbinds, v)
	}
	return varbinds, nil
}

func parseToolValue(text string) (v Varbind, err error) {
	var value string
	v.Type, value, _ = strings.Cut(text, ": ")
	switch v.Type {
	case "Hex-STRING", `""`:
		v.Type = Octets
		v.Octets, err = hex.DecodeString(strings.ReplaceAll(value, " ", ""))
	case ObjectID:
		v.Pointer, err = ParseName(value)
	case "Timeticks":
		v.Type = TimeTicks
		_, err = fmt.Sscanf(value, "(%d)", &v.Number)
	default:
		v.Number, err = strconv.ParseInt(value, 10, 64)
	}
	return v, err
}

package snmpdconf

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"bridgemibd/agentx"
	"bridgemibd/internal/support/printable"
)

// Header is the first line of a drop-in, by which it is known again.
const Header = "# Written by bridgemibd snmpd-config."

// The bits of sysServices (RFC 3418).
const (
	Layer2       = 1 << 1
	HostServices = 1<<3 | 1<<6
)

const (
	readView  = "bridgemibd"
	writeView = "bridgemibd-write"
)

// companions are what managers read beside the bridge MIBs.
var companions = []struct{ oid, purpose string }{
	{".1.3.6.1.2.1.1", "system"},
	{".1.3.6.1.2.1.2", "interfaces"},
	{".1.3.6.1.2.1.4", "IP addresses and neighbours"},
	{".1.3.6.1.2.1.31", "interface names"},
	{".1.3.6.1.6.3.10.2.1", "the SNMP engine"},
	{".1.0.8802.1.1.2", "LLDP"},
}

// DropIn is the configuration that lets one SNMPv3 user, and perhaps a community, reach the bridges.
type DropIn struct {
	AgentX   agentx.Address
	Subtrees []agentx.OID
	Bridges  []string
	Services int
	// SubagentWait is the configuration's so far, in seconds.
	SubagentWait int

	User, Password string
	// Write lets the user set the bridges. A community never may.
	Write bool
	// Community may read from Sources, unless it is empty.
	Community string
	Sources   []netip.Prefix
}

var (
	userName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.@-]{0,31}$`)
	password = regexp.MustCompile(`^[ -~]{8,128}$`)
	// snmpd splits a community's line twice, and loses any quoting in between.
	plainWord = regexp.MustCompile(`^[^-"'\\#* ][^"'\\* ]{0,63}$`)
)

// Nameable reports whether snmpd's configuration can name a context or a community.
func Nameable(name string) bool { return plainWord.MatchString(name) && printable.Line(name) == name }

func (d DropIn) validate() error {
	switch {
	case !userName.MatchString(d.User):
		return fmt.Errorf("the user name %q must be 1 to 32 letters, digits and _.@-, and begin with a letter or digit", d.User)
	case !password.MatchString(d.Password):
		return errors.New("the password must be one line of 8 to 128 printable ASCII characters")
	case d.Community != "" && !Nameable(d.Community):
		return errors.New(`the community must be one word of up to 64 characters, without "'\* and not beginning with - or #`)
	case printable.Line(d.AgentX.String()) != d.AgentX.String():
		return fmt.Errorf("snmpd's configuration cannot name the socket %q", d.AgentX)
	}
	return nil
}

// Text returns the file's contents.
func (d DropIn) Text() (string, error) {
	if err := d.validate(); err != nil {
		return "", err
	}
	lines := []string{Header, "# It holds a password: let only root and snmpd read it.", "master agentx"}
	if d.AgentX.String() != (agentx.Address{}).String() {
		lines = append(lines, "agentXSocket "+d.AgentX.String())
	}
	lines = append(lines, timeoutLines(d.SubagentWait)...)
	lines = append(lines, "# Managers look for bridges only where the layer-2 bit is set.", fmt.Sprint("sysServices ", d.Services|Layer2))
	lines = append(lines, d.views()...)
	lines = append(lines, d.userLines()...)
	lines = append(lines, d.communityLines()...)
	for _, name := range d.Bridges {
		if !Nameable(name) {
			lines = append(lines, fmt.Sprintf("# No line can name the bridge %q; rename it.", name))
		}
	}
	return strings.Join(lines, "\n") + "\n", nil
}

func (d DropIn) views() []string {
	var purposes, others []string
	for _, companion := range companions {
		purposes = append(purposes, companion.purpose)
		others = append(others, "view "+readView+" included "+companion.oid)
	}
	lines := append([]string{"", "# The bridge MIBs."}, ViewLines(readView, d.Subtrees)...)
	lines = append(append(lines, "# Also: "+strings.Join(purposes, ", ")+"."), others...)
	if d.Write {
		lines = append(append(lines, "# What may be set."), ViewLines(writeView, d.Subtrees)...)
	}
	return lines
}

// ViewLines returns the lines that add subtrees to a view.
func ViewLines(view string, subtrees []agentx.OID) (lines []string) {
	for _, subtree := range subtrees {
		lines = append(lines, fmt.Sprintf("view %s included .%s", Quote(view), subtree))
	}
	return lines
}

func (d DropIn) contexts() []string {
	contexts := []string{""}
	for _, name := range d.Bridges {
		if Nameable(name) {
			contexts = append(contexts, name)
		}
	}
	return contexts
}

func (d DropIn) userLines() []string {
	group, writes := d.User, "none" // a longer name might not fit the 32 characters of a group's
	if d.Write {
		writes = writeView
	}
	lines := []string{
		"", "# SNMPv3, authPriv: the default context, then one for each bridge.",
		fmt.Sprintf("createUser %s SHA-256 %s AES %[2]s", d.User, Quote(d.Password)),
		fmt.Sprintf("group %s usm %s", group, d.User),
	}
	for _, context := range d.contexts() {
		lines = append(lines, fmt.Sprintf("access %s %s usm priv exact %s %s none", group, Quote(context), readView, writes))
	}
	return lines
}

func (d DropIn) communityLines() []string {
	if d.Community == "" {
		return nil
	}
	lines := []string{"", "# SNMPv1 and v2c, read-only and in the clear: COMMUNITY@BRIDGE picks a bridge."}
	for _, source := range d.Sources {
		directive := "rocommunity"
		if source.Addr().Is6() {
			directive += "6"
		}
		lines = append(lines, fmt.Sprintf("%s %s %s -V %s", directive, d.Community, source, readView))
		for _, context := range d.contexts()[1:] {
			lines = append(lines, fmt.Sprintf("%s %s@%s %s -V %s %[3]s", directive, d.Community, context, source, readView))
		}
	}
	return lines
}

// PasswordIn returns the password that a drop-in gives a user, or "".
func PasswordIn(text, user string) string {
	for line := range strings.Lines(text) {
		if words := splitWords(line); len(words) > 3 && words[0] == "createUser" && words[1] == user {
			return words[3]
		}
	}
	return ""
}

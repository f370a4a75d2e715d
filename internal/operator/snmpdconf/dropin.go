package snmpdconf

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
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
	// SwitchServices add routing, which any Linux host can do.
	SwitchServices = Layer2 | 1<<2
)

// The names of a drop-in's views.
const (
	ReadView  = "bridgemibd"
	writeView = "bridgemibd-write"
)

// The digests, as snmpd spells them.
const (
	SHA256 = "SHA-256"
	SHA1   = "SHA"
)

// BridgeObjectID is the sysObjectID by which GLPI takes a host for a switch.
const BridgeObjectID = ".1.3.6.1.2.1.17"

// DropIn is the configuration that lets one SNMPv3 user, and perhaps a community, reach the bridges.
type DropIn struct {
	AgentX   agentx.Address
	Subtrees []agentx.OID
	Bridges  []string
	Services int
	// SubagentWait is the configuration's so far, in seconds.
	SubagentWait int

	User, Password string
	// Digest is the user's authentication protocol: SHA256 or SHA1.
	Digest string
	// AnyBridge lets the user reach every context, those of bridges made later too.
	AnyBridge bool
	// AsBridge is the sysDescr of a host that is to call itself a bridge in sysObjectID, or empty.
	AsBridge string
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
	lines = append(lines, "# Managers look for bridges only where the layer-2 bit is set.", fmt.Sprint("sysServices ", d.Services|SwitchServices))
	if d.AsBridge != "" {
		lines = append(lines, "# For GLPI. Other managers no longer know the host for Linux.", "sysObjectID "+BridgeObjectID, "sysDescr "+printable.Line(d.AsBridge))
	}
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
	lines := append([]string{"", "# The bridge MIBs."}, ViewLines(ReadView, d.Subtrees)...)
	purposes, subtrees := Describe(ReadCompanions)
	lines = append(append(lines, "# Also: "+purposes+"."), ViewLines(ReadView, subtrees)...)
	if d.Write {
		purposes, subtrees = Describe(WriteCompanions)
		lines = append(append(lines, "# What may be set: the bridge MIBs, "+purposes+"."), ViewLines(writeView, slices.Concat(d.Subtrees, subtrees))...)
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
		"", "# SNMPv3, authPriv: the default context, and each bridge's.",
		fmt.Sprintf("createUser %s %s %s AES %[3]s", d.User, cmp.Or(d.Digest, SHA256), Quote(d.Password)),
		fmt.Sprintf("group %s usm %s", group, d.User),
	}
	if d.AnyBridge {
		return append(lines, fmt.Sprintf(`access %s "" usm priv prefix %s %s none`, group, ReadView, writes))
	}
	for _, context := range d.contexts() {
		lines = append(lines, fmt.Sprintf("access %s %s usm priv exact %s %s none", group, Quote(context), ReadView, writes))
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
		lines = append(lines, fmt.Sprintf("%s %s %s -V %s", directive, d.Community, source, ReadView))
		for _, context := range d.contexts()[1:] {
			lines = append(lines, fmt.Sprintf("%s %s@%s %s -V %s %[3]s", directive, d.Community, context, source, ReadView))
		}
	}
	return lines
}

// ParseDropIn reads back what a drop-in says of its user, and whether it has each option.
// It refuses one to which a user or a password was added by hand, since writing it again would lose those.
func ParseDropIn(text string) (d DropIn, err error) {
	for raw := range strings.Lines(text) {
		switch line, _ := parseLine(raw); line.Token {
		case "createuser":
			if d.User != "" {
				return d, fmt.Errorf("it holds the users %s and %s, and one would be lost; give each a file", d.User, line.Word(0))
			} else if cmp.Or(line.Word(4), line.Word(2)) != line.Word(2) {
				return d, fmt.Errorf("%s has a privacy password of its own there, which would be lost; edit the file by hand, or delete it first", line.Word(0))
			}
			d.User, d.Digest, d.Password = line.Word(0), line.Word(1), line.Word(2)
		case "access":
			d.Write, d.AnyBridge = d.Write || line.Word(6) == writeView, d.AnyBridge || line.Word(4) == "prefix"
		case "rocommunity", "rocommunity6":
			d.Community = cmp.Or(d.Community, line.Word(0))
		case "sysdescr":
			d.AsBridge = line.Rest
		}
	}
	return d, nil
}

package lab

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Trap is a notification as snmptrapd received it.
type Trap struct {
	Version  Version
	Context  string   // v3 only
	Name     string   // such as newRoot; a v1 trap is translated as in RFC 3584, 3.1
	Varbinds Varbinds // without sysUpTime and snmpTrapOID
}

// Trapd is net-snmp's snmptrapd.
type Trapd struct{ *Process }

// StartTrapd starts snmptrapd and makes it snmpd's sink in each of these versions. Call it before snmpd starts.
func (l *Lab) StartTrapd(versions ...Version) *Trapd {
	l.t.Helper()
	for _, version := range versions {
		l.Snmpd.Extra = append(l.Snmpd.Extra, "trapsess "+strings.Join(version.toolArgs(""), " ")+" "+Address+":162")
	}
	config := filepath.Join(l.Dir, "snmptrapd.conf")
	must(l.t, os.WriteFile(config, fmt.Appendf(nil,
		"disableAuthorization yes\ncreateUser -e %s %s SHA %s AES %[3]s\n", engineID, User, Password), 0o600))
	args := []string{"-f", "-Lo", "-n", "-X", "-C", "-c", config, "-F", `trap|%P|%N.0%q|%V|%v\n`}
	d := &Trapd{l.Spawn("snmptrapd", append(append(args, toolOutputArgs...), "udp:"+Address+":162")...)}
	d.AwaitLog(netSNMPReady)
	return d
}

var trapLine = regexp.MustCompile(`(?m)^trap\|[^|]*SNMP v(\w+)[^|]*?(?:, context ([^|]*))?\|([^|]*)\|(.*)\n`)

// Traps returns the notifications received so far, in order, without snmpd's own (coldStart and the like).
func (d *Trapd) Traps() []Trap {
	d.ns.t.Helper()
	var traps []Trap
	for _, match := range trapLine.FindAllStringSubmatch(d.Log(), -1) {
		varbinds, err := parseToolOutput(strings.ReplaceAll(match[4], "|", "\n"))
		must(d.ns.t, err)
		trap := Trap{Version: Version(match[1]), Context: match[2]}
		var oid OID
		if trap.Version == V1 {
			oid, _ = ParseName(match[3]) // a generic trap has no specific number, and is snmpd's own
			trap.Varbinds = varbinds
		} else {
			oid, trap.Varbinds = varbinds[1].Pointer, varbinds[2:]
		}
		if object, _, ok := oid.Object(); ok && object.Access == "notification" {
			trap.Name = object.Name
			traps = append(traps, trap)
		}
	}
	return traps
}

// AwaitTraps waits until there are at least n, and returns them all.
func (d *Trapd) AwaitTraps(n int) (traps []Trap) {
	d.ns.t.Helper()
	Eventually(d.ns.t, func() error {
		if traps = d.Traps(); len(traps) < n {
			return fmt.Errorf("want %d notifications, got %v", n, traps)
		}
		return nil
	})
	return traps
}

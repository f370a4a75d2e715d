package lab

import (
	"os"
	"path/filepath"
	"strings"
)

// What a manager needs to reach the lab's snmpd, from inside its namespace. All may read and write.
const (
	Address   = "127.0.0.1" // UDP port 161
	Community = "lab"       // for another context, "lab@" and its name
	User      = "labuser"   // authPriv with SHA and AES
	Password  = "labpassword"

	engineID = "0x80001f88046c6162"
)

// TCPAgentX is the value of Snmpd.AgentX for AgentX over TCP.
const TCPAgentX = "tcp:127.0.0.1:705"

// Snmpd is net-snmp's snmpd with a configuration of its own. Its fields count from the next start.
type Snmpd struct {
	*Process
	// AgentX is the agentXSocket: at first a unix socket in the lab's directory.
	AgentX string
	// Contexts are those that v1 and v2c can reach besides the default one. v3 reaches all.
	Contexts []string
	// Extra holds more lines for snmpd.conf.
	Extra []string
	// Bare leaves everything but the listening address and Extra out of snmpd.conf.
	Bare bool
}

func newSnmpd(ns *Namespace) *Snmpd {
	return &Snmpd{Process: newProcess(ns, "snmpd"), AgentX: filepath.Join(ns.Dir, "agentx")}
}

// ConfigFile returns the path of the snmpd.conf that Start writes.
func (s *Snmpd) ConfigFile() string { return filepath.Join(s.ns.Dir, "snmpd.conf") }

// Start starts snmpd and waits until it listens.
func (s *Snmpd) Start() {
	s.ns.t.Helper()
	must(s.ns.t, os.WriteFile(s.ConfigFile(), []byte(s.config()), 0o600))
	s.start("snmpd", "-f", "-Lo", "-C", "-c", s.ConfigFile(), "-I", "-smux,mteTrigger,mteTriggerConf")
	s.AwaitLog(netSNMPReady)
}

// netSNMPReady is what net-snmp's daemons log once their sockets are open.
const netSNMPReady = "NET-SNMP version"

// Restart stops snmpd and starts it again.
func (s *Snmpd) Restart() {
	s.ns.t.Helper()
	s.Stop()
	s.Start()
}

func (s *Snmpd) config() string {
	lines := []string{"agentaddress udp:" + Address + ":161", "dontLogTCPWrappersConnects yes"}
	if !s.Bare {
		lines = append(lines,
			"master agentx",
			"agentXSocket "+s.AgentX,
			"sysServices 74",
			"exactEngineID "+engineID,
			"createUser "+User+" SHA "+Password+" AES "+Password,
			"rwuser "+User+" priv .1 *",
			"rwcommunity "+Community+" "+Address,
		)
		for _, context := range s.Contexts {
			lines = append(lines, "rwcommunity "+community(context)+" "+Address+" .1 "+context)
		}
	}
	return strings.Join(append(lines, s.Extra...), "\n") + "\n"
}

func community(context string) string {
	if context == "" {
		return Community
	}
	return Community + "@" + context
}

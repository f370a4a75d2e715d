package snmpdconf

import (
	"cmp"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/agentx"
	"bridgemibd/internal/catalog/hostmib"
	"bridgemibd/internal/linux/process"
)

// netSNMPOnLinux is snmpd's sysObjectID unless a line says otherwise.
var netSNMPOnLinux = agentx.OID{1, 3, 6, 1, 4, 1, 8072, 3, 2, 10}

// Running reads the configuration of the snmpd that runs, or else the distribution's.
func Running() *Config {
	processes, _ := process.Neighbours() // without them, the usual files are read
	return Read(StartOf(process.Named(processes, "snmpd")))
}

// FollowSystem returns a function that gives snmpd's system group. A subagent cannot ask snmpd, so it reads the same files.
func FollowSystem() func() hostmib.System {
	const maxAge = 5 * time.Second
	var mu sync.Mutex
	var system hostmib.System
	var read time.Time
	return func() hostmib.System {
		mu.Lock()
		defer mu.Unlock()
		if time.Since(read) > maxAge {
			system, read = Running().System(), time.Now()
		}
		return system
	}
}

// System returns the system group that follows from the configuration.
func (c *Config) System() hostmib.System {
	var host unix.Utsname
	_ = unix.Uname(&host) // it fails only for a bad pointer
	var description []string
	for _, part := range [][]byte{host.Sysname[:], host.Nodename[:], host.Release[:], host.Version[:], host.Machine[:]} {
		description = append(description, unix.ByteSliceToString(part))
	}
	// The token with a "p" holds what a manager has set, and yields to the plain one.
	text := func(token string) string { return cmp.Or(c.Last(token).Rest, c.Last("p"+token).Rest) }
	system := hostmib.System{
		Descr: cmp.Or(text("sysdescr"), strings.Join(description, " ")), Name: cmp.Or(text("sysname"), description[1]),
		Contact: text("syscontact"), Location: text("syslocation"), ObjectID: ParseOID(c.Last("sysobjectid").Word(0)), Services: c.Services(),
	}
	if len(system.ObjectID) < 2 {
		system.ObjectID = netSNMPOnLinux
	}
	return system
}

package doctor

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/process"
	"bridgemibd/internal/support/printable"
)

// identity is who a process is to the file system. IDs are in decimal.
type identity struct {
	user string
	// groups has the primary one first.
	groups    []string
	overrides bool
}

// identityOf describes a process, or with nil the packaged service: root, but bound by permissions.
func identityOf(p *process.Process) identity {
	const fileSystemID = 3
	if p != nil {
		if users, groups, capabilities := p.Status("Uid"), p.Status("Gid"), p.Status("CapEff"); len(users) > fileSystemID && len(groups) > fileSystemID && len(capabilities) > 0 {
			bits, _ := strconv.ParseUint(capabilities[0], 16, 64)
			return identity{users[fileSystemID], append(groups[fileSystemID:], p.Status("Groups")...), bits&(1<<unix.CAP_DAC_OVERRIDE) != 0}
		}
	}
	return identity{user: "0", groups: []string{"0"}}
}

// may says whether a file grants an access such as unix.W_OK, and to which of chmod's classes the identity belongs.
func (i identity) may(file unix.Stat_t, access uint32) (granted bool, class string) {
	class = "o"
	if fmt.Sprint(file.Uid) == i.user {
		class, access = "u", access<<6
	} else if slices.Contains(i.groups, fmt.Sprint(file.Gid)) {
		class, access = "g", access<<3
	}
	return i.overrides || file.Mode&access != 0, class
}

// checkPermissions reports whether the daemon may connect to the AgentX socket.
func (e *examination) checkPermissions(running *process.Process) bool {
	network, socket := e.options.AgentX.Endpoint()
	socket, err := filepath.EvalSymlinks(socket)
	if network != "unix" || err != nil {
		return true
	}
	who := identityOf(running)
	var remedy []string
	var file unix.Stat_t
	for dir := filepath.Dir(socket); dir != filepath.Dir(dir) && unix.Stat(dir, &file) == nil; dir = filepath.Dir(dir) {
		if granted, class := who.may(file, unix.X_OK); !granted {
			remedy = append(remedy, fmt.Sprintf("chmod %s+x %s", class, printable.Quote(dir)))
		}
	}
	if unix.Stat(socket, &file) == nil {
		if granted, _ := who.may(file, unix.W_OK); !granted {
			remedy = append(remedy, e.setDirective("agentXPerms", who.admittedTo(file))...)
		}
	}
	if remedy != nil {
		e.report("permissions", feature.Problem, remedy, "bridgemibd, as user %s with no right to override permissions, may not connect to %s", who.user, socket)
	}
	return remedy == nil
}

// admittedTo returns agentXPerms' values. They take the place of root where they can, so that other subagents keep their access.
func (i identity) admittedTo(socket unix.Stat_t) string {
	const format = "%04o 0711 %v %v"
	if mode := socket.Mode & 0o777; socket.Gid == 0 && fmt.Sprint(socket.Uid) != i.user && socket.Uid != 0 {
		return fmt.Sprintf(format, mode|0o060, socket.Uid, i.groups[0])
	}
	return fmt.Sprintf(format, socket.Mode&0o777|0o600, i.user, socket.Gid)
}

// Package initsystem spells the commands that control services on this host.
package initsystem

import (
	"fmt"
	"os"
	"sync"
)

// Init spells commands for one init system.
type Init struct {
	// command has the verb as its first argument and the service as its second.
	command, enable, log string
}

// inits are known by a file that exists while they run. systemd is also the guess where none does, as in a chroot.
var inits = []struct {
	mark string
	Init
}{
	{"/run/systemd/system", Init{"systemctl %s %s", "systemctl enable --now %s", "journalctl -u bridgemibd"}},
	{"/run/openrc", Init{"rc-service %[2]s %[1]s", "rc-update add %s && rc-service %[1]s start", "/var/log/bridgemibd.log"}},
	{"/etc/rc.common", Init{"/etc/init.d/%[2]s %[1]s", "/etc/init.d/%s enable && /etc/init.d/%[1]s start", "logread -e bridgemibd"}},
	{"/run/initctl", Init{"service %[2]s %[1]s", "service %s start", "the system's log"}},
}

// Running returns the init system of this host.
var Running = sync.OnceValue(func() Init {
	for _, candidate := range inits {
		if _, err := os.Stat(candidate.mark); err == nil {
			return candidate.Init
		}
	}
	return inits[0].Init
})

// Command returns the command that starts, stops, restarts or reloads a service.
func (i Init) Command(verb, name string) string { return fmt.Sprintf(i.command, verb, name) }

// Enable returns the command that starts a service now and at each boot.
func (i Init) Enable(name string) string { return fmt.Sprintf(i.enable, name) }

// Log says where the daemon's log is.
func (i Init) Log() string { return i.log }

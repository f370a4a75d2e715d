package daemon

import (
	"context"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// reportToSystemd feeds the service's watchdog for as long as neither the
// mirror nor a request is stuck. An absent snmpd is no fault of the agent's.
func (d *daemon) reportToSystemd(ctx context.Context) {
	d.tellSystemd(systemd.SdNotifyReady)
	defer d.tellSystemd(systemd.SdNotifyStopping)
	var ticks <-chan time.Time
	timeout, err := systemd.SdWatchdogEnabled(false)
	if err != nil {
		d.log.Warn("cannot read systemd's watchdog settings", "error", err)
	} else if timeout > 0 {
		ticks = time.Tick(timeout / 4)
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		mirror, request := d.mirror.Stalled(), d.subagent.Stalled()
		if max(mirror, request) < timeout/2 {
			d.tellSystemd(systemd.SdNotifyWatchdog)
		} else {
			d.log.Error("no progress; leaving the watchdog unfed", "mirror_stalled", mirror, "request_stalled", request)
		}
	}
}

func (d *daemon) tellSystemd(state string) {
	if _, err := systemd.SdNotify(false, state); err != nil {
		d.log.Warn("cannot notify systemd", "error", err)
	}
}

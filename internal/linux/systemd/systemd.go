// Package systemd tells the service manager how the daemon is doing.
package systemd

import (
	"context"
	"log/slog"
	"os"
	"time"

	sd "github.com/coreos/go-systemd/v22/daemon"
)

// Report feeds the service's watchdog for as long as neither the
// mirror nor a request is stuck. An absent snmpd is no fault of the agent's.
func Report(ctx context.Context, log *slog.Logger, mirrorStalled, requestStalled func() time.Duration) {
	tell(log, sd.SdNotifyReady)
	defer tell(log, sd.SdNotifyStopping)
	var ticks <-chan time.Time
	timeout, err := sd.SdWatchdogEnabled(false)
	if err != nil {
		log.Warn("cannot read systemd's watchdog settings", "error", err)
	} else if timeout > 0 {
		ticks = time.Tick(timeout / 4)
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		mirror, request := mirrorStalled(), requestStalled()
		if max(mirror, request) < timeout/2 {
			tell(log, sd.SdNotifyWatchdog)
		} else {
			log.Error("no progress; leaving the watchdog unfed", "mirror_stalled", mirror, "request_stalled", request)
		}
	}
}

// Supervised reports whether systemd has started this process as a service.
func Supervised() bool { return os.Getenv("NOTIFY_SOCKET") != "" }

// Status sets the line that "systemctl status" shows.
func Status(log *slog.Logger, line string) { tell(log, "STATUS="+line) }

func tell(log *slog.Logger, state string) {
	if _, err := sd.SdNotify(false, state); err != nil {
		log.Warn("cannot notify systemd", "error", err)
	}
}

package doctor

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/control"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/support/printable"
	"bridgemibd/persist"
)

// maxListed is how many differences a finding spells out.
const maxListed = 3

func (e *examination) checkStore(ctx context.Context) {
	path := persist.Path(e.options.StateDir)
	if _, err := persist.Read(e.options.StateDir); err != nil {
		remedy := []string{fmt.Sprintf("mv %s %s", printable.Quote(path), printable.Quote(unused(path+".damaged", exists))), reloadDaemon()}
		e.report("store", feature.Problem, remedy, "every SET is refused and nothing is restored: %v", err)
		return
	}
	e.report("store", feature.OK, nil, "%s is in order", path)
	if e.options.ReadOnly || e.stuck {
		return
	}
	response, err := daemon.Do(ctx, e.options, control.Request{Diff: &control.DiffRequest{}})
	if err != nil {
		e.report("store", feature.Problem, []string{restartDaemon()}, "cannot compare the retained settings with the live ones: %v", err)
		return
	}
	var changes []string
	for _, difference := range response.Differences {
		if !difference.Absent {
			changes = append(changes, difference.Bridge+": "+difference.Change)
		}
	}
	switch waiting := len(response.Differences) - len(changes); {
	case len(changes) > maxListed:
		changes = append(changes[:maxListed], fmt.Sprintf("%d more", len(changes)-maxListed))
		fallthrough
	case len(changes) > 0:
		e.report("retained", feature.Warning, []string{reloadDaemon()},
			`live settings differ from the retained ones (%s); apply those, or drop them with "bridgemibd state forget"`, strings.Join(changes, "; "))
	case waiting > 0:
		e.report("retained", feature.OK, nil, `some retained settings wait for their bridge or port; see "bridgemibd state diff"`)
	default:
		e.report("retained", feature.OK, nil, "the retained settings are in effect")
	}
}

// checkStateDir looks at the nearest directory that exists, since the daemon makes its own.
func (e *examination) checkStateDir() {
	path, err := filepath.EvalSymlinks(persist.Path(e.options.StateDir))
	if err != nil {
		path, _ = filepath.Abs(e.options.StateDir)
	}
	var volume unix.Statfs_t
	for unix.Statfs(path, &volume) != nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
	}
	if kind := uint32(volume.Type); !e.options.ReadOnly && (kind == unix.TMPFS_MAGIC || kind == unix.RAMFS_MAGIC) {
		e.report("state-dir", feature.Warning, nil, "%s is in memory (tmpfs), so what SNMP sets is lost at a reboot; name a directory on a disk with --state-dir in %s",
			e.options.StateDir, e.environment.Path)
	}
}

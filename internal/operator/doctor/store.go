package doctor

import (
	"context"
	"fmt"
	"strings"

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
		remedy := []string{fmt.Sprintf("mv %s %s", printable.Quote(path), printable.Quote(unused(path+".damaged", exists))), reloadDaemon}
		e.report("store", feature.Problem, remedy, "every SET is refused and nothing is restored: %v", err)
		return
	}
	e.report("store", feature.OK, nil, "%s is in order", path)
	if e.options.ReadOnly || e.stuck {
		return
	}
	response, err := daemon.Do(ctx, e.options, control.Request{Diff: &control.DiffRequest{}})
	if err != nil {
		e.report("store", feature.Problem, []string{restartDaemon}, "cannot compare the retained settings with the live ones: %v", err)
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
		e.report("retained", feature.Warning, []string{reloadDaemon},
			`live settings differ from the retained ones (%s); apply those, or drop them with "bridgemibd state forget"`, strings.Join(changes, "; "))
	case waiting > 0:
		e.report("retained", feature.OK, nil, `some retained settings wait for their bridge or port; see "bridgemibd state diff"`)
	default:
		e.report("retained", feature.OK, nil, "the retained settings are in effect")
	}
}

package mstpd

import (
	"context"
	"errors"
	"slices"

	"bridgemibd/internal/support/mstpderr"
)

// maxRefusals tells a command that mstpd cannot take from a mishap of mstpctl's.
const maxRefusals = 3

// debt is the undo of a command of a failed SET, which a silent mstpd may have received or not.
type debt struct {
	Do   []string `json:"do"`
	Undo []string `json:"undo"`
	// refusals belongs to settle.
	refusals int
}

func debtOf(c command) *debt { return &debt{Do: c.do, Undo: c.undo} }

// settle pays debts in order. The reading must have begun after they arose: mstpd answers in order, so it
// then shows every command that arrived. Any other value was never changed, or has been chosen since, and stays.
func (w *watcher) settle(ctx context.Context, debts []*debt, now *status) error {
	for _, d := range debts {
		if now.shows(d.Do) {
			undo := slices.Clone(d.Undo)
			undo[1] = w.name // the bridge may have been renamed
			switch _, err := control(w.config.Program).run(ctx, undo...); {
			case err == nil:
				w.config.Logger.Info("took back a failed SET", "bridge", w.name, "command", undo)
			case !errors.Is(err, mstpderr.ErrRefused):
				return err
			default:
				if d.refusals++; d.refusals < maxRefusals {
					return err
				}
				w.config.Logger.Error(`cannot take back a failed SET; check "mstpctl showbridge" and "showportdetail"`, "bridge", w.name, "reason", err)
			}
		}
		w.ledger.strike(w.ifIndex, d)
	}
	return nil
}

// shows reports whether the value that a command sets is in effect.
func (s *status) shows(command []string) bool {
	values := map[string]string{
		"sethello": inSeconds(s.tree.Own.HelloTime), "setmaxage": inSeconds(s.tree.Own.MaxAge),
		"setfdelay": inSeconds(s.tree.Own.ForwardDelay), "setageing": inSeconds(s.ageingTime),
		"settxholdcount": plain(s.tree.Rapid.TxHoldCount), "setforcevers": plain(s.tree.Rapid.Version),
		"settreeprio": plain(s.tree.Priority / priorityStep),
	}
	if port, known := s.ports[command[2]]; known {
		values["settreeportprio"] = plain(port.stp.Priority / portPriorityStep)
		values["setportpathcost"] = plain(port.stp.Rapid.AdminPathCost)
		values["setportadminedge"] = yesOrNo(port.stp.Rapid.AdminEdge)
		values["setportp2p"] = plain(port.stp.Rapid.AdminPointToPoint)
	}
	value, known := values[command[0]]
	return known && value == command[len(command)-1]
}

// wellFormed reports whether a debt from a file is two commands that differ only in their value.
func (d *debt) wellFormed() bool {
	const shortest = 3 // verb, bridge, value
	return d != nil && len(d.Do) >= shortest && len(d.Undo) == len(d.Do) && slices.Equal(d.Do[:len(d.Do)-1], d.Undo[:len(d.Do)-1])
}

package trill

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
)

var (
	errOverdue      = fmt.Errorf("the TRILL engine has not answered; see its log, or stop it: %w", context.DeadlineExceeded)
	errDisconnected = errors.New("the TRILL engine disconnected instead of answering; try again")
)

// check asks the engine whether it could take a configuration.
type check struct {
	config json.RawMessage
	// answer has room for its one value, since the asker may have given up.
	answer chan error
}

// ask returns nil only if the engine accepts before the context ends.
func (s *session) ask(ctx context.Context, proposed json.RawMessage) error {
	c := &check{config: proposed, answer: make(chan error, 1)}
	for checks := s.checks; ; checks = nil {
		select {
		case checks <- c:
		case err := <-c.answer:
			return err
		case <-s.ended:
			return errDisconnected
		case <-ctx.Done():
			return errOverdue
		}
	}
}

// propose fails at once while an earlier check is unanswered: snmpd serves
// nobody during a SET, so a silent engine must not cost that wait twice.
func (s *session) propose(c *check) {
	if s.open != nil {
		c.answer <- errOverdue
		return
	}
	s.open = c
	s.lastCheck++
	s.out.add(reply{Type: replyCheck, ID: s.lastCheck, Config: c.config})
}

func (s *session) takeVerdict(v verdict) error {
	if s.open == nil || v.id != s.lastCheck {
		return fmt.Errorf("no check with id %d awaits an answer", v.id)
	}
	var refusal error
	if !v.accepted {
		refusal = fmt.Errorf("the TRILL engine refuses: %.200q", cmp.Or(v.reason, "no reason given"))
	}
	s.open.answer <- refusal
	s.open = nil
	return nil
}

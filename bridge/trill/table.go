package trill

import (
	"fmt"

	"bridgemibd/bridge"
)

// table is a rowSyntax with its row type hidden.
type table interface {
	put(*fields) edit
	delete(*fields) edit
	clear(*fields) edit
	// forgetPorts drops what refers to ports that are gone, whose numbers may come to mean others.
	forgetPorts(e *bridge.Engine, gone portSet)
}

type portSet map[bridge.PortNumber]bool

// rowSyntax says how the rows of one of the engine's tables are written.
type rowSyntax[R bridge.EngineRow] struct {
	in func(*bridge.Engine) *bridge.EngineTable[R]
	// limit is the most rows, or 0 where the key's range is limit enough.
	limit  int
	key    func(*fields) R
	values func(*fields, *R)
	// port, if not nil, returns the port that a row goes with.
	port func(R) bridge.PortNumber
}

func (s rowSyntax[R]) put(f *fields) edit {
	row := s.key(f)
	s.values(f, &row)
	return func(e *bridge.Engine) error {
		rows := s.in(e)
		if s.limit > 0 && rows.Len() >= s.limit {
			if _, replaces := rows.Get(row); !replaces {
				return fmt.Errorf("the table is full, with %d rows", s.limit)
			}
		}
		rows.Put(row)
		return nil
	}
}

func (s rowSyntax[R]) delete(f *fields) edit {
	like := s.key(f)
	return func(e *bridge.Engine) error {
		s.in(e).Delete(like)
		return nil
	}
}

func (s rowSyntax[R]) clear(*fields) edit {
	return func(e *bridge.Engine) error {
		s.in(e).Clear()
		return nil
	}
}

func (s rowSyntax[R]) forgetPorts(e *bridge.Engine, gone portSet) {
	if s.port == nil {
		return
	}
	for row := range s.in(e.Snapshot()).All() {
		if gone[s.port(row)] {
			s.in(e).Delete(row)
		}
	}
}

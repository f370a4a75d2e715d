package trill

import (
	"maps"
	"slices"
	"strings"

	"bridgemibd/bridge"
)

// version rises only with a change that an older engine would misread.
const version = 1

// Event is something that an engine reports for a notification.
type Event uint8

// The events.
const (
	NewDRB Event = iota + 1
	TopologyChange
)

// message is a line from the engine: a hello, a verdict, an Event or an edit.
type message interface{ fromEngine() }

type hello struct {
	// bridge is empty for the one in the default context.
	bridge string
	veto   bool
}

// verdict answers a check.
type verdict struct {
	id       uint64
	accepted bool
	reason   string
}

// edit changes one table, or fails and leaves it as it was.
type edit func(*bridge.Engine) error

func (hello) fromEngine()   {}
func (verdict) fromEngine() {}
func (Event) fromEngine()   {}
func (edit) fromEngine()    {}

func decode(line []byte, ports portNumbers) (message, error) {
	f := parseFields(line, ports)
	var m message
	switch kind := required(f, "type", text); kind {
	case "hello":
		if asked := required(f, "version", gauge); asked != version {
			f.fail("this agent speaks version %d of the protocol, not %d", version, asked)
		}
		m = hello{bridge: orZero(f, "bridge", text), veto: orZero(f, "veto", truth)}
	case "accept":
		m = verdict{id: required(f, "id", counter), accepted: true}
	case "refuse":
		m = verdict{id: required(f, "id", counter), reason: orZero(f, "reason", text)}
	case "event":
		m = required(f, "name", oneOf[Event]("newDrb", "topologyChange"))
	case "put":
		m = decodeEdit(f, table.put)
	case "delete":
		m = decodeEdit(f, table.delete)
	case "clear":
		m = decodeEdit(f, table.clear)
	default:
		f.fail("type: must be one of hello, put, delete, clear, event, accept, refuse")
	}
	if err := f.finish(); err != nil {
		return nil, err
	}
	return m, nil
}

func decodeEdit(f *fields, operation func(table, *fields) edit) edit {
	t, found := tables[required(f, "table", text)]
	if !found {
		f.fail("table: must be one of %s", strings.Join(slices.Sorted(maps.Keys(tables)), ", "))
		return nil
	}
	return operation(t, f)
}

package agent

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/stations"
)

type eventCounts struct{ newDRBs, forwarderChanges uint64 }

// reporter sends what differs from the last report on one connection.
type reporter struct {
	out    *bufio.Writer
	events *eventCounts

	config         *Config
	state          State
	rows, counters rows
	stations       map[stations.Key]stations.Row
}

func newReporter(out io.Writer, events *eventCounts) *reporter {
	return &reporter{out: bufio.NewWriterSize(out, 64<<10), events: events}
}

func (r *reporter) report(config *Config, state State) error {
	// The agent drops the rows of a port that leaves, and a name that comes back may not show that it had.
	reconfigured := config != r.config
	old := r.state
	r.config, r.state = config, state
	if reconfigured || state.Status != old.Status {
		r.rows = r.update(r.rows, statusRows(state.Status, config), reconfigured)
	}
	r.counters = r.update(r.counters, counterRows(state.Status, config), reconfigured)
	if state.Stations != nil && state.Stations != old.Stations {
		r.updateStations(*state.Stations)
	}

	counts := eventCounts{state.Status.NewDRBs, state.Status.ForwarderChanges}
	if counts.newDRBs != r.events.newDRBs {
		fmt.Fprintln(r.out, `{"type":"event","name":"newDrb"}`)
	}
	if counts.forwarderChanges != r.events.forwarderChanges {
		fmt.Fprintln(r.out, `{"type":"event","name":"topologyChange"}`)
	}
	*r.events = counts
	return r.out.Flush()
}

func (r *reporter) update(sent, wanted rows, again bool) rows {
	for key := range sent {
		if _, stays := wanted[key]; !stays && (key.port == "" || r.hasPort(key.port)) {
			fmt.Fprintf(r.out, `{"type":"delete",%s}`+"\n", key.fields)
		}
	}
	for key, values := range wanted {
		if again || sent[key] != values {
			fmt.Fprintf(r.out, `{"type":"put",%s,%s}`+"\n", key.fields, values)
		}
	}
	return wanted
}

// hasPort is false as soon as either side has seen the port go. The agent then drops its rows by itself.
func (r *reporter) hasPort(name string) bool {
	return r.config.hasPort(name) && slices.ContainsFunc(r.state.Status.Ports, func(p node.PortStatus) bool { return p.Name == name })
}

func (r *reporter) updateStations(wanted map[stations.Key]stations.Row) {
	const key = `"table":"mac","vlan":%d,"mac":"%s"`
	for k := range r.stations {
		if _, stays := wanted[k]; !stays {
			fmt.Fprintf(r.out, `{"type":"delete",`+key+"}\n", k.VLAN, k.Address)
		}
	}
	for k, row := range wanted {
		if r.stations[k] != row {
			status := "learned"
			if row.ByESADI {
				status = "esadi"
			}
			fmt.Fprintf(r.out, `{"type":"put",`+key+`,"status":"%s","nickname":%d,"confidence":%d}`+"\n", k.VLAN, k.Address, status, row.Nickname, row.Confidence)
		}
	}
	r.stations = wanted
}

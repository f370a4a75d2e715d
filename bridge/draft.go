package bridge

// Draft is the next state of a bridge in the making. An edit changes both the
// state and the settings; nothing leaves the draft until its Change is applied.
type Draft struct {
	before *Bridge
	after  *Bridge
	// settings is what after.Settings points to.
	settings *Settings
	restored *Scope

	vlans   vlanEdits
	static  staticEdits
	classes map[string]classEdit
}

// Draft starts a change.
func (b *Bridge) Draft() *Draft {
	after := *b
	after.Settings = new(*b.Settings)
	after.CopyPorts()
	return &Draft{before: b, after: &after, settings: after.Settings}
}

// Before returns the state that the draft started from.
func (d *Draft) Before() *Bridge { return d.before }

// After returns the state that the draft leads to, which is whole only after Settle.
// Its FDB and Groups stay those of Before.
func (d *Draft) After() *Bridge { return d.after }

// Settle resolves the edits that bear on each other. It ends the editing.
func (d *Draft) Settle() *Bridge {
	d.settleVLANs()
	d.after.summariseVLANs()
	for _, e := range extensions() {
		if e.settle != nil {
			e.settle(d)
		}
	}
	return d.after
}

// Change returns what a settled draft asks for.
func (d *Draft) Change() Change {
	return Change{Before: d.before, After: d.after, Entries: d.static.entries, Restored: d.restored}
}

// port returns the draft's own copy of a port.
func (d *Draft) port(port *Port) *Port { return d.after.PortByIfIndex(port.IfIndex) }

// The range of the ageing time (RFC 4188, dot1dTpAgingTime).
const (
	MinAgeingSeconds = 10
	MaxAgeingSeconds = 1_000_000
)

// SetAgeingTime sets how long a silent host stays in the forwarding database.
func (d *Draft) SetAgeingTime(seconds uint32) {
	d.after.AgeingTime = Centiseconds(seconds) * Second
	d.settings.AgeingSeconds = &seconds
}

// SetPortEnabled sets a port's administrative state.
func (d *Draft) SetPortEnabled(port *Port, enabled bool) {
	d.port(port).Enabled = enabled
	d.settings.editPort(port.Name, func(p *PortSettings) { p.Enabled = &enabled })
}

// MaxAlias is the longest description that can be given to a port, in bytes (RFC 2863, ifAlias).
const MaxAlias = 64

// SetPortAlias describes a port.
func (d *Draft) SetPortAlias(port *Port, alias string) {
	d.port(port).Alias = alias
	d.settings.editPort(port.Name, func(p *PortSettings) { p.Alias = &alias })
}

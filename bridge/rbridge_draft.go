package bridge

import "fmt"

// RBridge returns the draft's own TRILL settings, whose scalar fields the caller may assign.
func (d *Draft) RBridge() *RBridgeSettings { return &d.settings.RBridge }

// EditRBridgePort changes a port's TRILL settings.
func (d *Draft) EditRBridgePort(port *Port, edit func(*PortRBridgeSettings)) {
	d.settings.editPort(port.Name, func(p *PortSettings) { edit(&p.RBridge) })
}

// CheckPortEnabled refuses a request that, through two objects, both enables and disables a port.
func (d *Draft) CheckPortEnabled(port *Port, enabled bool) error {
	if d.port(port).Enabled != enabled {
		return fmt.Errorf("the request both enables and disables %s", port.Name)
	}
	return nil
}

// SetLearning says whether the kernel learns addresses on a port.
func (d *Draft) SetLearning(port *Port, learning bool) {
	d.port(port).Learning = learning
	d.EditRBridgePort(port, func(p *PortRBridgeSettings) { p.Learning = &learning })
}

// CheckDesiredVLAN refuses a designated VLAN that the settled draft does not give the port.
func (d *Draft) CheckDesiredVLAN(port *Port, vid VID) error {
	if !d.after.EnabledVLANs(d.port(port)).Has(vid) {
		return fmt.Errorf("%s is not in VLAN %d; add it to the VLAN first", port.Name, vid)
	}
	return nil
}

// AddNickname configures a nickname with the default priorities.
func (d *Draft) AddNickname(name Nickname) {
	r := d.RBridge()
	r.Nicknames = with(r.Nicknames, name, NicknameSettings{Priority: ConfiguredNickname | 0x40, TreePriority: defaultTreePriority})
}

// EditNickname changes a configured nickname.
func (d *Draft) EditNickname(name Nickname, edit func(*NicknameSettings)) error {
	r := d.RBridge()
	nickname, configured := r.Nicknames[name]
	if !configured {
		return errAcquired(name)
	}
	edit(&nickname)
	r.Nicknames = with(r.Nicknames, name, nickname)
	return nil
}

// RemoveNickname gives up a configured nickname.
func (d *Draft) RemoveNickname(name Nickname) error {
	r := d.RBridge()
	if _, configured := r.Nicknames[name]; !configured {
		return errAcquired(name)
	}
	r.Nicknames = without(r.Nicknames, name)
	return nil
}

func errAcquired(name Nickname) error {
	return fmt.Errorf("the TRILL engine acquired nickname %d; only configured ones can be changed", name)
}

// CheckNicknameCount refuses more configured nicknames than the RBridge is to hold.
// Acquired ones do not count: the engine gives them up to make room.
func (r *RBridgeSettings) CheckNicknameCount() error {
	if limit := r.Effective().NicknameCount; len(r.Nicknames) > int(limit) {
		return fmt.Errorf("%d nicknames are more than the nickname count of %d; raise it, or remove a nickname", len(r.Nicknames), limit)
	}
	return nil
}

// AddESADI configures an ESADI instance with the defaults of RFC 6850, and where that has none, of IS-IS.
func (d *Draft) AddESADI(vid VID) {
	r := d.RBridge()
	r.ESADI = with(r.ESADI, vid, ESADISettings{Enabled: true, Confidence: 16, Priority: 64, HoldingSeconds: 30})
}

// EditESADI changes an ESADI instance that exists.
func (d *Draft) EditESADI(vid VID, edit func(*ESADISettings)) {
	r := d.RBridge()
	instance := r.ESADI[vid]
	edit(&instance)
	r.ESADI = with(r.ESADI, vid, instance)
}

// RemoveESADI removes an ESADI instance.
func (d *Draft) RemoveESADI(vid VID) { d.RBridge().ESADI = without(d.RBridge().ESADI, vid) }

// CheckESADI refuses a new instance for a VLAN that the settled draft does not have.
func (d *Draft) CheckESADI(vid VID) error {
	_, existed := d.before.Settings.RBridge.ESADI[vid]
	if !existed && !d.after.Databases().Has(vid) && !d.after.StaticVLANs().Has(vid) {
		return fmt.Errorf("%s has no VLAN %d; create it first", d.after.Name, vid)
	}
	return nil
}

package bridge

import (
	"errors"
	"fmt"
)

var (
	errNoVLANsToRegister  = errors.New("GVRP needs a VLAN-aware bridge; set vlan_filtering 1 on it")
	errNoGroupsToRegister = errors.New("GMRP needs nftables for the bridge family, which the kernel lacks or refuses")
	errChipFloods         = errors.New("a switch chip floods the frames of GVRP and GMRP, which a bridge that runs them must not")
	errProviderBridge     = errors.New("GVRP and GMRP are for 802.1Q bridges, and this one has vlan_protocol 802.1ad")
)

// readsProviderTags reports whether GARP frames are its customers' business, to be carried like any others.
func (b *Bridge) readsProviderTags() bool { return b.VLANAware && b.TagType == 0x88a8 }

func (b *Bridge) canRunGARP(app GARPApplication) error {
	switch {
	case b.readsProviderTags():
		return errProviderBridge
	case b.Offloaded():
		return errChipFloods
	case app == GVRP && !b.VLANAware:
		return errNoVLANsToRegister
	case app == GMRP && !b.HasGMRP():
		return errNoGroupsToRegister
	}
	return nil
}

// SetGARPEnabled starts or stops an application on the bridge.
func (d *Draft) SetGARPEnabled(app GARPApplication, enabled bool) error {
	*choose(app, &d.settings.GARP.GVRP, &d.settings.GARP.GMRP) = enabled
	if err := d.before.canRunGARP(app); enabled && err != nil {
		return fmt.Errorf("%s: %w", d.before.Name, err)
	}
	return nil
}

// EditGARPControl changes how an application runs on a port.
func (d *Draft) EditGARPControl(app GARPApplication, port *Port, edit func(*GARPControl)) {
	d.settings.editPort(port.Name, func(p *PortSettings) { edit(choose(app, &p.GARP.GVRP, &p.GARP.GMRP)) })
}

// EditGARPTimers changes a port's timers. CheckGARPTimers judges them together.
func (d *Draft) EditGARPTimers(port *Port, edit func(*GARPTimers)) {
	unless := func(value, standard Centiseconds) Centiseconds {
		if value == standard {
			return 0
		}
		return value
	}
	d.settings.editPort(port.Name, func(p *PortSettings) {
		t := p.GARP.Timers
		edit(&t)
		p.GARP.Timers = GARPTimers{unless(t.Join, defaultJoin), unless(t.Leave, defaultLeave), unless(t.LeaveAll, defaultLeaveAll)}
	})
}

// CheckGARPTimers refuses a settled draft in which a port's timers do not fit each other.
func (d *Draft) CheckGARPTimers(port *Port) error {
	if err := d.after.GARPTimers(port).validate(); err != nil {
		return fmt.Errorf("%s: %w; set them in one request", port.Name, err)
	}
	return nil
}

// settleRegistrations withdraws the VLANs that the draft no longer lets GVRP register, so that they go with the SET itself.
func (d *Draft) settleRegistrations() {
	withdrawn := false
	for _, port := range d.after.Ports {
		if port.Registered.IsZero() {
			continue
		}
		if kept := port.Registered.Intersect(d.after.RegistrableVLANs(port)); !kept.Equal(port.Registered) {
			port.setRegistered(kept)
			withdrawn = true
		}
	}
	if withdrawn {
		d.after.summariseVLANs()
	}
}

// Register returns the change that leaves a port with these VLANs from GVRP, and no others.
// Those that the port has been configured with stay as they are.
func (b *Bridge) Register(vlans func(*Port) VLANSet) Change {
	d := b.Draft()
	for _, port := range d.after.Ports {
		port.setRegistered(vlans(port))
	}
	d.after.Settings = b.Settings
	d.after.summariseVLANs()
	return d.Change()
}

func (p *Port) setRegistered(vlans VLANSet) {
	static := p.Member.Minus(p.Registered)
	p.Registered = vlans.Minus(static)
	p.Member = static.Union(p.Registered)
}

// StillRegistered returns those of the VLANs that GVRP once put on a port that
// are as it left them: someone who has made one untagged or the PVID has taken it over.
func (p *Port) StillRegistered(vlans VLANSet) VLANSet {
	return vlans.Intersect(p.Member).Minus(p.Untagged).With(p.PVID, false)
}

func validateGARP(s *Settings) error {
	for name, port := range s.Ports {
		if err := port.GARP.Timers.orDefaults().validate(); err != nil {
			return fmt.Errorf("port %q: %w", name, err)
		}
	}
	return nil
}

func garpExtension() extension {
	return extension{validate: validateGARP, settle: (*Draft).settleRegistrations}
}

package bridge

// Scope chooses which retained settings to apply.
type Scope struct {
	// Bridge covers the settings that belong to no port.
	Bridge bool
	Ports  PortNames
	// OnlySTP narrows the above to the spanning tree, for when its owner changes.
	OnlySTP bool
}

// Everything is the scope of the bridge and all its ports.
func (b *Bridge) Everything() Scope {
	scope := Scope{Bridge: true, Ports: make(PortNames, len(b.Ports))}
	for _, port := range b.Ports {
		scope.Ports[port.Name] = true
	}
	return scope
}

// Restore returns the change that puts the retained settings into effect. It leaves the settings as they are.
func (b *Bridge) Restore(scope Scope) Change {
	d := b.Draft()
	d.restored = &scope
	d.restoreSTP(scope)
	if !scope.OnlySTP {
		if seconds := b.Settings.AgeingSeconds; scope.Bridge && seconds != nil {
			d.after.AgeingTime = Centiseconds(*seconds) * Second
		}
		_, suspended := b.Settings.vlanSets()
		for _, port := range d.after.Ports {
			if retained, found := b.Settings.Ports[port.Name]; found && scope.Ports[port.Name] {
				port.Enabled, port.Alias = valueOr(retained.Enabled, port.Enabled), valueOr(retained.Alias, port.Alias)
				if b.VLANAware {
					restoreMembership(port, &retained, suspended)
				}
			}
		}
		d.after.summariseVLANs()
		for _, e := range extensions() {
			if e.restore != nil {
				e.restore(d, scope)
			}
		}
	}
	d.after.Settings = b.Settings
	return d.Change()
}

func restoreMembership(port *Port, retained *PortSettings, suspended VLANSet) {
	live := port.Membership
	out := retained.Excluded.Minus(port.Registered).Union(retained.Forbidden).Union(retained.member().Intersect(suspended))
	port.Member = port.Member.Union(retained.member()).Minus(out)
	port.Untagged = port.Untagged.Minus(retained.Tagged).Union(retained.Untagged).Intersect(port.Member)
	port.Registered = port.Registered.Minus(retained.member()).Intersect(port.Member)
	if port.PVID = valueOr(retained.PVID, port.PVID); !port.Member.Has(port.PVID) || retained.TaggedOnly {
		port.PVID = 0
	}
	displaceNative(port, live, retained)
}

// HasVLANs reports whether any VLAN, membership or PVID is retained.
func (s *Settings) HasVLANs() bool {
	for _, port := range s.Ports {
		if port.PVID != nil || port.TaggedOnly || !port.member().Union(port.Excluded).Union(port.Forbidden).IsZero() {
			return true
		}
	}
	return len(s.VLANs) > 0
}

// WithSettings returns the bridge with other settings, and the kernel's own values as they are.
func (b *Bridge) WithSettings(settings *Settings) *Bridge {
	other := *b
	other.Settings = settings
	other.summariseVLANs()
	return &other
}

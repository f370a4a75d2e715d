package daemon

import (
	"fmt"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
)

const bypassReason = "a switch chip forwards these frames, and they never meet the software that would enforce it"

// bypassed lists the settings of a bridge that act on no frame that its chip forwards.
func (d *daemon) bypassed(b *bridge.Bridge) (settings []string) {
	for _, f := range d.features {
		if f.Bypassed != nil && b.Offloaded() {
			settings = append(settings, f.Bypassed(b)...)
		}
	}
	return settings
}

// refuseBypassed keeps a SET from pretending.
func (d *daemon) refuseBypassed(change bridge.Change) error {
	before := d.bypassed(change.Before)
	for _, setting := range d.bypassed(change.After) {
		if !slices.Contains(before, setting) {
			return fmt.Errorf("%s: %s", setting, bypassReason)
		}
	}
	return nil
}

// warnOfBypassed logs each such setting once.
func (d *daemon) warnOfBypassed(b *bridge.Bridge) {
	settings := d.bypassed(b)
	d.warnedMu.Lock()
	defer d.warnedMu.Unlock()
	for _, setting := range settings {
		if !slices.Contains(d.warned[b.Name], setting) {
			d.log.Warn("a retained setting is kept, but not enforced", "bridge", b.Name, "setting", setting, "reason", bypassReason)
		}
	}
	if d.warned[b.Name] = settings; settings == nil {
		delete(d.warned, b.Name)
	}
}

func (d *daemon) diagnoseBypassed(b *bridge.Bridge) (findings []feature.Finding) {
	for _, setting := range d.bypassed(b) {
		findings = append(findings, feature.Finding{Check: "offload", Level: feature.Warning, Remedy: []string{}, Message: fmt.Sprintf(
			`%s: %s is retained but not enforced: %s; set it back, or drop it with "bridgemibd state forget"`, b.Name, setting, bypassReason)})
	}
	return findings
}

package doctor

import (
	"slices"

	"bridgemibd/internal/feature"
	"bridgemibd/internal/operator/snmpdconf"
	"bridgemibd/mib/dot1d"
)

// checkCompanions looks at what managers read and write beside the bridge MIBs, for those who may use the latter.
func (e *examination) checkCompanions(accesses []*access) {
	reported, anyWriter := map[string]bool{}, false
	report := func(check, view, verb string, lacking []snmpdconf.Companion) {
		if purposes, subtrees := snmpdconf.Describe(lacking); len(lacking) > 0 && view != "" && !reported[check+view] {
			reported[check+view] = true
			e.report(check, feature.Warning, append(appendLines(e.config.Main, snmpdconf.ViewLines(view, subtrees)...), restartSnmpd()),
				"the view %s lacks what managers also %s on a switch: %s", view, verb, purposes)
		}
	}
	for _, a := range accesses {
		if !a.reads || a.Public {
			continue
		}
		report("read-view", a.ViewName, "read", a.lacking)
		if a.Writes.Shows(dot1d.Module().ID.Sub(7, 1, 4, 5, 1, 1, 1)) { // a port's VLAN
			anyWriter = true
			report("write-view", a.WriteViewName, "write", slices.DeleteFunc(slices.Clone(snmpdconf.WriteCompanions), func(c snmpdconf.Companion) bool { return a.Writes.Shows(c.Sample) }))
		}
	}
	if remedy := FreeLocation(e.config); anyWriter && remedy != nil {
		e.report("syslocation", feature.Warning, append(remedy, restartSnmpd()),
			"the line at %s makes sysLocation read-only, and Netdisco and PacketFence write it to see whether they may write; the remedy keeps its value", e.config.FixedLocation().Place())
	}
}

// FreeLocation returns the commands that make sysLocation writable, if it is not. snmpd takes psysLocation for a value that was set.
func FreeLocation(config *snmpdconf.Config) (remedy []string) {
	for _, line := range config.All("syslocation") {
		if line.File != "" {
			remedy = append(remedy, edit(line, "s/syslocation/psysLocation/I"))
		}
	}
	return remedy
}

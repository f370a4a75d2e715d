package doctor

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/initsystem"
	"bridgemibd/internal/operator/snmpdconf"
)

// answerPatience outlasts the 6 s for which a stuck subagent can hold up snmpd.
const answerPatience = 8 * time.Second

func (e *examination) probe(ctx context.Context, subtrees []agentx.OID) ([]agentx.OID, error) {
	ctx, cancel := context.WithTimeout(ctx, answerPatience)
	defer cancel()
	return agentx.Probe(ctx, e.options.AgentX, subtrees)
}

// checkSnmpd reports whether snmpd answers as an AgentX master.
func (e *examination) checkSnmpd(ctx context.Context) bool {
	for _, err := range e.config.Unreadable {
		e.report("snmpd", feature.Warning, nil, "part of snmpd's configuration is not judged: %v", err)
	}
	address := e.options.AgentX
	_, err := e.probe(ctx, nil)
	if err == nil {
		e.report("snmpd", feature.OK, nil, "snmpd is an AgentX master at %s", address)
		return true
	}
	if e.snmpd == nil {
		e.report("snmpd", feature.Problem, []string{initsystem.Running().Enable("snmpd")}, "snmpd is not running")
	}
	sockets := cmp.Or(e.config.Last("agentxsocket").Rest, agentx.Address{}.String())
	switch {
	case !e.config.IsMaster() && e.config.Last("\ufeffmaster").File != "":
		line := e.config.Last("\ufeffmaster")
		e.report("master", feature.Problem, []string{edit(line, "c master agentx"), restartSnmpd()}, "snmpd takes no subagents: a byte-order mark hides the line at %s from it", line.Place())
	case !e.config.IsMaster():
		e.report("master", feature.Problem, e.setDirective("master", "agentx"), `snmpd takes no subagents: its configuration lacks a line with "master agentx" and nothing else`)
	case !slices.ContainsFunc(strings.Split(sockets, ","), e.isOurSocket):
		// snmpd can listen at both, and other subagents may need the first.
		e.report("socket", feature.Problem, e.setDirective("agentXSocket", sockets+","+address.String()),
			"snmpd listens for subagents at %s, but bridgemibd looks for it at %s", sockets, address)
	case e.snmpd != nil:
		e.report("snmpd", feature.Problem, []string{restartSnmpd()}, "snmpd is stuck, or was started before its configuration changed: %v", err)
	}
	return false
}

func (e *examination) isOurSocket(text string) bool {
	resolve := func(address agentx.Address) string {
		dir, file := filepath.Split(address.String())
		if resolved, err := filepath.EvalSymlinks(dir); err == nil {
			dir = resolved
		}
		return filepath.Join(dir, file)
	}
	address, err := agentx.ParseAddress(text)
	return err == nil && resolve(address) == resolve(e.options.AgentX)
}

// checkHandlers finds lines that have snmpd itself hand part of our subtrees to something else.
func (e *examination) checkHandlers() {
	for _, line := range e.config.All("pass", "pass_persist", "proxy", "override") {
		ours := func(word string) bool { return slices.ContainsFunc(e.subtrees, snmpdconf.ParseOID(word).HasPrefix) }
		words := line.Words
		if line.Token != "proxy" { // the others have the OID before their command or value
			words = words[:min(len(words), slices.IndexFunc(words, func(word string) bool { return len(snmpdconf.ParseOID(word)) > 1 })+1)]
		}
		if line.File != "" && slices.ContainsFunc(words, ours) {
			e.report("subtree", feature.Problem, []string{commentOut(line), restartSnmpd()}, "the %s line at %s takes over part of the bridge MIBs", line.Token, line.Place())
		}
	}
}

func (e *examination) checkServices() {
	if services := e.config.Services(); services&snmpdconf.Layer2 == 0 {
		e.report("sysservices", feature.Warning, e.setDirective("sysServices", fmt.Sprint(services|snmpdconf.SwitchServices)),
			"sysServices lacks the layer-2 bit, so Netdisco and others will not look for a bridge")
	} else {
		e.report("sysservices", feature.OK, nil, "sysServices has the layer-2 bit")
	}
	if e.config.System().ObjectID.Compare(snmpdconf.ParseOID(snmpdconf.BridgeObjectID)) == 0 {
		e.report("managers", feature.OK, nil, "sysObjectID calls the host a bridge, as GLPI needs; Netdisco no longer knows it for Linux")
	} else {
		e.report("managers", feature.OK, nil, `for GLPI, run snmpd-config with --bridge-object-id, which costs Netdisco its Linux class; for a manager without SHA-256, with --auth SHA`)
	}
}

func (e *examination) checkPasswords() {
	for _, user := range e.config.StaleUsers() {
		e.report("password", feature.Warning, ForgetSavedKey(user),
			"the password in the createUser line of %s does not count: snmpd keeps the key of another in %s", user.Name, user.SavedIn)
	}
}

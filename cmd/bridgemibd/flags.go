package main

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"
	"path"
	"strings"

	"github.com/spf13/cobra"

	"bridgemibd/agentx"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/operator/service"
	"bridgemibd/internal/operator/snmpdconf"
)

const (
	defaultAgentX  = "/var/agentx/master"
	defaultMstpctl = "mstpctl"
)

// agentFlags say what the agent serves, and where. Commands other than run take those that bear on them.
type agentFlags struct {
	options daemon.Options
	address string
	profile string
	// given tells whether a flag was given. Those that follow count only then.
	given              func(name string) bool
	numbering          string
	hideOwnAddresses   bool
	protect, ephemeral list
}

func (f *agentFlags) addStateDir(command *cobra.Command) {
	command.PersistentFlags().StringVar(&f.options.StateDir, "state-dir", service.StateDir, "`directory` of the retained settings")
}

func (f *agentFlags) addAgentX(command *cobra.Command) {
	command.Flags().StringVar(&f.address, "agentx", defaultAgentX, "snmpd's AgentX `address`: a path, unix:PATH or tcp:HOST:PORT")
}

// addView adds the flags that change what a walk shows.
func (f *agentFlags) addView(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.options.Bridge, "bridge", "", "`name` of the bridge in the default SNMP context (default: the best guess)")
	f.addProfile(command)
	flags.Var(&f.protect, "protect", "`ports` that no SET may cut off: names, auto for those with a default gateway, or none; auto in the switch profile")
	addChoice(command, &f.numbering, "port-numbering", "where port numbers come from; auto in the switch profile", "kernel", "ifindex", "auto")
	flags.BoolVar(&f.hideOwnAddresses, "hide-own-addresses", false, "leave the switch's own MAC addresses out of the FDB tables; on in the switch profile")
	flags.BoolVar(&f.options.NoRBridge, "no-rbridge", false, "do not serve RBRIDGE-MIB")
	f.addMstpctl(command)
}

func (f *agentFlags) addProfile(command *cobra.Command) {
	f.given = command.Flags().Changed
	addChoice(command, &f.profile, "profile", "behave as the first release did, or as managers expect of a switch", "classic", "switch")
	f.ephemeral.check = func(pattern string) error {
		_, err := path.Match(pattern, "")
		return err
	}
	command.Flags().Var(&f.ephemeral, "ephemeral", "`patterns` of names that are used again for other things, or none; in the switch profile "+strings.Join(daemon.Switch().Ephemeral, ","))
}

var numberings = map[string]kernel.Numbering{"kernel": kernel.ByKernel, "ifindex": kernel.ByIfIndex, "auto": kernel.Automatic}

// resolveProfile lets each flag that was given win over the profile.
func (f *agentFlags) resolveProfile() (profile daemon.Profile) {
	if f.profile == "switch" {
		profile = daemon.Switch()
	}
	if f.given == nil {
		return profile
	}
	if f.given("port-numbering") {
		profile.Numbering = numberings[f.numbering]
	}
	if f.given("protect") {
		profile.Protect = f.protect.words
	}
	if f.given("ephemeral") {
		profile.Ephemeral = f.ephemeral.words
	}
	if f.given("hide-own-addresses") {
		profile.HideOwnAddresses = f.hideOwnAddresses
	}
	return profile
}

func (f *agentFlags) addMstpctl(command *cobra.Command) {
	command.Flags().StringVar(&f.options.Mstpctl, "mstpctl", defaultMstpctl, "mstpd's control `program`")
}

// resolve returns the options, with a logger that shows only warnings.
func (f *agentFlags) resolve() (options daemon.Options, err error) {
	options = f.options
	options.Version, options.Mstpctl = version, cmp.Or(options.Mstpctl, defaultMstpctl)
	options.Logger = slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
	options.Profile, options.System = f.resolveProfile(), snmpdconf.FollowSystem()
	if options.AgentX, err = agentx.ParseAddress(cmp.Or(f.address, defaultAgentX)); err != nil {
		return options, fmt.Errorf("--agentx: %w", err)
	}
	return options, nil
}

package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"bridgemibd/internal/catalog"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/linux/initsystem"
	"bridgemibd/internal/operator/doctor"
	"bridgemibd/internal/operator/snmpdconf"
	"bridgemibd/internal/support/textfile"
)

type snmpdConfig struct {
	flags                       agentFlags
	dropIn                      snmpdconf.DropIn
	passwordFile, communityFile string
	sources                     []string
	output                      string
	asBridge                    bool
}

func snmpdConfigCommand() *cobra.Command {
	var c snmpdConfig
	command := &cobra.Command{
		Use:   "snmpd-config",
		Short: "Print a drop-in that lets managers reach this host's bridges through snmpd",
		Long: `Snmpd-config prints configuration for snmpd: a view of the bridge MIBs, an SNMPv3
user (authPriv, SHA-256, AES) who may read it, and a context line for each bridge.
Write access and a community are added only on request. Restart snmpd afterwards.

Without --password-file the user keeps the password in the --output file, or else
gets a random one, which stands in the createUser line. A file holds one user.`,
		Example: `  bridgemibd snmpd-config --output /etc/snmp/snmpd.conf.d/bridgemibd.conf
  bridgemibd snmpd-config --write --user admin --password-file -`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return c.run(command) },
	}
	c.flags.addAgentX(command)
	c.flags.addProfile(command)
	command.Flags().StringVar(&c.flags.options.Bridge, "bridge", "", "`name` of a bridge that has a context even if it is ephemeral")
	addChoice(command, &c.dropIn.Digest, "auth", "the user's digest; SHA is SHA-1, for managers that have no other", snmpdconf.SHA256, snmpdconf.SHA1)
	flags := command.Flags()
	flags.StringVar(&c.dropIn.User, "user", "bridgemibd", "`name` of the SNMPv3 user")
	flags.StringVar(&c.passwordFile, "password-file", "", "read the user's password from this `file`; - is standard input")
	flags.BoolVar(&c.dropIn.Write, "write", false, "let the user change the bridges")
	flags.BoolVar(&c.dropIn.AnyBridge, "all-bridges", false, "let the user reach every context, so also bridges that are made later")
	flags.BoolVar(&c.asBridge, "bridge-object-id", false, "set the sysObjectID and sysDescr that GLPI needs; Netdisco then no longer knows the host for Linux")
	flags.StringVar(&c.communityFile, "community-file", "", "add a read-only v1 and v2c community, read from this `file`; - is standard input")
	flags.StringSliceVar(&c.sources, "source", []string{"127.0.0.1"}, "`addresses` or networks that may use the community")
	flags.StringVar(&c.output, "output", "", "write this `file`, which only root and snmpd can read (default: standard output)")
	return command
}

func (c *snmpdConfig) run(command *cobra.Command) error {
	previous, err := c.readPrevious()
	if err != nil {
		return err
	}
	if previous.User != "" && previous.User != c.dropIn.User {
		return fmt.Errorf("--output: %s holds the user %s, who would be lost; name another file for %s, or delete this one first", c.output, previous.User, c.dropIn.User)
	}
	if !command.Flags().Changed("auth") {
		c.dropIn.Digest = cmp.Or(previous.Digest, c.dropIn.Digest)
	}
	if err := errors.Join(c.takeSources(command), c.takeSecrets(command, previous)); err != nil {
		return err
	}
	if err := c.describeHost(command); err != nil {
		return err
	}
	text, err := c.dropIn.Text()
	if err != nil {
		return err
	}
	if c.output == "" {
		_, err = io.WriteString(command.OutOrStdout(), text)
		return err
	}
	if err := writeForSnmpd(c.output, text); err != nil {
		return fmt.Errorf("cannot write %s: %w", c.output, err)
	}
	c.explainLosses(command, previous)
	c.explainNextStep(command)
	return nil
}

func (c *snmpdConfig) explainLosses(command *cobra.Command, previous snmpdconf.DropIn) {
	for _, option := range []struct {
		flag     string
		had, has bool
	}{
		{"--write", previous.Write, c.dropIn.Write}, {"--all-bridges", previous.AnyBridge, c.dropIn.AnyBridge},
		{"--community-file", previous.Community != "", c.dropIn.Community != ""}, {"--bridge-object-id", previous.AsBridge != "", c.asBridge},
	} {
		if option.had && !option.has {
			command.PrintErrf("The file was last written with %s, and now is not.\n", option.flag)
		}
	}
}

func (c *snmpdConfig) explainNextStep(command *cobra.Command) {
	config, next := snmpdconf.Running(), []string{initsystem.Running().Command("restart", "snmpd")}
	command.PrintErrf("Wrote %s.\n", c.output)
	path, _ := filepath.Abs(c.output)
	if !slices.ContainsFunc(config.Lines, func(line snmpdconf.Line) bool { return line.File == path }) {
		command.PrintErrf("snmpd does not read it yet: add \"includeFile %s\" to %s.\n", path, config.Main)
	}
	for _, line := range config.All("createuser") {
		if line.Word(0) == c.dropIn.User && line.File != path {
			command.PrintErrf("The user %s is also made at %s, perhaps with another password; keep only one of the two.\n", c.dropIn.User, line.Place())
		}
	}
	for _, user := range config.StaleUsers() {
		if user.Name == c.dropIn.User {
			command.PrintErrln("snmpd has saved the old password's key, and will accept only that until it is removed.")
			next = doctor.ForgetSavedKey(user)
		}
	}
	if remedy := doctor.FreeLocation(config); c.dropIn.Write && remedy != nil {
		command.PrintErrf("The line at %s makes sysLocation read-only, which Netdisco and PacketFence take for having no write access.\n", config.FixedLocation().Place())
		next = append(remedy, next...)
	}
	command.PrintErrf("Next, as root:\n  %s\n", strings.Join(next, "\n  "))
}

// readPrevious returns the drop-in that is about to be replaced, if any.
func (c *snmpdConfig) readPrevious() (previous snmpdconf.DropIn, err error) {
	info, err := os.Lstat(c.output)
	if errors.Is(err, fs.ErrNotExist) {
		return previous, nil
	} else if err == nil && !info.Mode().IsRegular() {
		return previous, fmt.Errorf("--output: %s is not a plain file", c.output)
	}
	contents, err := os.ReadFile(c.output)
	if err != nil {
		return previous, fmt.Errorf("--output: %w", err)
	}
	text, err := textfile.Decode(contents)
	if text = strings.TrimSpace(text); err != nil || text != "" && !strings.HasPrefix(text, snmpdconf.Header) {
		return previous, fmt.Errorf("--output: %s was not written by this command, and is left alone; name a new file", c.output)
	}
	if previous, err = snmpdconf.ParseDropIn(text); err != nil {
		err = fmt.Errorf("--output: %s is left alone: %w", c.output, err)
	}
	return previous, err
}

func (c *snmpdConfig) takeSources(command *cobra.Command) error {
	if command.Flags().Changed("source") && (c.communityFile == "" || len(c.sources) == 0) {
		return errors.New("--source limits a community, so it needs an address and --community-file")
	}
	for _, source := range c.sources {
		network, err := netip.ParsePrefix(source)
		if address, notAddress := netip.ParseAddr(source); notAddress == nil {
			network, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return fmt.Errorf("--source: %q is neither an address nor a network such as 192.0.2.0/24", source)
		}
		c.dropIn.Sources = append(c.dropIn.Sources, network.Masked())
	}
	return nil
}

func (c *snmpdConfig) takeSecrets(command *cobra.Command, previous snmpdconf.DropIn) (err error) {
	if c.passwordFile == "-" && c.communityFile == "-" {
		return errors.New("only one of --password-file and --community-file can be standard input")
	}
	if c.communityFile != "" {
		if c.dropIn.Community, err = readSecret(command, c.communityFile); err != nil {
			return fmt.Errorf("--community-file: %w", err)
		}
	}
	if c.passwordFile != "" {
		if c.dropIn.Password, err = readSecret(command, c.passwordFile); err != nil {
			return fmt.Errorf("--password-file: %w", err)
		}
	} else if c.dropIn.Password = previous.Password; c.dropIn.Password == "" {
		c.dropIn.Password = rand.Text()
	}
	return nil
}

func (c *snmpdConfig) describeHost(command *cobra.Command) error {
	if _, err := adoptServiceFlags(command); err != nil {
		return err
	}
	options, err := c.flags.resolve()
	if err != nil {
		return err
	}
	agent, err := daemon.Look(command.Context(), options)
	if err == nil {
		defer agent.Close()
		for _, b := range agent.Bridges() {
			if options.HasContext(b.Name) {
				c.dropIn.Bridges = append(c.dropIn.Bridges, b.Name)
			}
		}
	}
	c.dropIn.AgentX, c.dropIn.Subtrees = options.AgentX, catalog.Subtrees(catalog.Options{})
	config := snmpdconf.Running()
	if c.asBridge {
		c.dropIn.AsBridge = "bridgemibd switch " + config.System().Name
	}
	c.dropIn.Services, c.dropIn.SubagentWait = config.Services(), config.SubagentWait()
	return err
}

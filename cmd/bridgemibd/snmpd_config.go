package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/netip"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/google/renameio/v2"
	"github.com/spf13/cobra"

	"bridgemibd/internal/catalog"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/operator/doctor"
	"bridgemibd/internal/operator/snmpdconf"
)

// snmpdGroup is the group as which Debian's snmpd reads its files again. Red Hat's stays root.
const snmpdGroup = "Debian-snmp"

type snmpdConfig struct {
	flags                       agentFlags
	dropIn                      snmpdconf.DropIn
	passwordFile, communityFile string
	sources                     []string
	output                      string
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
gets a random one, which stands in the createUser line.`,
		Example: `  bridgemibd snmpd-config --output /etc/snmp/snmpd.conf.d/bridgemibd.conf
  bridgemibd snmpd-config --write --user admin --password-file -`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return c.run(command) },
	}
	c.flags.addAgentX(command)
	flags := command.Flags()
	flags.StringVar(&c.dropIn.User, "user", "bridgemibd", "`name` of the SNMPv3 user")
	flags.StringVar(&c.passwordFile, "password-file", "", "read the user's password from this `file`; - is standard input")
	flags.BoolVar(&c.dropIn.Write, "write", false, "let the user change the bridges")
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
	if err := errors.Join(c.takeSources(command), c.takeSecrets(command.InOrStdin(), previous)); err != nil {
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
	c.explainNextStep(command)
	return nil
}

func (c *snmpdConfig) explainNextStep(command *cobra.Command) {
	config, next := snmpdconf.Running(), []string{"systemctl restart snmpd"}
	command.PrintErrf("Wrote %s.\n", c.output)
	path, _ := filepath.Abs(c.output)
	if !slices.ContainsFunc(config.Lines, func(line snmpdconf.Line) bool { return line.File == path }) {
		command.PrintErrf("snmpd does not read it yet: add \"includeFile %s\" to %s.\n", path, config.Main)
	}
	for _, user := range config.StaleUsers() {
		if user.Name == c.dropIn.User {
			command.PrintErrln("snmpd has saved the old password's key, and will accept only that until it is removed.")
			next = doctor.ForgetSavedKey(user)
		}
	}
	command.PrintErrf("Next, as root:\n  %s\n", strings.Join(next, "\n  "))
}

// readPrevious returns the drop-in that is about to be replaced, if any.
func (c *snmpdConfig) readPrevious() (string, error) {
	info, err := os.Lstat(c.output)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err == nil && !info.Mode().IsRegular() {
		return "", fmt.Errorf("--output: %s is not a plain file", c.output)
	}
	text, err := os.ReadFile(c.output)
	if err != nil {
		return "", fmt.Errorf("--output: %w", err)
	}
	if len(text) > 0 && !strings.HasPrefix(string(text), snmpdconf.Header) {
		return "", fmt.Errorf("--output: %s was not written by this command, and is left alone; name a new file", c.output)
	}
	return string(text), nil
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

func (c *snmpdConfig) takeSecrets(stdin io.Reader, previous string) (err error) {
	if c.passwordFile == "-" && c.communityFile == "-" {
		return errors.New("only one of --password-file and --community-file can be standard input")
	}
	if c.communityFile != "" {
		if c.dropIn.Community, err = readSecret(stdin, c.communityFile); err != nil {
			return fmt.Errorf("--community-file: %w", err)
		}
	}
	if c.passwordFile != "" {
		if c.dropIn.Password, err = readSecret(stdin, c.passwordFile); err != nil {
			return fmt.Errorf("--password-file: %w", err)
		}
	} else if c.dropIn.Password = snmpdconf.PasswordIn(previous, c.dropIn.User); c.dropIn.Password == "" {
		c.dropIn.Password = rand.Text()
	}
	return nil
}

func readSecret(source io.Reader, path string) (string, error) {
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close()
		source = file
	}
	text, err := io.ReadAll(io.LimitReader(source, 1024))
	secret := strings.TrimRight(string(text), "\r\n")
	if err == nil && secret == "" {
		err = errors.New("it is empty")
	}
	return secret, err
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
			c.dropIn.Bridges = append(c.dropIn.Bridges, b.Name)
		}
	}
	c.dropIn.AgentX, c.dropIn.Subtrees = options.AgentX, catalog.Subtrees(catalog.Options{})
	config := snmpdconf.Running()
	c.dropIn.Services, c.dropIn.SubagentWait = config.Services(), config.SubagentWait()
	return err
}

// writeForSnmpd replaces a file with one that at no time can be read by others than its owner and snmpd.
func writeForSnmpd(path, text string) error {
	file, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)), renameio.WithStaticPermissions(0o600))
	if err != nil {
		return err
	}
	defer func() { _ = file.Cleanup() }()
	if group, err := user.LookupGroup(snmpdGroup); err == nil && os.Geteuid() == 0 {
		id, err := strconv.Atoi(group.Gid)
		if err == nil {
			err = file.Chown(-1, id)
		}
		if err == nil {
			err = file.Chmod(0o640)
		}
		if err != nil {
			return err
		}
	}
	if _, err := file.WriteString(text); err != nil {
		return err
	}
	return file.CloseAtomicallyReplace()
}

package main

import (
	"errors"
	"io"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/google/renameio/v2"
	"github.com/spf13/cobra"

	"bridgemibd/internal/support/textfile"
)

// snmpdGroup is the group as which Debian's snmpd reads its files again. Red Hat's stays root.
const snmpdGroup = "Debian-snmp"

// readSecret takes a file as an editor has saved it: no manager would be given the blanks around the secret.
func readSecret(command *cobra.Command, path string) (string, error) {
	source := command.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close()
		source = file
	}
	contents, err := io.ReadAll(io.LimitReader(source, 1024))
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(contents)
	secret := strings.TrimSpace(text)
	if secret != "" && secret != strings.Trim(text, "\n") {
		warn(command, "the blanks around the secret in %s are left out", path)
	}
	if err == nil && secret == "" {
		err = errors.New("it is empty")
	}
	return secret, err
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

// Package service reads the environment file that gives the installed service its flags.
package service

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Variable holds the flags.
const Variable = "BRIDGEMIBD_OPTIONS"

// StateDir is where the store is unless a flag says otherwise.
const StateDir = "/var/lib/bridgemibd"

// installedPath is set by the linker, for an installation that keeps the file elsewhere.
var installedPath string

// Paths returns where the file may be: with this installation, or where Debian and Red Hat keep it.
func Paths() []string {
	const usual = "/etc/default/bridgemibd"
	paths := []string{cmp.Or(installedPath, usual), "/etc/sysconfig/bridgemibd"}
	if program, err := os.Executable(); err == nil {
		if beside := filepath.Join(filepath.Dir(filepath.Dir(program)), usual); isFile(beside) {
			return []string{beside}
		}
	}
	return paths
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// Environment is the service's environment file.
type Environment struct {
	Path string
	// Value is that of Variable, and Flags its words.
	Value string
	Flags []string
	// Plain is set if Variable is assigned once, as one line in double quotes, and Wide if the file is UTF-16.
	Plain, Wide bool
	// Doubts tell of flags in the file that do not count.
	Doubts []string
}

// maxSize is far above any list of flags.
const maxSize = 1 << 20

// Read reads the first of the files that exists. If none does, there are no flags.
func Read(paths []string) (Environment, error) {
	for _, path := range paths {
		contents, err := readAtMost(path, maxSize)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		environment := Environment{Path: path}
		if err == nil {
			environment, err = parse(path, contents)
		}
		if err != nil {
			err = fmt.Errorf("cannot read the service's flags from %s: %w", path, err)
		}
		return environment, err
	}
	return Environment{Path: paths[0]}, nil
}

func readAtMost(path string, limit int64) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > limit {
		return nil, fmt.Errorf("it is larger than %d bytes", limit)
	}
	return os.ReadFile(path)
}

// Inherited returns the flags that the service's own environment has in place of the file's, as from a drop-in of
// the unit. systemd has read the file too, so a difference means that only where it cannot have misread it.
func (e Environment) Inherited() (flags []string, overridden bool) {
	value, set := os.LookupEnv(Variable)
	flags = split(value)
	if e.Plain {
		return flags, set && !slices.Equal(flags, e.Flags)
	}
	return flags, len(e.Flags) == 0 && len(flags) > 0 && strings.HasPrefix(flags[0], "-")
}

// split makes words as systemd does of $VARIABLE in a command line.
func split(value string) (words []string) {
	var word []rune
	var quote rune
	inWord := false
	for _, r := range value + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote, inWord = r, true
		case quote != 0 || !strings.ContainsRune(" \t\r\n", r):
			word, inWord = append(word, r), true
		case inWord:
			words, word, inWord = append(words, string(word)), nil, false
		}
	}
	return words
}

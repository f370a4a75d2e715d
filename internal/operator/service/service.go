// Package service reads the environment file that gives the installed service its flags.
package service

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

// Variable holds the flags.
const Variable = "BRIDGEMIBD_OPTIONS"

// StateDir is where the store is unless a flag says otherwise.
const StateDir = "/var/lib/bridgemibd"

// Paths are where Debian and Red Hat keep the file.
var Paths = []string{"/etc/default/bridgemibd", "/etc/sysconfig/bridgemibd"}

// Environment is the service's environment file.
type Environment struct {
	Path string
	// Value is that of Variable, and Flags its words.
	Value string
	Flags []string
	// Plain is set if Variable is assigned once, as one line in double quotes.
	Plain bool
}

// assignment follows systemd.exec(5): quotes and backslashes carry a value over the end of a line.
var assignment = regexp.MustCompile(`(?m)^[ \t]*` + Variable + `[ \t]*=[ \t]*((?:"(?:[^"\\]|\\[\s\S])*"|'[^']*'|\\[\s\S]|[^\n\\])*)`)

// Read reads the first of the files that exists. If none does, there are no flags.
func Read(paths []string) (Environment, error) {
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err == nil {
			return parse(path, string(text)), nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			return Environment{Path: path}, fmt.Errorf("cannot read the service's flags: %w", err)
		}
	}
	return Environment{Path: paths[0]}, nil
}

func parse(path, text string) Environment {
	environment := Environment{Path: path}
	matches := assignment.FindAllStringSubmatch(text, -1)
	if len(matches) == 0 {
		return environment
	}
	line, value := matches[len(matches)-1][0], strings.TrimSpace(matches[len(matches)-1][1])
	if len(value) >= 2 && strings.ContainsAny(value[:1], `"'`) && value[len(value)-1] == value[0] {
		value = value[1 : len(value)-1]
	}
	environment.Plain = len(matches) == 1 && line == Variable+`="`+value+`"` && !strings.Contains(value, "\n")
	environment.Value = strings.NewReplacer("\\\n", "", `\"`, `"`, `\\`, `\`).Replace(value)
	environment.Flags = split(environment.Value)
	return environment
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

package service

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"bridgemibd/internal/support/textfile"
)

// assignment takes what systemd and the shell do. Quotes and backslashes carry a value over the end of a line.
var assignment = regexp.MustCompile(`^(?:export[ \t]+)?(\w+)[ \t]*(\+?)=[ \t]*("(?:[^"\\]|\\[\s\S])*"|'[^']*')?((?:\\[\s\S]|[^\n\\])*)`)

var (
	// trailer is a comment, or a shell's semicolon, after a value.
	trailer   = regexp.MustCompile(`(^|[ \t;])[ \t;]*#.*$|;[ \t]*export[ \t].*$|[ \t;]+$`)
	reference = regexp.MustCompile(`\$(\w+|\{\w+(:?-)?\})`)
	misspelt  = regexp.MustCompile(`(?i)^bridge_?mibd?_?(options?|opts|args|flags)$`)
	unescape  = strings.NewReplacer("\\\n", "", `\"`, `"`, `\\`, `\`)
)

// typographic are what word processors and web pages put in place of quotes and hyphens.
const typographic = "“”„‘’‚«»–—−‐‑"

// parse refuses a file that holds flags in a way that would lose them.
func parse(path string, contents []byte) (Environment, error) {
	environment := Environment{Path: path, Wide: bytes.ContainsRune(contents, 0)}
	text, err := textfile.Decode(contents)
	if err != nil {
		return environment, err
	}
	text = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "").Replace(text)
	variables, assignments := map[string]string{}, 0
	var unclaimed error
	for rest := text; ; {
		if rest = strings.TrimLeft(rest, " \t\n"); rest == "" {
			break
		}
		number := 1 + strings.Count(text[:len(text)-len(rest)], "\n")
		line, _, _ := strings.Cut(rest, "\n")
		match := assignment.FindStringSubmatch(rest)
		switch {
		case line[0] == '#' || line[0] == ';':
		case match == nil:
			if strings.Contains(line, "--") {
				return environment, fmt.Errorf(`line %d has flags, but does not start with %s=`, number, Variable)
			}
		default:
			name, value := match[1], valueOf(match[3], match[4], variables)
			if line = match[0]; match[2] == "+" {
				value = variables[name] + " " + value
			}
			earlier := variables[name]
			variables[name] = value
			if name == Variable {
				if err := checkValue(match[3], match[4]); err != nil {
					return environment, fmt.Errorf("line %d: %w", number, err)
				}
				if lost := slices.DeleteFunc(split(earlier), func(word string) bool { return slices.Contains(split(value), word) }); len(lost) > 0 {
					environment.Doubts = append(environment.Doubts, fmt.Sprintf("line %d replaces an earlier line, so %q does not count", number, strings.Join(lost, " ")))
				}
				assignments++
				environment.Plain = assignments == 1 && match[0] == Variable+`="`+value+`"` && !strings.Contains(value, "\n") &&
					bytes.Contains(append([]byte("\n"), contents...), []byte("\n"+match[0]+"\n"))
			} else if strings.Contains(value, "--") && !strings.Contains(text, "$"+name) && !strings.Contains(text, "${"+name) {
				unclaimed = fmt.Errorf("line %d gives flags to %s; the variable is named %s", number, name, Variable)
				if environment.Doubts = append(environment.Doubts, unclaimed.Error()); misspelt.MatchString(name) {
					return environment, unclaimed
				}
			}
		}
		rest = rest[len(line):]
	}
	if assignments == 0 {
		return environment, unclaimed
	}
	environment.Value = variables[Variable]
	environment.Flags = split(environment.Value)
	return environment, nil
}

// valueOf joins the quoted start of a value, if it has one, and the rest of its line.
func valueOf(quoted, bare string, variables map[string]string) string {
	expand := func(text string) string {
		return reference.ReplaceAllStringFunc(unescape.Replace(text), func(name string) string {
			if value, known := variables[strings.Trim(name, "${}:-")]; known || strings.Trim(name, "${}:-") == Variable {
				return value
			}
			return name
		})
	}
	bare = expand(trailer.ReplaceAllString(bare, ""))
	switch {
	case quoted == "":
		return bare
	case quoted[0] == '"':
		return expand(quoted[1:len(quoted)-1]) + bare
	}
	return quoted[1:len(quoted)-1] + bare
}

func checkValue(quoted, bare string) error {
	bare = trailer.ReplaceAllString(bare, "")
	if at := strings.IndexAny(quoted+bare, typographic); at >= 0 {
		r, _ := utf8.DecodeRuneInString((quoted + bare)[at:])
		return fmt.Errorf(`%q is a typographic quote or dash; type plain " and -- in its place`, r)
	}
	if !utf8.ValidString(quoted + bare) {
		return errors.New("the value is not UTF-8")
	}
	if quoted == "" && strings.IndexAny(bare, `"'`) == 0 || strings.Count(bare, `"`)%2 != 0 {
		return errors.New("a quote is not closed")
	}
	return nil
}

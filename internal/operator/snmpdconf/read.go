package snmpdconf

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

// snmpd's limits on includes.
const (
	maxDepth = 16
	maxFiles = 4096
)

// Line is a directive. Its words may be secrets.
type Line struct {
	File   string
	Number int
	// Token is in lower case.
	Token string
	// Rest is all that follows the token, and Words the same, split.
	Rest  string
	Words []string
}

// Place returns FILE:NUMBER.
func (l Line) Place() string { return fmt.Sprintf("%s:%d", l.File, l.Number) }

// Config is snmpd's configuration, with the includes followed.
type Config struct {
	Lines []Line
	// Main is the file to which lines should be added.
	Main string
	// Unreadable says why files that exist were left out.
	Unreadable []error

	path  []string
	files int
}

// Read reads what an snmpd that was started like this reads.
func Read(start Start) *Config {
	c := &Config{path: start.SearchPath}
	if start.Socket != "" {
		c.Lines = []Line{{Token: "master", Rest: "agentx"}, {Token: "agentxsocket", Rest: start.Socket}}
	}
	if !start.OnlyFiles {
		c.search("snmpd", 0)
		c.Main = filepath.Join(start.SearchPath[0], "snmpd.conf")
		c.search("agentx", 0)
	}
	for _, file := range start.Files {
		c.readFile(file, 0)
		c.Main = file
	}
	for _, text := range start.Lines {
		if line, ok := parseLine(text); ok {
			c.Lines = append(c.Lines, line)
		}
	}
	c.Main = cmp.Or(c.Main, filepath.Join(start.SearchPath[0], "snmpd.conf"))
	return c
}

func (c *Config) search(stem string, depth int) {
	for _, dir := range c.path {
		c.readFile(filepath.Join(dir, stem+".conf"), depth)
		c.readFile(filepath.Join(dir, stem+".local.conf"), depth)
	}
}

func (c *Config) readFile(path string, depth int) {
	if info, err := os.Stat(path); depth > maxDepth || c.files > maxFiles || err == nil && !info.Mode().IsRegular() {
		return
	}
	text, err := os.ReadFile(path)
	if c.failed(err) {
		return
	}
	c.files++
	ours := true
	for index, text := range strings.Split(string(text), "\n") {
		line, ok := parseLine(text)
		if ok && strings.HasPrefix(line.Token, "[") { // names the program that the line, or else the following ones, are for
			forSnmpd := line.Token == "[snmpd]" || line.Token == "[agentx]"
			if line, ok = parseLine(line.Rest); !ok {
				ours = forSnmpd
			}
			ok = ok && forSnmpd
		} else {
			ok = ok && ours
		}
		if line.File, line.Number = path, index+1; ok && line.Rest != "" {
			c.Lines = append(c.Lines, line)
			c.include(line, depth+1)
		}
	}
}

func (c *Config) failed(err error) bool {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		c.Unreadable = append(c.Unreadable, err)
	}
	return err != nil
}

func parseLine(text string) (Line, bool) {
	words := splitWords(text)
	if len(words) == 0 {
		return Line{}, false
	}
	line := Line{Token: strings.ToLower(words[0]), Words: words[1:]}
	if text = strings.Trim(text, blanks); len(words) > 1 {
		line.Rest = strings.TrimLeft(text[max(strings.IndexAny(text, blanks), 0):], blanks)
	}
	return line, true
}

func (c *Config) include(line Line, depth int) {
	switch line.Token {
	case "includefile":
		c.readFile(within(filepath.Dir(line.File), line.Rest), depth)
	case "includesearch":
		c.search(strings.TrimSuffix(line.Rest, ".conf"), depth)
	case "includedir":
		dir, err := os.Open(line.Rest)
		if c.failed(err) {
			return
		}
		defer dir.Close()
		names, err := dir.Readdirnames(0) // snmpd does not sort them
		c.failed(err)
		for _, name := range names {
			if !strings.HasPrefix(name, ".") && strings.HasSuffix(name, ".conf") {
				c.readFile(filepath.Join(line.Rest, name), depth)
			}
		}
	}
}

func within(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// All returns the lines that have one of the tokens, in snmpd's order.
func (c *Config) All(tokens ...string) (lines []Line) {
	for _, line := range c.Lines {
		if slices.Contains(tokens, line.Token) {
			lines = append(lines, line)
		}
	}
	return lines
}

// Last returns the line that decides a setting, or the zero Line.
func (c *Config) Last(token string) Line {
	if lines := c.All(token); len(lines) > 0 {
		return lines[len(lines)-1]
	}
	return Line{}
}

// Word returns a word by position, or "".
func (l Line) Word(position int) string { return wordAt(l.Words, position) }

func wordAt(words []string, position int) string {
	if position < len(words) {
		return words[position]
	}
	return ""
}

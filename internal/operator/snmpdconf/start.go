package snmpdconf

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"bridgemibd/internal/linux/process"
)

// Start is what snmpd's command line and environment say about its configuration.
type Start struct {
	SearchPath []string
	// Files come from -c, OnlyFiles from -C, Socket from -x, and Lines from --token=value.
	Files     []string
	OnlyFiles bool
	Socket    string
	Lines     []string
}

// optionsWithValue are snmpd's options that take the next word.
const optionsWithValue = "cgIlLmMnpPSuxY"

// StartOf describes a running snmpd, or with nil the distribution's.
func StartOf(snmpd *process.Process) Start {
	if snmpd == nil {
		return parseStart(nil, "", func(string) string { return "" })
	}
	dir, _ := os.Readlink(snmpd.Path("cwd"))
	return parseStart(snmpd.Args[1:], dir, snmpd.Getenv)
}

func parseStart(args []string, dir string, getenv func(string) string) Start {
	start := Start{SearchPath: filepath.SplitList(getenv("SNMPCONFPATH"))}
	if len(start.SearchPath) == 0 {
		libraries, _ := filepath.Glob("/usr/lib/*-linux-*/snmp")
		start.SearchPath = slices.Concat([]string{"/etc/snmp", "/usr/share/snmp", "/usr/lib64/snmp"}, libraries)
		if home := getenv("HOME"); home != "" {
			start.SearchPath = append(start.SearchPath, filepath.Join(home, ".snmp"))
		}
		start.SearchPath = append(start.SearchPath, filepath.SplitList(cmp.Or(getenv("SNMP_PERSISTENT_DIR"), "/var/lib/snmp:/var/lib/net-snmp"))...)
	}
	for at := 0; at < len(args); at++ {
		if setting, long := strings.CutPrefix(args[at], "--"); long {
			start.Lines = append(start.Lines, strings.Replace(setting, "=", " ", 1))
			continue
		}
		letters, short := strings.CutPrefix(args[at], "-")
		for ; short && letters != "" && letters[0] != 'D'; letters = letters[1:] { // the rest of -D is its value
			start.OnlyFiles = start.OnlyFiles || letters[0] == 'C'
			if !strings.Contains(optionsWithValue, letters[:1]) {
				continue
			}
			value := letters[1:]
			if value == "" {
				at++
				value = wordAt(args, at)
			}
			start.takeOption(letters[0], value, dir)
			break
		}
	}
	return start
}

func (s *Start) takeOption(letter byte, value, dir string) {
	switch letter {
	case 'x':
		s.Socket = value
	case 'c':
		s.Files = nil
		for file := range strings.SplitSeq(strings.TrimPrefix(value, "-"), ",") {
			s.Files = append(s.Files, within(dir, file))
		}
	}
}

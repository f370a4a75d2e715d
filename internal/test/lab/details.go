package lab

import (
	"regexp"
	"slices"
	"strings"
)

// running matches what changes by itself in iproute2's output.
var running = regexp.MustCompile(`\w+_timer +[\d.]+|topology_change\w* \d|config_pending \d|refcnt \d+|[RT]X: \d+ bytes \d+ packets`)

// Details returns all that iproute2 can tell of the namespace's links, VLANs, addresses, groups and queues, less timers.
// Each line stands for itself, and they are sorted.
func (ns *Namespace) Details() (lines []string) {
	ns.t.Helper()
	for _, tool := range [][3]string{
		{"ip", "-details", "link show"},
		{"bridge", "-details -statistics", "vlan show"}, // without statistics the kernel leaves some VLANs out
		{"bridge", "-details", "vlan tunnelshow\nvlan global show\nfdb show\nmdb show"},
		{"tc", "-details", "qdisc show"},
	} {
		cmd := ns.Command(tool[0], strings.Fields(tool[1]+" -batch -")...)
		cmd.Stdin = strings.NewReader(tool[2] + "\n")
		result, err := ns.TryExec(cmd)
		if err != nil || result.Code != 0 {
			ns.t.Fatalf("%s: %v %s", tool[0], err, result.Stderr)
		}
		lines = append(lines, unfold(running.ReplaceAllString(result.Stdout, ""))...)
	}
	slices.Sort(lines)
	return lines
}

var deviceAndVLAN = regexp.MustCompile(`^(\S*) +(\d+(?:-\d+)?)\b`)

// unfold puts the device, and the VLAN if any, before each line that continues another.
func unfold(output string) (lines []string) {
	var device, vlan string
	for line := range strings.Lines(output) {
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		if line[0] != ' ' && line[0] != '\t' {
			device, vlan = words[0], ""
		}
		if match := deviceAndVLAN.FindStringSubmatch(line); match != nil {
			vlan = match[2]
		}
		lines = append(lines, device+" "+vlan+": "+strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == device }), " "))
	}
	return lines
}

package snmpdconf

import (
	"strconv"
	"strings"
)

const (
	// What snmpd assumes, in seconds and repeats.
	defaultTimeout, defaultRetries = 1, 5
	defaultWait                    = defaultTimeout * (defaultRetries + 1)
	// maxTimeout is the most seconds whose microseconds snmpd can count.
	maxTimeout = 2147
)

var unitSeconds = map[string]int{"": 1, "s": 1, "m": 60, "h": 3600, "d": 24 * 3600, "w": 7 * 24 * 3600}

// SubagentWait returns the seconds for which snmpd waits for a subagent's answer, over all its tries.
func (c *Config) SubagentWait() int {
	timeout, retries := defaultTimeout, defaultRetries
	word := strings.ToLower(c.Last("agentxtimeout").Word(0))
	digits := strings.TrimRight(word, "smhdw")
	if count, err := strconv.Atoi(digits); err == nil && count > 0 {
		timeout = min(min(count, maxTimeout)*max(unitSeconds[word[len(digits):]], 1), maxTimeout)
	}
	if count, err := strconv.Atoi(c.Last("agentxretries").Word(0)); err == nil && count >= 0 {
		retries = min(count, maxTimeout)
	}
	return min(timeout*(retries+1), maxTimeout)
}

// timeoutLines make one long try of snmpd's short ones. They hold for every
// subagent, so the whole wait is never shortened.
func timeoutLines(wait int) []string {
	return []string{
		"# Ask a slow subagent only once: snmpd can crash when it repeats a request.",
		"agentXTimeout " + strconv.Itoa(max(wait, defaultWait)),
		"agentXRetries 0",
	}
}

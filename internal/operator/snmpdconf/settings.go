package snmpdconf

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
)

// IsMaster reports whether snmpd listens for subagents.
func (c *Config) IsMaster() bool {
	return slices.Contains([]string{"agentx", "all", "yes", "on", "1"}, c.Last("master").Rest)
}

// Services returns sysServices, or if that is not set the value for a host.
func (c *Config) Services() int {
	if services, err := strconv.Atoi(c.Last("sysservices").Word(0)); err == nil {
		return services
	}
	return HostServices
}

// The places of words in a usmUser line, which snmpd writes to its own file.
const (
	savedEngine = 2
	savedName   = 3
	savedKey    = 7
)

func afterEngine(createUser Line) []string {
	if createUser.Word(0) == "-e" && len(createUser.Words) > 2 {
		return createUser.Words[2:]
	}
	return createUser.Words
}

// HasUser reports whether an SNMPv3 user exists.
func (c *Config) HasUser(name string) bool {
	return slices.ContainsFunc(c.All("createuser"), func(l Line) bool { return wordAt(afterEngine(l), 0) == name }) ||
		slices.ContainsFunc(c.All("usmuser"), func(l Line) bool {
			return l.Word(savedName) == name || strings.EqualFold(l.Word(savedName), "0x"+hex.EncodeToString([]byte(name)))
		})
}

// StaleUser is a user whose password in the configuration does not count, because snmpd has saved the key of another.
type StaleUser struct{ Name, SavedIn string }

// StaleUsers looks at the users that have SHA-256, as a drop-in's do.
func (c *Config) StaleUsers() (stale []StaleUser) {
	for _, saved := range c.All("usmuser") {
		name := saved.Word(savedName)
		engine, err := hex.DecodeString(strings.TrimPrefix(saved.Word(savedEngine), "0x"))
		for _, created := range c.All("createuser") {
			if err != nil || len(created.Words) < 3 || created.Word(0) != name || created.Word(1) != "SHA-256" || !password.MatchString(created.Word(2)) {
				continue
			}
			if userName.MatchString(name) && !strings.EqualFold(saved.Word(savedKey), "0x"+localizedKey(created.Word(2), engine)) {
				stale = append(stale, StaleUser{name, saved.File})
			}
		}
	}
	return stale
}

// localizedKey follows RFC 3414, A.2, with the hash of RFC 7860.
func localizedKey(password string, engine []byte) string {
	const stretched = 1 << 20
	master := sha256.Sum256(bytes.Repeat([]byte(password), stretched/len(password)+1)[:stretched])
	key := sha256.Sum256(slices.Concat(master[:], engine, master[:]))
	return hex.EncodeToString(key[:])
}

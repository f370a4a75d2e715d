package snmpdconf

import (
	"bytes"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"hash"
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
	savedEngine    = 2
	savedName      = 3
	savedDigest    = 6
	savedKey       = 7
	savedCipher    = 8
	savedCipherKey = 9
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

// StaleUsers looks at the users that have one of a drop-in's digests.
func (c *Config) StaleUsers() (stale []StaleUser) {
	digests := map[string]func() hash.Hash{SHA256: sha256.New, SHA1: sha1.New}
	for _, saved := range c.All("usmuser") {
		name := saved.Word(savedName)
		engine, err := hex.DecodeString(strings.TrimPrefix(saved.Word(savedEngine), "0x"))
		for _, created := range c.All("createuser") {
			digest := digests[created.Word(1)]
			if err != nil || created.Word(0) != name || digest == nil || !password.MatchString(created.Word(2)) {
				continue
			}
			if userName.MatchString(name) && !strings.EqualFold(saved.Word(savedKey), "0x"+localizedKey(digest(), created.Word(2), engine)) {
				stale = append(stale, StaleUser{name, saved.File})
			}
		}
	}
	return stale
}

// localizedKey follows RFC 3414, A.2, and RFC 7860.
func localizedKey(digest hash.Hash, password string, engine []byte) string {
	const stretched = 1 << 20
	digest.Write(bytes.Repeat([]byte(password), stretched/len(password)+1)[:stretched])
	master := digest.Sum(nil)
	digest.Reset()
	digest.Write(slices.Concat(master, engine, master))
	return hex.EncodeToString(digest.Sum(nil))
}

// FixedLocation returns the line that makes sysLocation read-only, or the zero Line.
func (c *Config) FixedLocation() Line { return c.Last("syslocation") }

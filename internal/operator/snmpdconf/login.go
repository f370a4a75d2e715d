package snmpdconf

import (
	"cmp"
	"encoding/hex"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// Login is what a manager would send to use a grant. With neither a user nor a community, nobody on this host can try it.
type Login struct {
	User, Community string
	// Line is a community's.
	Line   Line
	source string
	// earlier are the lines of the same community that snmpd tries first.
	earlier []Login
}

// Admits reports whether it is this line that answers a community from an address.
func (l Login) Admits(from netip.Addr) bool {
	return l.covers(from) && !slices.ContainsFunc(l.earlier, func(first Login) bool { return first.covers(from) })
}

// withPrecedence tells each community's line of the earlier ones, and drops those that no request can reach.
func withPrecedence(grants []Grant) []Grant {
	for i := range grants {
		login := &grants[i].Login
		for _, other := range grants[:i] {
			if first := other.Login; login.Community != "" && first.Community == login.Community && first.Line.Place() != login.Line.Place() &&
				strings.HasSuffix(first.Line.Token, "6") == strings.HasSuffix(login.Line.Token, "6") {
				login.earlier = append(login.earlier, first)
			}
		}
	}
	return slices.DeleteFunc(grants, func(g Grant) bool {
		return slices.ContainsFunc(g.Login.earlier, func(first Login) bool {
			return first.source == "" || first.source == "default" || first.source == g.Login.source
		})
	})
}

func (l Login) covers(from netip.Addr) bool {
	switch source := strings.ToLower(l.source); {
	case l.Community == "":
		return true
	case from.Is6() != strings.HasSuffix(l.Line.Token, "6"):
		return false
	case source == "" || source == "default":
		return true
	case source == "localhost":
		return from.IsLoopback()
	}
	base, mask, hasMask := strings.Cut(strings.NewReplacer("[", "", "]", "").Replace(l.source), "/")
	address, err := netip.ParseAddr(base)
	length := address.BitLen()
	if dotted, notDotted := netip.ParseAddr(mask); notDotted == nil {
		length, _ = net.IPMask(dotted.AsSlice()).Size()
	} else if hasMask && err == nil {
		length, err = strconv.Atoi(mask)
	}
	return err == nil && netip.PrefixFrom(address, length).Masked().Contains(from)
}

// Secrets are one way to be an SNMPv3 user: by passwords, or by the keys that snmpd has saved for its engine.
type Secrets struct {
	// Digest and Cipher are spelled as in a createUser line, in capitals and with no hyphen. Each may be empty.
	Digest, Cipher                 string
	DigestPassword, CipherPassword string
	Engine, DigestKey, CipherKey   []byte
}

// savedProtocols are by their OID (RFC 3414, 3826, 7860; the long AES keys are net-snmp's own).
var savedProtocols = map[string]string{
	".1.3.6.1.6.3.10.1.1.2": "MD5", ".1.3.6.1.6.3.10.1.1.3": "SHA", ".1.3.6.1.6.3.10.1.1.4": "SHA224", ".1.3.6.1.6.3.10.1.1.5": "SHA256",
	".1.3.6.1.6.3.10.1.1.6": "SHA384", ".1.3.6.1.6.3.10.1.1.7": "SHA512", ".1.3.6.1.6.3.10.1.2.2": "DES", ".1.3.6.1.6.3.10.1.2.4": "AES",
	".1.3.6.1.4.1.14832.1.3": "AES192", ".1.3.6.1.4.1.14832.1.4": "AES256",
}

// SecretsOf lists the saved keys first, since snmpd prefers them.
func (c *Config) SecretsOf(name string) (all []Secrets) {
	octets := func(word string) []byte {
		if decoded, err := hex.DecodeString(strings.TrimPrefix(word, "0x")); err == nil && strings.HasPrefix(word, "0x") {
			return decoded
		}
		return []byte(word)
	}
	for _, saved := range c.All("usmuser") {
		if string(octets(saved.Word(savedName))) == name {
			all = append(all, Secrets{
				Digest: savedProtocols[saved.Word(savedDigest)], Cipher: savedProtocols[saved.Word(savedCipher)],
				Engine: octets(saved.Word(savedEngine)), DigestKey: octets(saved.Word(savedKey)), CipherKey: octets(saved.Word(savedCipherKey)),
			})
		}
	}
	protocol := func(word string) string { return strings.ReplaceAll(strings.ToUpper(word), "-", "") }
	for _, created := range c.All("createuser") {
		// A user who is given by a key, after -l or -m, can be tried once snmpd has saved that.
		if words := afterEngine(created); wordAt(words, 0) == name && !slices.Contains(words, "-l") && !slices.Contains(words, "-m") {
			all = append(all, Secrets{
				Digest: protocol(wordAt(words, 1)), DigestPassword: wordAt(words, 2),
				Cipher: protocol(wordAt(words, 3)), CipherPassword: cmp.Or(wordAt(words, 4), wordAt(words, 2)),
			})
		}
	}
	return all
}

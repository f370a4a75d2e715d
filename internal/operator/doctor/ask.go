package doctor

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gosnmp/gosnmp"

	"bridgemibd/agentx"
	"bridgemibd/internal/linux/process"
	"bridgemibd/internal/operator/snmpdconf"
)

// managerPatience is how long snmpd has to answer. It ignores a community that it does not know.
const managerPatience = 2 * time.Second

// manager asks the local snmpd what a real one would. It sends only GET, and only to addresses of this host.
type manager struct {
	config  *snmpdconf.Config
	targets []netip.AddrPort
	// listensWidely is set if snmpd has an address that is not loopback's.
	listensWidely bool
}

var errCannotTry = errors.New("it cannot be tried from this host")

func newManager(config *snmpdconf.Config, snmpd *process.Process) manager {
	m, bound := manager{config: config}, snmpd.UDPAddresses()
	// Its other sockets send notifications, and answer nothing.
	configured := strings.Join(snmpd.Args, " ")
	for _, line := range config.All("agentaddress") {
		configured += " " + line.Rest
	}
	bound = slices.DeleteFunc(bound, func(a netip.AddrPort) bool {
		return a.Port() != 161 && !strings.Contains(configured, fmt.Sprint(a.Port()))
	})
	own, _ := net.InterfaceAddrs() // without them only what snmpd has named is tried
	for _, socket := range bound {
		if m.listensWidely = m.listensWidely || !socket.Addr().IsLoopback(); !socket.Addr().IsUnspecified() {
			m.targets = append(m.targets, socket)
			continue
		}
		for _, address := range own {
			if prefix, err := netip.ParsePrefix(address.String()); err == nil && prefix.Addr().Is4() == socket.Addr().Is4() && !prefix.Addr().IsLinkLocalUnicast() {
				m.targets = append(m.targets, netip.AddrPortFrom(prefix.Addr(), socket.Port()))
			}
		}
	}
	return m
}

// sees returns which of some instances lie in objects that snmpd lets a login read.
func (m manager) sees(ctx context.Context, login snmpdconf.Login, snmpContext string, instances []agentx.OID) (seen []bool, err error) {
	at := slices.IndexFunc(m.targets, func(target netip.AddrPort) bool { return login.Admits(target.Addr()) })
	if at < 0 {
		return nil, errCannotTry
	}
	client := func() *gosnmp.GoSNMP {
		return &gosnmp.GoSNMP{Context: ctx, Target: m.targets[at].Addr().String(), Port: m.targets[at].Port(), Timeout: managerPatience}
	}
	if login.Community != "" {
		c := client()
		c.Version, c.Community = gosnmp.Version2c, login.Community
		return get(c, instances)
	}
	err = errCannotTry
	for _, secrets := range m.config.SecretsOf(login.User) {
		if c := client(); login.User != "" && asUser(c, login.User, secrets) {
			c.ContextName = snmpContext
			if seen, err = get(c, instances); err == nil {
				break
			}
		}
	}
	return seen, err
}

var (
	digests = map[string]gosnmp.SnmpV3AuthProtocol{
		"": gosnmp.NoAuth, "MD5": gosnmp.MD5, "SHA": gosnmp.SHA, "SHA1": gosnmp.SHA,
		"SHA224": gosnmp.SHA224, "SHA256": gosnmp.SHA256, "SHA384": gosnmp.SHA384, "SHA512": gosnmp.SHA512,
	}
	ciphers = map[string]gosnmp.SnmpV3PrivProtocol{
		"": gosnmp.NoPriv, "DES": gosnmp.DES, "AES": gosnmp.AES, "AES128": gosnmp.AES, "AES192": gosnmp.AES192, "AES256": gosnmp.AES256,
	}
)

// asUser takes the highest security level that the user has. It reports false for a protocol that is unknown here.
func asUser(c *gosnmp.GoSNMP, name string, s snmpdconf.Secrets) bool {
	digest, cipher := digests[s.Digest], ciphers[s.Cipher]
	parameters := &gosnmp.UsmSecurityParameters{UserName: name, AuthenticationProtocol: digest, PrivacyProtocol: cipher, AuthoritativeEngineID: string(s.Engine)}
	c.Version, c.SecurityModel, c.SecurityParameters = gosnmp.Version3, gosnmp.UserSecurityModel, parameters
	if digest > gosnmp.NoAuth {
		c.MsgFlags, parameters.AuthenticationPassphrase, parameters.SecretKey = gosnmp.AuthNoPriv, s.DigestPassword, s.DigestKey
	}
	if cipher > gosnmp.NoPriv {
		c.MsgFlags, parameters.PrivacyPassphrase, parameters.PrivacyKey = gosnmp.AuthPriv, s.CipherPassword, s.CipherKey
	}
	return digest != 0 && cipher != 0
}

func get(c *gosnmp.GoSNMP, instances []agentx.OID) (seen []bool, err error) {
	if err := c.Connect(); err != nil {
		return nil, err
	}
	defer c.Close()
	for some := range slices.Chunk(instances, gosnmp.MaxOids) {
		names := make([]string, len(some))
		for i, instance := range some {
			names[i] = "." + instance.String()
		}
		response, err := c.Get(names)
		switch {
		case err != nil:
			return nil, errors.New("snmpd does not accept it") // the library's words could hold a secret
		case response.Error != gosnmp.NoError || len(response.Variables) != len(some):
			return nil, fmt.Errorf("snmpd answers it with %v", response.Error)
		}
		for _, variable := range response.Variables {
			seen = append(seen, variable.Type != gosnmp.NoSuchObject)
		}
	}
	return seen, nil
}

package agentx

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// maxSocketPath is the size of sun_path, less its terminating NUL.
const maxSocketPath = 107

// Address is where a master listens. The zero Address is /var/agentx/master,
// the well-known one (RFC 2741, 8.2.1).
type Address struct {
	path     string
	hostPort string
}

// ParseAddress reads an address as snmpd.conf's agentXSocket spells it: a
// path, unix:PATH or tcp:HOST:PORT, with an IPv6 HOST in brackets.
func ParseAddress(text string) (Address, error) {
	address, err := parseAddress(text)
	if err != nil {
		return Address{}, fmt.Errorf("%q is not an AgentX address: %w; write a path, unix:PATH or tcp:HOST:PORT", text, err)
	}
	return address, nil
}

func parseAddress(text string) (Address, error) {
	transport, rest, found := strings.Cut(text, ":")
	if !found || strings.Contains(transport, "/") {
		return parsePath(text)
	}
	switch strings.ToLower(transport) {
	case "unix":
		return parsePath(rest)
	case "tcp", "tcp6", "tcpv6", "tcpipv6":
		return parseHostPort(rest)
	}
	return Address{}, fmt.Errorf("%q is not a transport for AgentX", transport)
}

func parsePath(path string) (Address, error) {
	switch {
	case path == "":
		return Address{}, errors.New("the path is empty")
	case len(path) > maxSocketPath:
		return Address{}, fmt.Errorf("a socket's path has at most %d bytes", maxSocketPath)
	}
	return Address{path: path}, nil
}

func parseHostPort(text string) (Address, error) {
	host, port, err := net.SplitHostPort(text)
	if err != nil || host == "" {
		return Address{}, errors.New("TCP needs a host and a port, as in tcp:localhost:705 or tcp:[::1]:705")
	}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return Address{}, fmt.Errorf("the port %q is not a number from 1 to 65535", port)
	}
	return Address{hostPort: net.JoinHostPort(host, port)}, nil
}

// Endpoint returns the address as net.Dial takes it: "unix" and a path, or
// "tcp" and a host and port.
func (a Address) Endpoint() (network, address string) {
	switch {
	case a.hostPort != "":
		return "tcp", a.hostPort
	case a.path != "":
		return "unix", a.path
	}
	return "unix", "/var/agentx/master"
}

// String returns a spelling that ParseAddress accepts.
func (a Address) String() string {
	network, address := a.Endpoint()
	if strings.HasPrefix(address, "/") && network == "unix" {
		return address
	}
	return network + ":" + address
}

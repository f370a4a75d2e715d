package lab

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Ports writes a set of ports in the package's notation: {1,3}.
func Ports(ports ...int) string {
	words := make([]string, len(ports))
	for i, port := range slices.Sorted(slices.Values(ports)) {
		words[i] = strconv.Itoa(port)
	}
	return "{" + strings.Join(words, ",") + "}"
}

// PortsIn decodes a PortList (RFC 4363): port 1 is the top bit of the first octet.
func PortsIn(list []byte) []int {
	var ports []int
	for bit := range 8 * len(list) {
		if list[bit/8]&(0x80>>(bit%8)) != 0 {
			ports = append(ports, bit+1)
		}
	}
	return ports
}

// WithPort returns a copy of a PortList with one port's bit set or cleared, longer if it has to be.
func WithPort(list []byte, port int, member bool) []byte {
	octet, mask := (port-1)/8, byte(0x80>>((port-1)%8))
	changed := make([]byte, max(len(list), octet+1))
	copy(changed, list)
	changed[octet] &^= mask
	if member {
		changed[octet] |= mask
	}
	return changed
}

// parsePorts encodes {1,3} as the shortest PortList that is not empty.
func parsePorts(text string) ([]byte, error) {
	list := []byte{0}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("{, }", r) }) {
		port, err := strconv.Atoi(word)
		if err != nil || port < 1 {
			return nil, fmt.Errorf("%q is not a port number", word)
		}
		list = WithPort(list, port, true)
	}
	return list, nil
}

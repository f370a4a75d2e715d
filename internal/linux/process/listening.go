package process

import (
	"encoding/binary"
	"encoding/hex"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
)

// UDPAddresses lists where the process has UDP sockets that are connected to nobody.
func (p Process) UDPAddresses() (addresses []netip.AddrPort) {
	own := map[string]bool{}
	descriptors, _ := os.ReadDir(p.Path("fd"))
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(p.Path("fd/" + descriptor.Name()))
		own[target] = true
	}
	for line := range strings.Lines(p.read("net/udp") + p.read("net/udp6")) {
		const local, remote, inode = 1, 2, 9
		columns := strings.Fields(line)
		if len(columns) <= inode || !own["socket:["+columns[inode]+"]"] || !strings.HasSuffix(columns[remote], ":0000") {
			continue
		}
		// The address is printed as 32-bit numbers, each in the machine's byte order.
		words, port, _ := strings.Cut(columns[local], ":")
		printed, _ := hex.DecodeString(words)
		var octets []byte
		for word := range slices.Chunk(printed[:len(printed)&^3], 4) {
			octets = binary.NativeEndian.AppendUint32(octets, binary.BigEndian.Uint32(word))
		}
		number, err := strconv.ParseUint(port, 16, 16)
		if address, valid := netip.AddrFromSlice(octets); valid && err == nil {
			addresses = append(addresses, netip.AddrPortFrom(address.Unmap(), uint16(number)))
		}
	}
	return addresses
}

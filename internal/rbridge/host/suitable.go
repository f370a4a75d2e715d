// Package host is where the engine meets Linux: the tap, the ports' sockets, and what keeps the bridge from looping.
package host

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// ErrUnsuitable means that the bridge must be changed before it can be an RBridge.
var ErrUnsuitable = errors.New("cannot be an RBridge")

// Suitable says why a bridge cannot be an RBridge.
func Suitable(b *bridge.Bridge) error {
	if b.STP.Mode != bridge.STPOff {
		return fmt.Errorf("%s %w: it runs spanning tree, which TRILL replaces; run \"ip link set %[1]s type bridge stp_state 0\"", b.Name, ErrUnsuitable)
	}
	for _, port := range b.Ports {
		if port.Offloaded {
			return fmt.Errorf("%s %w: a switch chip forwards the frames of %s, so nothing here could keep them from looping", b.Name, ErrUnsuitable, port.Name)
		}
	}
	if b.VLANAware && b.TagType != unix.ETH_P_8021Q {
		return fmt.Errorf("%s %w: its VLANs are 802.1ad, and TRILL's are 802.1Q", b.Name, ErrUnsuitable)
	}
	return nil
}

// Metric is the cost of a port's link (RFC 6325, 4.2.4.4). A port that tells no speed counts as 1 Gb/s.
func Metric(port string) uint32 {
	text, _ := os.ReadFile("/sys/class/net/" + port + "/speed")
	megabits, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || megabits <= 0 {
		megabits = 1000
	}
	return uint32(min(max(20_000_000/megabits, 1), 1<<24-2))
}

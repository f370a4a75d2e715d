package host

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/nft"
)

// Openings holds, by ifIndex, the VLANs whose native frames may pass a port.
type Openings map[int32]bridge.VLANSet

// Equal reports whether they are the same.
func (o Openings) Equal(other Openings) bool { return maps.EqualFunc(o, other, bridge.VLANSet.Equal) }

// Gate keeps native frames from every port and VLAN that is not open. It does so twice over: nftables holds when
// the engine dies or stands still, and the ports' states hold when somebody flushes nftables.
type Gate struct {
	tap *Tap
	// table is in the kernel unless bridge is nil. It was made from bridge and open.
	table  nft.LeasedTable
	bridge *bridge.Bridge
	open   Openings
	// states is what each port's VLANs were last given.
	states map[int32]portStates
}

type portStates struct{ open, blocked bridge.VLANSet }

// NewGate changes nothing yet.
func NewGate(tap *Tap) *Gate { return &Gate{tap: tap} }

// Set opens exactly these VLANs, until the given time. After an error the lease is left to run out.
func (g *Gate) Set(b *bridge.Bridge, open Openings, until time.Time) error {
	if err := g.setStates(b, open); err != nil {
		return errors.Join(err, g.install(b, nil, until))
	}
	if g.bridge != nil && g.open.Equal(open) && sameVLANs(g.bridge, b) && g.table.Renew(until) == nil {
		return nil
	}
	return g.install(b, open, until)
}

func (g *Gate) install(b *bridge.Bridge, open Openings, until time.Time) error {
	g.table, g.bridge = rules(b, g.tap.IfIndex(), open), nil
	if err := g.table.Install(until); err != nil {
		return err
	}
	g.bridge, g.open = b, open
	return nil
}

func sameVLANs(a, b *bridge.Bridge) bool {
	return slices.EqualFunc(a.Ports, b.Ports, func(p, q *bridge.Port) bool { return p.IfIndex == q.IfIndex && VLANsOf(a, p).Equal(VLANsOf(b, q)) })
}

// Tampered reports whether the rules are not as they were installed. The next Set then installs them again.
func (g *Gate) Tampered() bool {
	if g.bridge == nil {
		return false
	}
	if intact, _ := g.table.HasRules(); intact {
		return false
	}
	g.bridge = nil
	return true
}

// Reassert has the next Set write every state again: a VLAN that is deleted and added forwards, and no snapshot need show it.
func (g *Gate) Reassert() {
	for ifIndex, s := range g.states {
		g.states[ifIndex] = portStates{open: s.open}
	}
}

func (g *Gate) setStates(b *bridge.Bridge, open Openings) error {
	before := g.states
	g.states = make(map[int32]portStates, len(b.Ports))
	var failures []error
	for _, port := range b.Ports {
		old, known := before[port.IfIndex]
		members := VLANsOf(b, port).Member
		wanted := portStates{open[port.IfIndex].Intersect(members), members.Minus(open[port.IfIndex])}
		err := setPortState(b, port, b.VLANAware || !wanted.open.IsZero())
		if b.VLANAware && err == nil && (!known || !old.open.Equal(wanted.open) || !old.blocked.Equal(wanted.blocked) || g.bridge == nil || !g.bridge.VLANAware) {
			err = setVLANStates(port.IfIndex, wanted)
		}
		// The addresses that were learned there are now behind whoever forwards instead (RFC 6325, 4.8.3).
		if err == nil && (!known || !old.open.Minus(wanted.open).IsZero()) {
			err = setPort(port.IfIndex, nl.NewRtAttr(unix.IFLA_BRPORT_FLUSH, nil))
		}
		if err == nil {
			g.states[port.IfIndex] = wanted
		} else if !overtaken(err) {
			failures = append(failures, fmt.Errorf("setting the states of %s: %w", port.Name, err))
		}
	}
	return errors.Join(failures...)
}

func setVLANStates(ifIndex int32, s portStates) error {
	if err := setVLANOption(ifIndex, s.blocked, vlanState, byte(bridge.Blocking)); err != nil {
		return err
	}
	return setVLANOption(ifIndex, s.open, vlanState, byte(bridge.Forwarding))
}

// setPortState stands in for per-VLAN states on a bridge that has none. With spanning tree off, the kernel turns
// blocking into forwarding at once. It leaves listening, unless the timer of a port that has just come up still runs,
// and it leaves disabled, unless anything about the device changes.
func setPortState(b *bridge.Bridge, port *bridge.Port, forwards bool) error {
	wanted := bridge.Forwarding
	if !forwards {
		if wanted = bridge.Listening; port.STP.State != wanted && forwardDelayRuns(port) {
			wanted = bridge.Disabled
		}
	}
	if port.STP.State == wanted || !b.Up || !port.Carrier {
		return nil
	}
	return writePortState(port, wanted)
}

func forwardDelayRuns(port *bridge.Port) bool {
	left, _ := os.ReadFile("/sys/class/net/" + port.Name + "/brport/forward_delay_timer")
	return string(left) != "0\n"
}

func writePortState(port *bridge.Port, state bridge.PortState) error {
	return setPort(port.IfIndex, nl.NewRtAttr(unix.IFLA_BRPORT_STATE, []byte{byte(state)}))
}

// Release returns a bridge to plain bridging. b is nil if the bridge is gone, and only its table is left.
func Release(name string, b *bridge.Bridge) error {
	none := emptyTable(name)
	if b == nil {
		if absent, _ := none.Installed(); absent {
			return fmt.Errorf("there is no bridge %s", name)
		}
		return none.Install()
	}
	tap, err := OpenTap(b)
	if err != nil {
		return err
	}
	defer tap.Close()
	for _, port := range b.Ports {
		err := setVLANStates(port.IfIndex, portStates{open: port.Member})
		// Whatever the snapshot says, since it may be older than the engine's last change.
		if err == nil && b.Up && b.STP.Mode == bridge.STPOff {
			err = writePortState(port, bridge.Forwarding)
		}
		if err != nil && !overtaken(err) {
			return fmt.Errorf("opening %s: %w", port.Name, err)
		}
	}
	return none.Install()
}

package host

import (
	"errors"
	"fmt"
	"net"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/forward"
)

const (
	// tapAlias is how the agent knows to leave the tap out of every table.
	tapAlias = "rbridged"
	// tapMTU is the most that a tap takes, so that it limits neither the bridge's MTU nor any frame.
	tapMTU = 65521
	// permanentRouter makes a snooping bridge hand the campus all multicast.
	permanentRouter = 2
)

// A bridge takes the lowest address of its ports as its own, so the tap has the highest.
var tapAddress = net.HardwareAddr{0xfe, 0xff, 0xff, 0xff, 0xff, 0xff}

// ErrTaken means that the bridge has an engine.
var ErrTaken = errors.New("another rbridged runs on it")

// Tap is the port of the bridge behind which the campus lies. It goes at Close or with the process, and the bridge's
// entries for remote addresses with it.
type Tap struct {
	*descriptor
	link   netlink.Link
	master int32
	// vlans only grow, since the kernel cannot delete an address from a VLAN that the tap has left.
	vlans, routed bridge.VLANSet
}

func tapName(b *bridge.Bridge) string { return fmt.Sprint("trill", b.IfIndex) }

// OpenTap makes the bridge's tap, which also keeps other engines away. It is down, and in no bridge yet.
func OpenTap(b *bridge.Bridge) (*Tap, error) {
	fd, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("opening /dev/net/tun: %w; run as root, on a kernel with the tun module", err)
	}
	t := &Tap{master: b.IfIndex}
	request, err := unix.NewIfreq(tapName(b))
	if err == nil {
		request.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI | unix.IFF_TUN_EXCL)
		err = unix.IoctlIfreq(fd, unix.TUNSETIFF, request)
	}
	if errors.Is(err, unix.EBUSY) {
		err = ErrTaken
	} else if err == nil {
		t.link, err = netlink.LinkByName(tapName(b))
	}
	if err != nil {
		_ = unix.Close(fd)
	} else {
		t.descriptor, err = newDescriptor(fd) // only now, since a tap that has no device cannot be waited for
	}
	if err != nil {
		return nil, fmt.Errorf("making the tap %s for %s: %w", tapName(b), b.Name, err)
	}
	return t, nil
}

// IfIndex returns the tap's.
func (t *Tap) IfIndex() int32 { return int32(t.link.Attrs().Index) }

// Join puts the tap in the bridge. The bridge does not learn on it: Entries tells it what lives there.
func (t *Tap) Join() error {
	const noAddresses = 1                                  // IN6_ADDR_GEN_MODE_NONE
	_ = netlink.LinkSetIP6AddrGenMode(t.link, noAddresses) // fails only on a kernel without IPv6
	for _, step := range []func() error{
		func() error { return netlink.LinkSetAlias(t.link, tapAlias) },
		func() error { return netlink.LinkSetHardwareAddr(t.link, tapAddress) },
		func() error { return netlink.LinkSetMTU(t.link, tapMTU) },
		func() error { return netlink.LinkSetMasterByIndex(t.link, int(t.master)) },
		func() error {
			return setPort(t.IfIndex(), nl.NewRtAttr(unix.IFLA_BRPORT_LEARNING, []byte{0}), nl.NewRtAttr(unix.IFLA_BRPORT_MULTICAST_ROUTER, []byte{permanentRouter}))
		},
		func() error { return netlink.LinkSetUp(t.link) },
	} {
		if err := step(); err != nil {
			return fmt.Errorf("putting the tap %s in the bridge: %w", t.link.Attrs().Name, err)
		}
	}
	return nil
}

// Follow makes the tap a tagged member of the bridge's VLANs.
func (t *Tap) Follow(b *bridge.Bridge) error {
	if !b.VLANAware {
		return nil
	}
	wanted := b.OwnVLANs
	for _, port := range b.Ports {
		wanted = wanted.Union(port.Member)
	}
	for _, r := range wanted.Minus(t.vlans).Ranges() {
		var err error
		if r.First == r.Last {
			err = netlink.BridgeVlanAdd(t.link, uint16(r.First), false, false, false, true)
		} else {
			err = netlink.BridgeVlanAddRange(t.link, uint16(r.First), uint16(r.Last), false, false, false, true)
		}
		if err != nil {
			return fmt.Errorf("adding the tap to VLANs %d to %d: %w", r.First, r.Last, err)
		}
	}
	if t.vlans = t.vlans.Union(wanted); b.SnoopsPerVLAN {
		if err := setVLANOption(t.IfIndex(), t.vlans.Minus(t.routed), vlanRouterMode, permanentRouter); err != nil {
			return fmt.Errorf("making the tap a multicast router's port: %w", err)
		}
		t.routed = t.vlans
	}
	return nil
}

// ErrCutOff means that somebody has taken the tap out of the bridge, or down.
var ErrCutOff = errors.New("was taken out of the bridge, or down; tell the network manager to leave it alone")

// Check returns ErrCutOff if that is so.
func (t *Tap) Check() error {
	link, err := netlink.LinkByIndex(int(t.IfIndex()))
	if err == nil && (link.Attrs().MasterIndex != int(t.master) || link.Attrs().Flags&net.FlagUp == 0) {
		return fmt.Errorf("the tap %s %w", t.link.Attrs().Name, ErrCutOff)
	}
	return nil
}

// Read calls handle for each frame from the bridge, as Socket.Read does, until the tap is closed or deleted.
func (t *Tap) Read(handle func(buffer []byte)) error {
	buffer := make([]byte, BufferSize)
	return fmt.Errorf("the tap is gone: %w", t.drain(func() unix.Errno {
		length, errno := t.transfer(unix.SYS_READ, buffer[forward.Headroom:])
		if errno == 0 {
			handle(buffer[:forward.Headroom+length])
		}
		return errno
	}))
}

package host

import (
	"fmt"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/rbridge/stations"
)

// Entries keeps the bridge's entries for remote addresses, which all point at the tap. Were the bridge to learn them
// itself, it would weigh no confidence, know nothing of ESADI, and never hear that an RBridge has gone.
type Entries struct {
	tap     *Tap
	netlink *netlink.Handle
	// installed is by the kernel's VID, which is 0 on a bridge that is not VLAN-aware.
	installed map[stations.Key]entry
}

type entry struct {
	firm   bool
	serial uint32
}

// NewEntries opens a socket, which Close closes.
func NewEntries(tap *Tap) (*Entries, error) {
	handle, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("opening a netlink socket: %w", err)
	}
	return &Entries{tap: tap, netlink: handle, installed: map[stations.Key]entry{}}, nil
}

// Close leaves the entries, which go with the tap.
func (e *Entries) Close() { e.netlink.Close() }

// Set makes the entries those of the rows. It never replaces a static entry. It returns the last error; call it again then.
func (e *Entries) Set(rows map[stations.Key]stations.Row, vlanAware bool) (failure error) {
	wanted := make(map[stations.Key]entry, len(rows))
	for key, row := range rows {
		if !vlanAware {
			key.VLAN = 0
		}
		if !row.Shadowed {
			wanted[key] = entry{row.Firm, row.Serial}
		}
	}
	for key, old := range e.installed {
		if now, stays := wanted[key]; !stays || now.firm != old.firm {
			_ = e.netlink.NeighDel(e.request(key)) // it fails, rightly, if the address has moved to a local port
			delete(e.installed, key)
		}
	}
	for key, now := range wanted {
		if old, there := e.installed[key]; there && old == now {
			continue
		}
		// Neither kind ages. Learning on a local port takes over an external entry, and leaves a sticky one.
		request := e.request(key)
		if now.firm {
			request.State, request.Flags = unix.NUD_NOARP, request.Flags|netlink.NTF_STICKY
		} else {
			request.State, request.Flags = unix.NUD_REACHABLE, request.Flags|netlink.NTF_EXT_LEARNED
		}
		if err := e.netlink.NeighSet(request); err != nil {
			failure = fmt.Errorf("telling the bridge of %s: %w", key.Address, err)
		} else {
			e.installed[key] = now
		}
	}
	return failure
}

func (e *Entries) request(key stations.Key) *netlink.Neigh {
	return &netlink.Neigh{
		LinkIndex: int(e.tap.IfIndex()), Family: unix.AF_BRIDGE, Flags: netlink.NTF_MASTER, HardwareAddr: key.Address[:], Vlan: int(key.VLAN),
	}
}

package node

import (
	"math/rand/v2"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// acquiredPriority is that of a nickname that was not configured.
const acquiredPriority = 0x40

// nicknames is the state of RFC 6325, 3.7.3, as RFC 7780 corrects it in section 4.
type nicknames struct {
	// held has the configured ones first.
	held   []wire.NicknameRecord
	random *rand.Rand
	// acquireAt leaves time to learn which are taken. It is Never from then on.
	acquireAt clock.Time
}

// chooseNicknames gives up those that another holds by a better right, and acquires as many as are then missing.
func (n *Node) chooseNicknames(now clock.Time) {
	var held []wire.NicknameRecord
	var names []bridge.Nickname
	hold := func(record wire.NicknameRecord) {
		if len(held) < int(n.config.NicknameCount) && !slices.Contains(names, record.Name) && !n.isOutranked(record) {
			held, names = append(held, record), append(names, record.Name)
		}
	}
	for _, record := range n.config.Nicknames {
		hold(record)
	}
	for _, record := range n.held {
		if record.Priority&bridge.ConfiguredNickname == 0 {
			hold(n.acquired(record.Name))
		}
	}
	if missing := int(n.config.NicknameCount) - len(held); missing > 0 && n.acquireAt == clock.Never {
		for _, name := range n.freeNicknames(missing, names) {
			hold(n.acquired(name))
		}
	}
	if slices.Equal(held, n.held) {
		return
	}
	n.held, n.shared.Nicknames, n.stale = held, names, true
	n.describe.Request(now)
	for _, p := range n.ports {
		p.Refresh(now)
		p.reappoint = true
	}
}

func (n *Node) acquired(name bridge.Nickname) wire.NicknameRecord {
	return wire.NicknameRecord{Name: name, Priority: acquiredPriority, TreePriority: n.config.TreePriority}
}

func (n *Node) isOutranked(record wire.NicknameRecord) bool {
	self := n.options.System.Node(0)
	rival, claimed := n.campus.Claims[record.Name]
	return claimed && rival.Holder.ID != self && (rival.Priority > record.Priority || rival.Priority == record.Priority && rival.Holder.ID > self)
}

// freeNicknames draws evenly from those that no LSP names, and if they run out, from those of RBridges that are cut off.
func (n *Node) freeNicknames(count int, ours []bridge.Nickname) (free []bridge.Nickname) {
	named := map[bridge.Nickname]bool{}
	for _, node := range n.campus.Nodes {
		for _, record := range node.Nicknames {
			named[record.Name] = true
		}
	}
	take := func(name bridge.Nickname, evenIfNamed bool) {
		if _, claimed := n.campus.Claims[name]; !claimed && (evenIfNamed || !named[name]) && !slices.Contains(ours, name) && !slices.Contains(free, name) {
			free = append(free, name)
		}
	}
	for draws := 0; len(free) < count && draws < int(bridge.MaxNickname); draws++ {
		take(1+bridge.Nickname(n.random.IntN(int(bridge.MaxNickname))), false)
	}
	for name := bridge.MaxNickname; len(free) < count && name > 0; name-- {
		take(name, true)
	}
	return free
}

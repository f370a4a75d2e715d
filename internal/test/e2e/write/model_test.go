package write

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"bridgemibd/internal/test/lab"
)

// The model is a switch as docs/writing.md describes it. It shares no code with the product.

const (
	modelPorts = 4
	ownVLAN    = 1 // the one that the bridge device is in

	nameColumn      = "dot1qVlanStaticName"
	egressColumn    = "dot1qVlanStaticEgressPorts"
	forbiddenColumn = "dot1qVlanForbiddenEgressPorts"
	untaggedColumn  = "dot1qVlanStaticUntaggedPorts"
	statusColumn    = "dot1qVlanStaticRowStatus"
	pvidColumn      = "dot1qPvid"
	framesColumn    = "dot1qPortAcceptableFrameTypes"
	costColumn      = "dot1dStpPortPathCost"
)

// portSet has bit n for port n.
type portSet uint

func (s portSet) has(port int) bool { return s&(1<<port) != 0 }

func (s portSet) String() string {
	var ports []int
	for port := range 16 {
		if s.has(port) {
			ports = append(ports, port)
		}
	}
	return lab.Ports(ports...)
}

type modelVLAN struct {
	name                        string
	suspended                   bool
	egress, untagged, forbidden portSet
}

type modelPort struct {
	pvid, lastPVID int // pvid is 0 if untagged frames are dropped
	resting        int // the PVID that returns when its VLAN is in service again
	taggedOnly     bool
	cost           int
}

type model struct {
	vlans map[int]modelVLAN
	ports [modelPorts + 1]modelPort
}

// edit is one varbind. Its column decides which of the values counts.
type edit struct {
	column string
	index  int
	word   string
	number int
	ports  portSet
}

func (e edit) String() string {
	value := e.word
	switch e.column {
	case egressColumn, untaggedColumn, forbiddenColumn:
		value = e.ports.String()
	case pvidColumn, costColumn:
		value = fmt.Sprint(e.number)
	}
	return fmt.Sprintf("%s.%d=%s", e.column, e.index, value)
}

type request []edit

func (r request) find(column string, index int) (edit, bool) {
	i := slices.IndexFunc(r, func(e edit) bool { return e.column == column && e.index == index })
	if i < 0 {
		return edit{}, false
	}
	return r[i], true
}

func newModel(cost int) model {
	const all = 1<<(modelPorts+1) - 2
	m := model{vlans: map[int]modelVLAN{ownVLAN: {egress: all, untagged: all}}}
	for port := 1; port <= modelPorts; port++ {
		m.ports[port] = modelPort{pvid: ownVLAN, lastPVID: ownVLAN, cost: cost}
	}
	return m
}

// apply returns the switch after a SET, or false if the SET must be refused.
func (m model) apply(r request) (model, bool) {
	next := model{maps.Clone(m.vlans), m.ports}
	for _, e := range r {
		if first, _ := r.find(e.column, e.index); first != e {
			return m, false
		}
	}
	if !next.applyStatus(m, r) || !next.applyColumns(m, r) {
		return m, false
	}
	for port := 1; port <= modelPorts; port++ {
		if !next.applyPort(m, r, port) {
			return m, false
		}
	}
	for vid, v := range next.vlans {
		if _, named := r.find(untaggedColumn, vid); named && v.untagged&^v.egress != 0 || v.egress&v.forbidden != 0 {
			return m, false
		}
	}
	return next, true
}

func (m *model) applyStatus(before model, r request) bool {
	for _, e := range r {
		if e.column != statusColumn {
			continue
		}
		v, exists := before.vlans[e.index]
		creates := e.word == "createAndGo" || e.word == "createAndWait"
		v.suspended = e.word == "notInService" || e.word == "createAndWait"
		switch {
		case e.index == ownVLAN && e.word != "active", e.word == "notReady":
			return false
		case e.word == "destroy":
			delete(m.vlans, e.index)
		case creates == exists:
			return false
		default:
			m.vlans[e.index] = v
		}
	}
	return true
}

func (m *model) applyColumns(before model, r request) bool {
	for _, e := range r {
		v, exists := m.vlans[e.index]
		switch e.column {
		case nameColumn:
			v.name = e.word
		case egressColumn:
			v.egress = e.ports
			if _, named := r.find(untaggedColumn, e.index); !named {
				v.untagged &= v.egress
			}
		case untaggedColumn:
			v.untagged = e.ports
		case forbiddenColumn:
			v.forbidden = e.ports
		default:
			continue
		}
		if _, existed := before.vlans[e.index]; existed && !exists {
			continue // RFC 2579: with destroy, the other columns are irrelevant
		}
		if !exists || e.ports>>(modelPorts+1) != 0 {
			return false
		}
		m.vlans[e.index] = v
	}
	return true
}

func (m *model) applyPort(before model, r request, port int) bool {
	p := &m.ports[port]
	if e, ok := r.find(costColumn, port); ok {
		if p.cost = e.number; p.cost < 1 || p.cost > 65535 {
			return false
		}
	}
	frames, framesSet := r.find(framesColumn, port)
	if framesSet {
		p.taggedOnly, p.lastPVID = frames.word == "admitOnlyVlanTagged", before.shownPVID(port)
	}
	candidates := []int{p.pvid, p.resting}
	if framesSet {
		candidates = []int{p.lastPVID, p.resting}
	}
	if e, ok := r.find(pvidColumn, port); ok {
		writtenBack := p.taggedOnly && p.pvid == 0 && e.number == before.shownPVID(port)
		if _, exists := m.vlans[e.number]; !exists || !writtenBack && !m.join(r, port, e.number) {
			return false
		}
		candidates, p.lastPVID = []int{e.number}, e.number
	}
	home := m.vlans[cmp.Or(p.pvid, p.resting)]
	rests := home.suspended && home.egress.has(port)
	if untagged := m.untaggedIn(port); len(untagged) == 1 && (framesSet || !rests && m.membership(port) != before.membership(port)) {
		candidates = append(candidates, untagged[0])
	}
	p.pvid, p.resting = 0, cmp.Or(p.pvid, p.resting)
	if i := slices.IndexFunc(candidates, func(vid int) bool { return m.carries(port, vid) }); i >= 0 && !p.taggedOnly {
		p.pvid, p.lastPVID = candidates[i], candidates[i]
	}
	if p.pvid != 0 || p.taggedOnly || !m.vlans[p.resting].egress.has(port) {
		p.resting = 0
	}
	return p.pvid != 0 || p.taggedOnly || !framesSet
}

// join makes a port a member of its PVID's VLAN, unless the same SET says otherwise.
func (m *model) join(r request, port, vid int) bool {
	v, exists := m.vlans[vid]
	if !exists || v.suspended {
		return false
	}
	if v.egress.has(port) {
		return true
	}
	if _, named := r.find(egressColumn, vid); named {
		return false
	}
	v.egress |= 1 << port
	if _, named := r.find(untaggedColumn, vid); !named {
		v.untagged |= 1 << port
	}
	m.vlans[vid] = v
	return true
}

func (m model) carries(port, vid int) bool {
	return m.vlans[vid].egress.has(port) && !m.vlans[vid].suspended
}

func (m model) untaggedIn(port int) (vids []int) {
	for vid, v := range m.vlans {
		if m.carries(port, vid) && v.untagged.has(port) {
			vids = append(vids, vid)
		}
	}
	return vids
}

func (m model) shownPVID(port int) int {
	if _, exists := m.vlans[m.ports[port].lastPVID]; exists {
		return m.ports[port].lastPVID
	}
	return 1
}

// membership is a port's VLANs without its PVID.
func (m model) membership(port int) string {
	m.ports[port].pvid = 0
	return m.kernelVLANs(port)
}

// kernelVLANs is what `bridge vlan show` must say of a port.
func (m model) kernelVLANs(port int) string {
	var list lab.Memberships
	for _, vid := range slices.Sorted(maps.Keys(m.vlans)) {
		if m.carries(port, vid) {
			list = append(list, lab.Membership{VID: vid, PVID: m.ports[port].pvid == vid, Untagged: m.vlans[vid].untagged.has(port)})
		}
	}
	return list.String()
}

// vlanRows is what a walk of dot1qVlanStaticTable must give.
func (m model) vlanRows() (lines []string) {
	for vid, v := range m.vlans {
		status := "active"
		if v.suspended {
			status = "notInService"
		}
		for _, e := range []edit{
			{column: nameColumn, word: cmp.Or(v.name, fmt.Sprint("VLAN", vid))},
			{column: egressColumn, ports: v.egress},
			{column: forbiddenColumn, ports: v.forbidden},
			{column: untaggedColumn, ports: v.untagged},
			{column: statusColumn, word: status},
		} {
			e.index = vid
			lines = append(lines, e.String())
		}
	}
	return lines
}

// portCells is what a GET of the ports' columns must give.
func (m model) portCells() (lines []string) {
	for port := 1; port <= modelPorts; port++ {
		frames := "admitAll"
		if m.ports[port].pvid == 0 {
			frames = "admitOnlyVlanTagged"
		}
		lines = append(lines,
			edit{column: pvidColumn, index: port, number: m.shownPVID(port)}.String(),
			edit{column: framesColumn, index: port, word: frames}.String(),
			edit{column: costColumn, index: port, number: m.ports[port].cost}.String())
	}
	return lines
}

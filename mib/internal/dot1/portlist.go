package dot1

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// PortList is a bitmap in which the first octet's top bit is port 1 (RFC 4363).
type PortList []byte

// ListPorts returns the ports that pass a test. The list always covers the
// highest port, because managers index into it without looking at its length.
func ListPorts(b *bridge.Bridge, in func(*bridge.Port) bool) PortList {
	highest := 1
	if len(b.Ports) > 0 {
		highest = int(b.Ports[len(b.Ports)-1].Number)
	}
	octets := (highest + 7) / 8
	if b.Manner.PadsPortLists {
		octets++
	}
	list := make(PortList, octets)
	for _, port := range b.Ports {
		if in(port) {
			list[(port.Number-1)/8] |= 0x80 >> ((port.Number - 1) % 8)
		}
	}
	return list
}

func (l PortList) numbers() iter.Seq[int] {
	return func(yield func(int) bool) {
		for bit := range len(l) * 8 {
			if l[bit/8]&(0x80>>(bit%8)) != 0 && !yield(bit+1) {
				return
			}
		}
	}
}

// exactly returns the listed ports, and refuses a list that names one which does not exist.
func (l PortList) exactly(b *bridge.Bridge) (bridge.PortNames, error) {
	names, missing := l.resolve(b)
	if missing != 0 {
		return nil, fmt.Errorf("%s has no port %d", b.Name, missing)
	}
	return names, nil
}

func (l PortList) resolve(b *bridge.Bridge) (names bridge.PortNames, missing int) {
	names = bridge.PortNames{}
	for number := range l.numbers() {
		if port := b.PortByNumber(bridge.PortNumber(number)); port != nil && int(port.Number) == number {
			names[port.Name] = true
		} else if missing == 0 {
			missing = number
		}
	}
	return names, missing
}

var portList = mib.Convention[PortList]{
	Append: func(out []byte, list PortList) []byte { return append(out, list...) },
	Parse:  func(octets []byte) (PortList, error) { return slices.Clone(octets), nil },
	Format: func(octets []byte) string {
		var numbers []string
		for number := range PortList(octets).numbers() {
			numbers = append(numbers, strconv.Itoa(number))
		}
		return "{" + strings.Join(numbers, ",") + "}"
	},
}

// PortListOf declares a PortList from a getter of the whole list.
func PortListOf[R any](subID uint32, name string, get func(*bridge.Bridge, R) PortList) Field[R, PortList] {
	return mib.Octets(subID, name, portList, get)
}

// PortsWhere declares a PortList of the ports that pass a test.
func PortsWhere[R any](subID uint32, name string, in func(*bridge.Bridge, R, *bridge.Port) bool) Field[R, PortList] {
	return PortListOf(subID, name, func(b *bridge.Bridge, row R) PortList {
		return ListPorts(b, func(port *bridge.Port) bool { return in(b, row, port) })
	})
}

// SetPorts returns the setter of a PortList in which every listed port must exist.
func SetPorts[R any](set func(*bridge.Draft, R, bridge.PortNames)) func(*bridge.Draft, R, PortList) error {
	return func(d *bridge.Draft, row R, list PortList) error {
		ports, err := list.exactly(d.Before())
		if err == nil {
			set(d, row, ports)
		}
		return err
	}
}

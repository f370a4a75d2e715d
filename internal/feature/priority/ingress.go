package priority

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/tc"
)

// A filter's cookie is the mark, whether the agent added the port's clsact
// qdisc too, and what the filter does. Later releases must read it.
const (
	cookieMark   = "bmibd"
	cookieLength = len(cookieMark) + 9
)

func (f filter) cookie(madeQdisc bool) []byte {
	cookie := append([]byte(cookieMark), 0, byte(f.role), f.priority)
	if madeQdisc {
		cookie[len(cookieMark)] = 1
	}
	for _, field := range []uint16{f.tagType, f.match, uint16(f.vid)} {
		cookie = binary.BigEndian.AppendUint16(cookie, field)
	}
	return cookie
}

// decodeFilter reports false for a filter that is not the agent's.
func decodeFilter(listed tc.Object) (f filter, madeQdisc, ours bool) {
	if listed.Kind() != "flower" {
		return f, false, false
	}
	actions := tc.AttributesOf(tc.AttributesOf(listed.Attributes[nl.TCA_OPTIONS])[nl.TCA_FLOWER_ACT])
	cookie := tc.AttributesOf(actions[1])[nl.TCA_ACT_COOKIE]
	fields, marked := bytes.CutPrefix(cookie, []byte(cookieMark))
	if !marked || len(cookie) != cookieLength {
		return f, false, false
	}
	return filter{
		slot: slot{uint16(listed.Info >> 16), nl.Swap16(uint16(listed.Info)), listed.Handle},
		role: role(fields[1]), priority: fields[2], tagType: binary.BigEndian.Uint16(fields[3:]),
		match: binary.BigEndian.Uint16(fields[5:]), vid: bridge.VID(binary.BigEndian.Uint16(fields[7:])),
	}, fields[0] == 1, true
}

// ingress is what a port has on its ingress hook.
type ingress struct {
	hasQdisc, madeQdisc bool
	// foreign is set for filters of others, which could end classification before ours, and for a block that other ports share.
	foreign bool
	ours    map[slot]filter
}

func (in ingress) holds(filters []filter) bool {
	return len(in.ours) == len(filters) && !slices.ContainsFunc(filters, func(f filter) bool { return in.ours[f.slot] != f })
}

func readIngress(ifIndex int32) (ingress, error) {
	qdisc, found, err := tc.GetQdisc(ifIndex, tc.ClsactParent)
	if !found {
		return ingress{}, err
	}
	in := ingress{hasQdisc: true, foreign: qdisc.Attributes[nl.TCA_INGRESS_BLOCK] != nil, ours: map[slot]filter{}}
	filters, err := listFilters(ifIndex, tc.IngressParent)
	for _, listed := range filters {
		if f, madeQdisc, ours := decodeFilter(listed); ours {
			in.ours[f.slot], in.madeQdisc = f, madeQdisc
		} else {
			in.foreign = true
		}
	}
	return in, err
}

func listFilters(ifIndex int32, parent uint32) ([]tc.Object, error) {
	listed, err := tc.Execute(unix.RTM_GETTFILTER, unix.NLM_F_DUMP, nl.TcMsg{Ifindex: ifIndex, Parent: parent})
	// Each preference is listed once more, with no handle.
	return slices.DeleteFunc(listed, func(o tc.Object) bool { return o.Handle == 0 }), err
}

func (s slot) header(ifIndex int32) nl.TcMsg {
	return nl.TcMsg{Ifindex: ifIndex, Parent: tc.IngressParent, Handle: s.handle, Info: uint32(s.preference)<<16 | uint32(nl.Swap16(s.protocol))}
}

// writeIngress leaves alone the filters that stay. It adds in order and removes
// in reverse, so that no tagged frame ever meets a filter for untagged ones.
func writeIngress(ifIndex int32, wanted []filter) error {
	live, err := readIngress(ifIndex)
	if err != nil {
		return err
	}
	clsact := nl.TcMsg{Ifindex: ifIndex, Parent: tc.ClsactParent, Handle: tc.ClsactHandle}
	if !live.hasQdisc && len(wanted) > 0 {
		if err := tc.Create(unix.RTM_NEWQDISC, clsact, "sch_ingress", tc.KindAttribute("clsact")); err != nil {
			return err
		}
		live.madeQdisc = true
	}
	// A preference has one protocol, so filters for another type of tag have to go first.
	if len(wanted) > 0 && slices.ContainsFunc(slices.Collect(maps.Values(live.ours)), func(f filter) bool { return f.tagType != wanted[0].tagType }) {
		if err := removeFilters(ifIndex, live.ours); err != nil {
			return err
		}
		clear(live.ours)
	}
	empty := len(live.ours) == 0 || len(wanted) == 0
	for _, f := range wanted {
		if live.ours[f.slot] != f {
			const modules = "cls_flower, act_gact, act_skbedit, act_vlan and act_pedit"
			if err = tc.Create(unix.RTM_NEWTFILTER, f.header(ifIndex), modules, tc.KindAttribute("flower"), f.options(f.cookie(live.madeQdisc))); err != nil {
				break
			}
		}
		delete(live.ours, f.slot)
		empty = false
	}
	if err == nil {
		err = removeFilters(ifIndex, live.ours)
	}
	if empty && live.madeQdisc && !live.foreign {
		if others, listErr := listFilters(ifIndex, tc.EgressParent); listErr == nil && len(others) == 0 {
			err = cmp.Or(err, tc.Command(unix.RTM_DELQDISC, 0, clsact))
		}
	}
	return err
}

func removeFilters(ifIndex int32, filters map[slot]filter) error {
	for _, s := range slices.SortedFunc(maps.Keys(filters), func(a, b slot) int { return cmp.Compare(b.preference, a.preference) }) {
		if err := tc.Command(unix.RTM_DELTFILTER, 0, s.header(ifIndex), tc.KindAttribute("flower")); err != nil {
			return err
		}
	}
	return nil
}

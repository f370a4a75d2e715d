package priority

import (
	"encoding/binary"
	"slices"

	"github.com/vishvananda/netlink/nl"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/release"
)

// Verdicts and VLAN operations from the kernel's pkt_cls.h and tc_vlan.h.
const (
	nextFilter = -1 // TC_ACT_UNSPEC
	accept     = 0  // TC_ACT_OK
	nextAction = 3  // TC_ACT_PIPE

	popTag, pushTag, modifyTag = 1, 2, 3
)

// action writes one action with the given verdict.
type action func(parent *nl.RtAttr, verdict int32)

// options returns the filter in flower's terms, with a cookie on its first action.
func (f filter) options(cookie []byte) *nl.RtAttr {
	options := nl.NewRtAttr(nl.TCA_OPTIONS, nil)
	options.AddRtAttr(nl.TCA_FLOWER_FLAGS, nl.Uint32Attr(nl.TCA_CLS_FLAGS_SKIP_HW))
	var actions []action
	verdict := int32(accept)
	switch f.role {
	case regenerate:
		options.AddRtAttr(nl.TCA_FLOWER_KEY_ETH_TYPE, bigEndian16(f.tagType))
		options.AddRtAttr(nl.TCA_FLOWER_KEY_VLAN_PRIO, []byte{uint8(f.match)})
		actions, verdict = []action{setPriority(f.priority)}, nextFilter
		if uint16(f.priority) != f.match {
			// The kernel holds a received tag outside the frame, where only an action that also
			// overwrites the VID reaches it. A second tag pushes it back into the frame for a moment.
			actions = append(actions, vlan(pushTag, f.tagType, 0, nil), rewriteTagPriority(f.priority), vlan(popTag, 0, 0, nil))
		}
	case classifyPriorityTagged:
		options.AddRtAttr(nl.TCA_FLOWER_KEY_ETH_TYPE, bigEndian16(f.tagType))
		options.AddRtAttr(nl.TCA_FLOWER_KEY_VLAN_ID, nl.Uint16Attr(0))
		options.AddRtAttr(nl.TCA_FLOWER_KEY_VLAN_ETH_TYPE, bigEndian16(f.match))
		actions = []action{vlan(modifyTag, f.tagType, f.vid, nil)}
	case passTagged:
		actions = []action{nothing}
	case tagUntagged:
		actions = []action{setPriority(f.priority), vlan(pushTag, f.tagType, f.vid, &f.priority)}
	case prioritiseUntagged:
		actions = []action{setPriority(f.priority)}
	}
	list := options.AddRtAttr(nl.TCA_FLOWER_ACT, nil)
	for i, write := range actions {
		entry := list.AddRtAttr(i+1, nil)
		if i == len(actions)-1 {
			write(entry, verdict)
		} else {
			write(entry, nextAction)
		}
		if i == 0 {
			entry.AddRtAttr(nl.TCA_ACT_COOKIE, cookie)
		}
	}
	return options
}

// modules names the kernel's modules that options needs.
func (f filter) modules() []string {
	actions := []string{"act_skbedit"}
	switch {
	case f.role == regenerate && uint16(f.priority) != f.match:
		actions = append(actions, "act_vlan", "act_pedit")
	case f.role == tagUntagged:
		actions = append(actions, "act_vlan")
	case f.role == classifyPriorityTagged:
		actions = []string{"act_vlan"}
	case f.role == passTagged:
		actions = []string{"act_gact"}
	}
	return append(actions, "sch_ingress", "cls_flower")
}

// lackingModules names those that the filters need, and that the kernel is known to be without.
func lackingModules(filters []filter) (modules []string) {
	for _, f := range filters {
		modules = append(modules, f.modules()...)
	}
	slices.Sort(modules)
	return slices.DeleteFunc(slices.Compact(modules), func(module string) bool { return !release.Lacks(module) })
}

func actionOptions(parent *nl.RtAttr, kind string) *nl.RtAttr {
	parent.AddRtAttr(nl.TCA_ACT_KIND, nl.ZeroTerminated(kind))
	return parent.AddRtAttr(nl.TCA_ACT_OPTIONS, nil)
}

func nothing(parent *nl.RtAttr, verdict int32) {
	actionOptions(parent, "gact").AddRtAttr(nl.TCA_GACT_PARMS, (&nl.TcGen{Action: verdict}).Serialize())
}

func setPriority(priority uint8) action {
	return func(parent *nl.RtAttr, verdict int32) {
		options := actionOptions(parent, "skbedit")
		options.AddRtAttr(nl.TCA_SKBEDIT_PARMS, (&nl.TcGen{Action: verdict}).Serialize())
		options.AddRtAttr(nl.TCA_SKBEDIT_PRIORITY, nl.Uint32Attr(uint32(priority)))
	}
}

// vlan leaves a modified tag's priority as it is if priority is nil.
func vlan(operation int32, tagType uint16, vid bridge.VID, priority *uint8) action {
	return func(parent *nl.RtAttr, verdict int32) {
		options := actionOptions(parent, "vlan")
		options.AddRtAttr(nl.TCA_VLAN_PARMS, (&nl.TcVlan{TcGen: nl.TcGen{Action: verdict}, Action: operation}).Serialize())
		if operation != popTag {
			options.AddRtAttr(nl.TCA_VLAN_PUSH_VLAN_ID, nl.Uint16Attr(uint16(vid)))
			options.AddRtAttr(nl.TCA_VLAN_PUSH_VLAN_PROTOCOL, bigEndian16(tagType))
		}
		if priority != nil {
			options.AddRtAttr(nl.TCA_VLAN_PUSH_VLAN_PRIORITY, []byte{*priority})
		}
	}
}

// rewriteTagPriority edits the top three bits of the tag that follows the two MAC addresses.
func rewriteTagPriority(priority uint8) action {
	const tagOffset = 12
	return func(parent *nl.RtAttr, verdict int32) {
		edit := nl.TcPedit{
			Sel: nl.TcPeditSel{TcGen: nl.TcGen{Action: verdict}, NKeys: 1},
			Keys: []nl.TcPeditKey{{
				Off:  tagOffset,
				Mask: binary.NativeEndian.Uint32([]byte{0xff, 0xff, 0x1f, 0xff}),
				Val:  binary.NativeEndian.Uint32([]byte{0, 0, priority << 5, 0}),
			}},
			KeysEx: []nl.TcPeditKeyEx{{HeaderType: nl.TCA_PEDIT_KEY_EX_HDR_TYPE_ETH, Cmd: nl.TCA_PEDIT_KEY_EX_CMD_SET}},
		}
		edit.Encode(parent)
	}
}

func bigEndian16(value uint16) []byte { return binary.BigEndian.AppendUint16(nil, value) }

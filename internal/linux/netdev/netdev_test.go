package netdev

import (
	"testing"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

func FuzzDecode(f *testing.F) {
	f.Add(append(make([]byte, unix.SizeofIfInfomsg), nl.NewRtAttr(unix.IFLA_IFNAME, nl.ZeroTerminated("p1")).Serialize()...))
	f.Fuzz(func(t *testing.T, message []byte) {
		if len(message) >= unix.SizeofIfInfomsg && len(decode(message).Name) > len(message) {
			t.Error("the name is longer than the message")
		}
	})
}

func FuzzParseBond(f *testing.F) {
	f.Add("System MAC address: 02:00:00:00:00:01\n\tAggregator ID: 1\n\nSlave Interface: m1\nAggregator ID: 1\ndetails partner lacp pdu:\n    oper key: 15\n")
	f.Fuzz(func(t *testing.T, text string) {
		table := Table{{IfIndex: 2, Name: "bond0"}, {IfIndex: 3, Name: "m1"}}
		a, _ := table.parseBond(table[0], text)
		for _, member := range a.Members {
			if member.Device == nil || member.Attached != 0 && member.Attached != 2 {
				t.Errorf("%q gives %+v", text, member)
			}
		}
	})
}

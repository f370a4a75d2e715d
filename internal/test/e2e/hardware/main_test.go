// Package hardware tests the agent on a simulated switch chip. Expected values come from frames between its hosts.
package hardware

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.BuildEngine(); lab.MainWithChip(m) }

var pdu = rig.PDU

// chipSwitch has every port in VLAN 1. The numbers are those of the bridge's ports.
//
//	swp1 (1) ──┐         ┌── bond0 (4) ── swp4, swp5
//	swp2 (2) ──┼── br0 ──┤
//	swp3 (3) ──┘         └── soft (5, a veth)
type chipSwitch struct {
	*lab.Lab
	chip lab.Chip
	snmp *lab.Client
	// tells is set if the driver tells the bridge what the chip learns.
	tells bool
}

// Starting anything under emulation takes seconds, so the checks share one switch for each manner of driver.
func TestOnAChip(t *testing.T) {
	for notify, manner := range []string{"like DSA", "like mlxsw"} {
		t.Run(manner, func(t *testing.T) {
			s := chipSwitch{Lab: lab.New(t), tells: notify == 1}
			s.AddBridge("br0", "vlan_filtering 1 vlan_stats_enabled 1 vlan_stats_per_port 1")
			s.chip = s.AddChip(5, fmt.Sprint("notify=", notify, " hw_stats=", notify))
			s.Run(`ip link set swp1 master br0
				ip link set swp2 master br0
				ip link set swp3 master br0
				ip link add bond0 up type bond mode balance-xor
				ip link set swp4 down
				ip link set swp5 down
				ip link set swp4 master bond0
				ip link set swp5 master bond0
				ip link set bond0 master br0`)
			s.AddHosts("br0", "soft")
			s.AwaitSysfs("bond0/brport/state", "3")
			s.snmp = s.Start()
			for _, check := range []func(chipSwitch, *testing.T){
				chipSwitch.findsHosts, chipSwitch.countsFrames, chipSwitch.actsOnFrames, chipSwitch.takesBackWhatTheChipRefuses,
				chipSwitch.refusesWhatTheChipBypasses, chipSwitch.readsOnlyForAReader, chipSwitch.keepsWhatItCannotEnforce,
				chipSwitch.cannotKnowOfARefusedAgeingTime, chipSwitch.shutsAPort,
			} {
				check(s, t)
			}
		})
	}
}

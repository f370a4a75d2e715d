package soak

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

var faults = []func(*rig){
	(*rig).restartSnmpd, (*rig).freezeSnmpd, (*rig).overflowNetlink, (*rig).flushFDB,
	(*rig).remakePort, (*rig).remakeBridge, (*rig).fillDisk, (*rig).stepClock,
}

func (r *rig) restartSnmpd() {
	if r.random.IntN(2) == 0 {
		r.Snmpd.Kill()
		r.Snmpd.Start()
	} else {
		r.Snmpd.Restart()
	}
}

func (r *rig) freezeSnmpd() {
	r.Snmpd.Freeze()
	r.learnHosts(100)
	r.remakeBridge() // its context has to be registered with a master that does not answer
	r.Snmpd.Thaw()
}

// overflowNetlink makes more events than the socket holds while the agent
// cannot read them, and then changes that it can learn of only by a dump.
func (r *rig) overflowNetlink() {
	const overflowed = "missed kernel events"
	before := strings.Count(r.Agent.Log(), overflowed)
	r.Agent.Freeze()
	var lines []string
	for range 6 {
		lines = append(lines, "bridge vlan add dev spare vid 2000-4000", "bridge vlan del dev spare vid 2000-4000")
	}
	r.Run(append(lines, fmt.Sprintf("bridge vlan add dev spare vid %d", 100+r.random.IntN(100)))...)
	r.flushFDB()
	r.Agent.Thaw()
	lab.Eventually(r.t, func() error {
		if strings.Count(r.Agent.Log(), overflowed) == before {
			return errors.New("the agent noticed no overflow")
		}
		return nil
	})
}

func (r *rig) flushFDB() {
	r.Run("ip link set br0 type bridge fdb_flush")
	r.learnHosts(200)
}

func (r *rig) learnHosts(count int) {
	frames := make([]lab.Frame, count)
	for i := range frames {
		mac := fmt.Sprintf("06:00:00:00:%02x:%02x", r.random.IntN(4), r.random.IntN(256))
		frames[i] = lab.Frame{Src: mac, Dst: mac, VID: 10 + r.random.IntN(10)}
	}
	r.Host("p3").Send(frames...)
}

func (r *rig) addSpare() {
	r.Run("ip link add spare master br0 up type veth peer name spare-peer", "bridge vlan add dev spare vid 15 pvid untagged")
}

func (r *rig) remakePort() {
	r.Run("ip link del spare")
	r.addSpare()
}

func (r *rig) addSecondBridge() {
	r.AddBridge("br1", "vlan_filtering 1")
	r.Run("ip link add q1 master br1 up type veth peer name q1-peer", fmt.Sprintf("bridge vlan add dev q1 vid %d", 2+r.random.IntN(100)))
}

func (r *rig) remakeBridge() {
	r.Run("ip link del br1", "ip link del q1")
	r.addSecondBridge()
}

// fillDisk lasts until a SET has failed for it.
func (r *rig) fillDisk() {
	const full = "no space left on device"
	filler, before := filepath.Join(r.Agent.StateDir, "filler"), strings.Count(r.Agent.Log(), full)
	lab.Eventually(r.t, func() error {
		// A save that was under way frees a block, so fill again each time.
		if err := r.TryDo(func() error { return appendTo(filler, make([]byte, 1<<20)) }); !errors.Is(err, unix.ENOSPC) {
			return fmt.Errorf("the disk is not full: %w", err)
		}
		if strings.Count(r.Agent.Log(), full) == before {
			return errors.New("no SET has failed")
		}
		return nil
	})
	r.Do(func() error { return os.Remove(filler) })
}

func appendTo(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

func (r *rig) stepClock() {
	step := time.Duration(r.random.IntN(2001)-1000) * time.Hour
	now := unix.NsecToTimeval(time.Now().Add(step).UnixNano())
	if err := unix.Settimeofday(&now); err != nil {
		r.t.Fatal(err)
	}
}

package plain

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

// relayVariable makes this program a bare relay between the tap "relay" and the port that it names.
const relayVariable = "CAMPUS_RELAY"

func relay(port string) {
	tap, errTap := unix.Open("/dev/net/tun", unix.O_RDWR, 0)
	request, _ := unix.NewIfreq("relay")
	request.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
	device, errPort := net.InterfaceByName(port)
	socket, errSocket := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW, 0)
	everyProtocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	if err := errors.Join(errTap, errPort, errSocket, unix.IoctlIfreq(tap, unix.TUNSETIFF, request),
		unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 4<<20),
		unix.Bind(socket, &unix.SockaddrLinklayer{Protocol: everyProtocol, Ifindex: device.Index})); err != nil {
		panic(err)
	}
	pump := func(from, to int) {
		for frame := make([]byte, 1<<16); ; {
			if length, err := unix.Read(from, frame); err == nil {
				_, _ = unix.Write(to, frame[:length]) // a loss shows in the rate
			}
		}
	}
	fmt.Println("relaying")
	go pump(tap, socket)
	pump(socket, tap)
}

// path is ha ── a ── b ── hb, with two engines or two relays between the bridges.
type path struct {
	*rig.Campus
	sender int
}

func newPath(b *testing.B, withEngines bool) path {
	p := path{Campus: rig.New(b, "", "a", "b")}
	p.EngineFlags = nil
	p.Cable(p.Switches[0], p.Switches[1], 1524)
	if withEngines {
		p.Start()
	} else {
		self, _ := os.Executable()
		for i, port := range []string{"ab", "ba"} {
			p.Switches[i].Runf("ip link set %s nomaster", port)
			p.Switches[i].Spawn("env", relayVariable+"="+port, self).AwaitLog("relaying")
			p.Switches[i].Run("ip link set relay master br0 up")
		}
	}
	p.Await("hb", lab.Frame{}, "ha")
	p.Await("ha", lab.Frame{Dst: p.Host("hb").MAC}, "hb")
	hosts := p.Host("ha").Namespace
	ifIndex := hosts.IfIndex("ha")
	hosts.Do(func() (err error) {
		if p.sender, err = unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0); err != nil {
			return err
		}
		return unix.Bind(p.sender, &unix.SockaddrLinklayer{Ifindex: ifIndex})
	})
	b.Cleanup(func() { _ = unix.Close(p.sender) })
	return p
}

// rate sends for a while, with no more under way than the queues hold, and returns the frames a second that reach hb.
func (p path) rate(size int) float64 {
	const window, burst = 512, 128
	to, _ := net.ParseMAC(p.Host("hb").MAC)
	from, _ := net.ParseMAC(p.Host("ha").MAC)
	frame := append(slices.Concat([]byte(to), from, []byte{0x88, 0xb5}), make([]byte, size-14)...)
	delivered := func() int { return p.Switches[1].SysfsInt("hb/statistics/tx_packets") }
	before, began := delivered(), time.Now()
	for sent := 0; time.Since(began) < 500*time.Millisecond; {
		if sent-(delivered()-before) > window-burst {
			time.Sleep(100 * time.Microsecond)
			continue
		}
		for range burst {
			_, _ = unix.Write(p.sender, frame) // a loss shows in the rate
		}
		sent += burst
	}
	return float64(delivered()-before) / time.Since(began).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// BenchmarkForwarding takes turns between engines and relays, so that both meet the same machine.
func BenchmarkForwarding(b *testing.B) {
	engines, relays := newPath(b, true), newPath(b, false)
	for _, size := range []int{60, 1514} {
		var ours, bare, ratios []float64
		for i := range 9 {
			ours, bare = append(ours, engines.rate(size)), append(bare, relays.rate(size))
			ratios = append(ratios, ours[i]/bare[i])
		}
		b.ReportMetric(median(ours), fmt.Sprintf("engine-%d-frames/s", size))
		b.ReportMetric(median(bare), fmt.Sprintf("relay-%d-frames/s", size))
		b.ReportMetric(median(ratios), fmt.Sprintf("ratio-%d", size))
	}
}

// BenchmarkRecovery times how long frames from ha fail to reach hd, with the default holding time. Their path is through b.
func BenchmarkRecovery(b *testing.B) {
	m := newMesh(b)
	m.EngineFlags = nil
	m.Start()
	m.Settle()
	toD := lab.Frame{Dst: m.Host("hd").MAC}
	outage := func(fault, repair func()) float64 {
		m.a.SNMP.Await(m.a.Route(m.d.Nickname(), m.b, 2))
		m.Await("hd", lab.Frame{}, "ha hb hc")
		time.Sleep(3 * time.Second) // for the engines' backoff to end, as on a quiet network
		began := time.Now()
		fault()
		defer repair()
		for m.Host("hd").Received(); time.Since(began) < lab.Patience; time.Sleep(2 * time.Millisecond) {
			m.Host("ha").Send(toD)
			if slices.ContainsFunc(m.Host("hd").Received(), func(f lab.Frame) bool { return f.Dst == toD.Dst }) {
				break
			}
		}
		return time.Since(began).Seconds()
	}
	var cuts, silences []float64
	for range 5 {
		cuts = append(cuts, outage(func() { m.d.Run("ip link set db down") }, func() { m.d.Run("ip link set db up") }))
	}
	for range 2 {
		silences = append(silences, outage(m.b.Engine.Freeze, m.b.Engine.Thaw))
	}
	b.ReportMetric(median(cuts), "cut-median-s")
	b.ReportMetric(slices.Max(cuts), "cut-worst-s")
	b.ReportMetric(slices.Max(silences), "silence-worst-s")
}

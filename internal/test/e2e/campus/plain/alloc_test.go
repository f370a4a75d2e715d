package plain

import (
	"testing"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/host"
	"bridgemibd/internal/rbridge/wire"
	"bridgemibd/internal/test/lab"
)

// A frame goes from a packet socket to the tap that it is bound to, and back. The plane between them has a unit test.
// Allocations are counted for the whole process, so this does not run in parallel.
func TestReadingAndSendingAllocateNothing(t *testing.T) {
	ns := lab.NewNamespace(t)
	var tap *host.Tap
	var socket *host.Socket
	ns.Do(func() (err error) {
		tap, err = host.OpenTap(&bridge.Bridge{IfIndex: 9})
		return err
	})
	defer tap.Close()
	ns.Run("ip link set trill9 up")
	ns.Do(func() (err error) {
		socket, err = host.OpenSocket(tap.IfIndex(), host.Data)
		return err
	})
	defer socket.Close()
	returned := make(chan wire.Tag, 1)
	go func() { _ = tap.Read(func(buffer []byte) { tap.Send(buffer[forward.Headroom:]) }) }()
	go socket.Read(func(tag wire.Tag, _ []byte) { returned <- tag })

	tag := wire.NewTag(5, 10)
	frame := append(wire.AppendEthernet(nil, wire.AllRBridges, bridge.MAC{2}, tag, wire.TypeTRILL), make([]byte, 46)...)
	allocations := testing.AllocsPerRun(200, func() {
		if !socket.Send(frame) || <-returned != tag {
			t.Fatal("the frame did not come back with its tag")
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations for a frame", allocations)
	}
}

package rig

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"time"

	"bridgemibd/internal/test/lab"
)

// WantIP plugs a machine into each of two switches, and has them ping with packets of 1500 octets and talk TCP.
// Each new port is given the commands in setUp.
func (c *Campus) WantIP(a, b *Switch, setUp ...string) {
	c.T.Helper()
	var machines [2]*lab.Namespace
	for i, s := range []*Switch{a, b} {
		machines[i] = lab.NewNamespace(c.T)
		s.Runf("ip link add name machine master br0 up type veth peer name eth0 netns %s", machines[i].Path())
		s.Run(setUp...)
		machines[i].Runf("ip address add 192.0.2.%d/24 dev eth0\nip link set eth0 up", i+1)
	}
	lab.Eventually(c.T, func() error { // a new port is inhibited at first
		if result := machines[0].Exec("ping", "-c", "1", "-W", "1", "-M", "do", "-s", "1472", "192.0.2.2"); result.Code != 0 {
			return fmt.Errorf("ping: %s%s", result.Stdout, result.Stderr)
		}
		return nil
	})

	var listener net.Listener
	var connection net.Conn
	machines[1].Do(func() (err error) {
		listener, err = net.Listen("tcp4", "192.0.2.2:7")
		return err
	})
	defer listener.Close()
	go func() {
		if peer, err := listener.Accept(); err == nil {
			_, _ = io.Copy(peer, peer) // the comparison below tells of any loss
			peer.Close()
		}
	}()
	machines[0].Do(func() (err error) {
		connection, err = net.DialTimeout("tcp4", "192.0.2.2:7", lab.Patience)
		return err
	})
	defer connection.Close()
	sent, echoed := make([]byte, 200_000), make([]byte, 200_000)
	_, _ = rand.Read(sent)
	_ = connection.SetDeadline(time.Now().Add(lab.Patience))
	go func() { _, _ = connection.Write(sent) }()
	if _, err := io.ReadFull(connection, echoed); err != nil || !bytes.Equal(sent, echoed) {
		c.T.Errorf("TCP did not bring back what was sent: %v", err)
	}
	for _, s := range []*Switch{a, b} {
		s.Run("ip link del machine")
	}
}

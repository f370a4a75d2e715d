package node

import (
	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// Receive takes an IS-IS frame or a BPDU whose tag has been taken off. It does not keep the frame.
func (n *Node) Receive(now clock.Time, id uint16, tag wire.Tag, frame []byte) {
	p := n.port(id)
	if p == nil || len(frame) < wire.EthernetSize {
		return
	}
	config, destination, payload := p.Config(), wire.Destination(frame), frame[wire.EthernetSize:]
	var err error
	if vid, admitted := wire.Classify(config.VLANs, tag); destination == wire.AllBridges {
		var bpdu wire.BPDU
		if bpdu, err = wire.DecodeBPDU(payload); err == nil {
			p.ReceiveBPDU(now, bpdu)
		}
	} else if admitted && wire.EtherType(frame) == wire.TypeISIS && (destination == wire.AllISISRBridges || destination == config.Address) {
		p.counters.In.Add(1)
		err = p.receivePDU(now, wire.Source(frame), vid, payload)
	}
	if err != nil {
		p.counters.Malformed.Add(1)
	}
}

func (p *port) receivePDU(now clock.Time, source bridge.MAC, vid bridge.VID, data []byte) error {
	header, _, err := wire.DecodeHeader(data)
	switch {
	case err != nil:
		return err
	case !source.IsHost():
		return wire.ErrMalformed
	case header.Kind.IsHello():
		hello, err := wire.DecodeHello(data)
		if err == nil {
			p.ReceiveHello(now, source, vid, hello)
		}
		return err
	case header.Kind.IsMTU():
		test, err := wire.DecodeMTUTest(data)
		if err == nil {
			p.ReceiveMTUTest(now, source, test)
		}
		return err
	}
	circuit := p.circuits[header.Scope]
	heeded := circuit != nil && p.Floods(source)
	if header.Kind == wire.KindLSP {
		lsp, pdu, err := wire.DecodeLSP(data)
		if err != nil || !heeded {
			return err
		}
		return circuit.ReceiveLSP(now, lsp, pdu)
	}
	snp, err := wire.DecodeSNP(data)
	if err == nil && heeded {
		circuit.ReceiveSNP(now, snp)
	}
	return err
}

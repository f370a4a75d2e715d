package garp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"

	"bridgemibd/bridge"
)

// event is what a message says of an attribute, with the values on the wire.
type event uint8

const (
	leaveAll event = iota
	joinEmpty
	joinIn
	leaveEmpty
	leaveIn
	empty
)

// message is one event. A leaveAll's attribute is a family.
type message struct {
	event     event
	attribute Attribute
}

const (
	headerLength   = 14
	maxPayload     = 1500
	minFrameLength = 60
	endMark        = 0
	// attributeHeader is the octets of length and event, which the length includes.
	attributeHeader = 2
)

// preamble is the LLC header that GARP shares with the spanning tree, then GARP's protocol ID.
var preamble = []byte{0x42, 0x42, 0x03, 0x00, 0x01}

var (
	errNotGARP      = errors.New("not a GARP frame of this application")
	errTruncated    = errors.New("the frame ends too soon")
	errLength       = errors.New("an attribute has the wrong length")
	errNotListening = errors.New("the port does not run the application there")
)

// decode reads an untagged frame, whole or not at all. Attribute types and
// events that it does not know are passed over, as later versions may add some.
func (app *application) decode(frame []byte, context bridge.VID) (source bridge.MAC, messages []message, err error) {
	if len(frame) < headerLength {
		return source, nil, errTruncated
	}
	source = bridge.MAC(frame[6:])
	length, payload := int(binary.BigEndian.Uint16(frame[12:])), frame[headerLength:]
	if bridge.MAC(frame) != app.address || !source.IsHost() || length > maxPayload {
		return source, nil, errNotGARP
	}
	if length > len(payload) {
		return source, nil, errTruncated
	}
	rest, isGARP := bytes.CutPrefix(payload[:length], preamble)
	if !isGARP {
		return source, nil, errNotGARP
	}
	// The end of the PDU stands for any end marks that are missing.
	for len(rest) > 0 && rest[0] != endMark {
		if messages, rest, err = app.decodeList(messages, rest[1:], context, rest[0]); err != nil {
			return source, nil, err
		}
	}
	return source, messages, nil
}

// decodeList appends the attributes of one type, and returns what follows their end mark.
func (app *application) decodeList(messages []message, list []byte, context bridge.VID, kind uint8) ([]message, []byte, error) {
	for len(list) > 0 {
		length := int(list[0])
		switch {
		case length == endMark:
			return messages, list[1:], nil
		case length < attributeHeader:
			return nil, nil, errLength
		case length > len(list):
			return nil, nil, errTruncated
		}
		said, value := event(list[1]), list[attributeHeader:length]
		list = list[length:]
		switch {
		case int(kind) > len(app.valueLengths) || said > empty:
		case said == leaveAll:
			messages = append(messages, message{leaveAll, newAttribute(context, kind, 0)})
		case len(value) != app.valueLengths[kind-1]:
			return nil, nil, errLength
		default:
			messages = append(messages, message{said, newAttribute(context, kind, bigEndian(value))})
		}
	}
	return messages, nil, nil
}

// encode returns an untagged frame with as many of the messages as fit and
// share the first one's context, which is at least one, and the others.
func (app *application) encode(source bridge.MAC, mtu int, messages []message) (frame []byte, rest []message) {
	// longestAddition is a new type's list with one attribute, and the end marks after it.
	const longestAddition = 2 + attributeHeader + valueBits/8 + 2
	limit := headerLength + min(mtu, maxPayload) - longestAddition
	frame = slices.Concat(app.address[:], source[:], []byte{0, 0}, preamble)
	first := messages[0].attribute
	kind := first.kind()
	frame = append(frame, kind)
	for rest = messages; len(rest) > 0; rest = rest[1:] {
		m := rest[0]
		if m.attribute.context() != first.context() || len(frame) > limit && len(rest) < len(messages) {
			break
		}
		if m.attribute.kind() != kind {
			kind = m.attribute.kind()
			frame = append(frame, endMark, kind)
		}
		length := app.valueLengths[kind-1]
		if m.event == leaveAll {
			length = 0
		}
		frame = m.attribute.appendValue(append(frame, byte(attributeHeader+length), byte(m.event)), length)
	}
	frame = append(frame, endMark, endMark)
	binary.BigEndian.PutUint16(frame[12:], uint16(len(frame)-headerLength))
	return append(frame, make([]byte, max(0, minFrameLength-len(frame)))...), rest
}

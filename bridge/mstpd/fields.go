package mstpd

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"

	"bridgemibd/bridge"
)

// object is one bridge or port as mstpctl prints it, after escapeValues. Values stay
// raw until asked for, so that a later version may add keys of any type.
type object map[string]json.RawMessage

// fields reads an object, and remembers its first error so that parsing reads straight down.
type fields struct {
	object
	err error
}

func (f *fields) check(key string, ok bool) {
	if ok || f.err != nil {
		return
	}
	if value, present := f.object[key]; present {
		f.err = fmt.Errorf("%s is %.*q", key, quoteLimit, []byte(value))
	} else {
		f.err = fmt.Errorf("%s is missing", key)
	}
}

func (f *fields) text(key string) string {
	var text *string
	if err := json.Unmarshal(f.object[key], &text); err != nil || text == nil {
		f.check(key, false)
		return ""
	}
	unescaped, err := url.PathUnescape(*text)
	f.check(key, err == nil)
	return unescaped
}

func (f *fields) number(key string, lowest, highest uint32) uint32 {
	n, err := strconv.ParseUint(f.text(key), 10, 32)
	f.check(key, err == nil && lowest <= uint32(n) && uint32(n) <= highest)
	return uint32(n)
}

func (f *fields) seconds(key string, highest uint32) bridge.Centiseconds {
	return bridge.Centiseconds(f.number(key, 0, highest)) * bridge.Second
}

func (f *fields) flag(key string) bool {
	text := f.text(key)
	f.check(key, text == "yes" || text == "no")
	return text == "yes"
}

// portID reads "8.001".
func (f *fields) portID(key string) uint16 {
	id, ok := parsePriorityAndNumber(f.text(key))
	f.check(key, ok)
	return id
}

// bridgeID reads "8.000.02:00:00:00:00:01".
func (f *fields) bridgeID(key string) (id bridge.ID) {
	text := f.text(key)
	dot := strings.LastIndexByte(text, '.')
	priority, ok := parsePriorityAndNumber(text[:max(dot, 0)])
	address, err := net.ParseMAC(text[dot+1:])
	f.check(key, ok && err == nil && len(address) == len(bridge.MAC{}))
	binary.BigEndian.PutUint16(id[:], priority)
	copy(id[2:], address)
	return id
}

// parsePriorityAndNumber joins four bits and twelve, each in hexadecimal.
func parsePriorityAndNumber(text string) (uint16, bool) {
	high, low, _ := strings.Cut(text, ".")
	priority, highErr := strconv.ParseUint(high, 16, 4)
	number, lowErr := strconv.ParseUint(low, 16, 12)
	return uint16(priority<<12 | number), highErr == nil && lowErr == nil
}

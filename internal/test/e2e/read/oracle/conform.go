package oracle

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

// Conforms checks each instance of a walk against objects.tsv: its OID, access, wire type, range
// and index. Each PortList must cover the highest dot1dBasePort of the walk.
func Conforms(walk lab.Varbinds) error {
	var highestPort int64
	for _, v := range walk {
		if object, _, _ := v.OID.Object(); object.Name == "dot1dBasePort" {
			highestPort = v.Number
		}
	}
	var errs []error
	for _, v := range walk {
		if err := conforms(v, highestPort); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", v, err))
		}
	}
	return errors.Join(errs[:min(len(errs), 20)]...)
}

func conforms(v lab.Varbind, highestPort int64) error {
	object, index, known := v.OID.Object()
	size := v.Number
	if v.Type == lab.Octets {
		size = int64(len(v.Octets))
	}
	switch {
	case !known:
		return errors.New("no RFC defines it")
	case !object.Readable():
		return fmt.Errorf("it is %s", object.Access)
	case v.Type != object.WireType:
		return fmt.Errorf("its type must be %s", object.WireType)
	case !object.Allows(size):
		return errors.New("out of range")
	case object.Convention == "PortList" && 8*size < highestPort:
		return fmt.Errorf("%d octets do not cover port %d", size, highestPort)
	}
	return checkIndex(object, index)
}

// checkIndex decodes an index as RFC 2578, 7.7 says.
func checkIndex(object standard.Object, index lab.OID) error {
	if len(object.Index) == 0 {
		if !slices.Equal(index, lab.OID{0}) {
			return errors.New("a scalar's index must be 0")
		}
		return nil
	}
	for _, name := range object.Index {
		part, _ := lab.Object(name)
		n, ok := indexLength(part, index)
		if !ok {
			return fmt.Errorf("its index holds no legal %s", name)
		}
		index = index[n:]
	}
	if len(index) > 0 {
		return fmt.Errorf("its index goes on after %s", strings.Join(object.Index, ", "))
	}
	return nil
}

// indexLength returns how many sub-identifiers at the start of index hold a legal value of part.
func indexLength(part standard.Object, index lab.OID) (int, bool) {
	if len(index) == 0 {
		return 0, false
	}
	if part.WireType != lab.Octets {
		n := int64(index[0])
		return 1, part.Allows(n) && (part.Convention != "VlanIndex" || n != 0 && n != 4095)
	}
	start, length := int64(1), int64(index[0])
	if len(part.Ranges) == 1 && part.Ranges[0].Min == part.Ranges[0].Max {
		start, length = 0, part.Ranges[0].Min
	}
	end := start + length
	return int(end), part.Allows(length) && end <= int64(len(index)) && slices.Max(index[:end]) <= math.MaxUint8
}

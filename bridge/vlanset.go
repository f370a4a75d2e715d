package bridge

import (
	"fmt"
	"iter"
	"math/bits"
	"strconv"
	"strings"
)

// VID is a VLAN ID. 0 means no VLAN.
type VID uint16

// MaxVID is the highest VLAN ID.
const MaxVID VID = 4094

// Valid reports whether a VLAN can have this ID.
func (v VID) Valid() bool { return 1 <= v && v <= MaxVID }

// VLANSet is an immutable set of VLANs. The zero value is the only empty one.
type VLANSet struct{ words *vlanWords }

type vlanWords [4096 / 64]uint64

// VLANRange is the VLANs from First to Last, both included.
type VLANRange struct{ First, Last VID }

func newVLANSet(words vlanWords) VLANSet {
	if words == (vlanWords{}) {
		return VLANSet{}
	}
	return VLANSet{words: new(words)}
}

func (s VLANSet) copyWords() vlanWords {
	if s.words == nil {
		return vlanWords{}
	}
	return *s.words
}

// VLANsIn returns the valid VLANs of the given ranges.
func VLANsIn(ranges ...VLANRange) VLANSet {
	var words vlanWords
	for _, r := range ranges {
		for vid := max(r.First, 1); vid <= min(r.Last, MaxVID); vid++ {
			words[vid/64] |= 1 << (vid % 64)
		}
	}
	return newVLANSet(words)
}

// IsZero reports whether the set is empty.
func (s VLANSet) IsZero() bool { return s.words == nil }

// Has reports whether the set holds vid.
func (s VLANSet) Has(vid VID) bool {
	return s.words != nil && vid <= MaxVID && s.words[vid/64]&(1<<(vid%64)) != 0
}

// With returns the set with vid in it, or out of it.
func (s VLANSet) With(vid VID, in bool) VLANSet {
	if s.Has(vid) == in || !vid.Valid() {
		return s
	}
	words := s.copyWords()
	words[vid/64] ^= 1 << (vid % 64)
	return newVLANSet(words)
}

// combine returns s itself if it is the result, which saves memory and makes Equal quick.
func (s VLANSet) combine(other VLANSet, operation func(a, b uint64) uint64) VLANSet {
	words, otherWords := s.copyWords(), other.copyWords()
	for i := range words {
		words[i] = operation(words[i], otherWords[i])
	}
	if s.words != nil && words == *s.words {
		return s
	}
	return newVLANSet(words)
}

// Union returns the VLANs of either set.
func (s VLANSet) Union(other VLANSet) VLANSet {
	return s.combine(other, func(a, b uint64) uint64 { return a | b })
}

// Intersect returns the VLANs of both sets.
func (s VLANSet) Intersect(other VLANSet) VLANSet {
	return s.combine(other, func(a, b uint64) uint64 { return a & b })
}

// Minus returns the VLANs of s that are not in other.
func (s VLANSet) Minus(other VLANSet) VLANSet {
	return s.combine(other, func(a, b uint64) uint64 { return a &^ b })
}

// Differences returns the VLANs that are in exactly one of the sets.
func (s VLANSet) Differences(other VLANSet) VLANSet {
	return s.combine(other, func(a, b uint64) uint64 { return a ^ b })
}

// Equal reports whether the sets hold the same VLANs.
func (s VLANSet) Equal(other VLANSet) bool {
	return s.words == other.words || s.words != nil && other.words != nil && *s.words == *other.words
}

// Len counts the VLANs.
func (s VLANSet) Len() int {
	count := 0
	for _, word := range s.copyWords() {
		count += bits.OnesCount64(word)
	}
	return count
}

// Seek returns the lowest VLAN that is not below from.
func (s VLANSet) Seek(from VID) (VID, bool) {
	for ; s.words != nil && from <= MaxVID; from = from&^63 + 64 {
		if rest := s.words[from/64] >> (from % 64); rest != 0 {
			return from + VID(bits.TrailingZeros64(rest)), true
		}
	}
	return 0, false
}

// All yields the VLANs in order.
func (s VLANSet) All() iter.Seq[VID] {
	return func(yield func(VID) bool) {
		vid, found := s.Seek(1)
		for found && yield(vid) {
			vid, found = s.Seek(vid + 1)
		}
	}
}

// Ranges returns the set as the fewest ranges, in order.
func (s VLANSet) Ranges() []VLANRange {
	var ranges []VLANRange
	for vid := range s.All() {
		if last := len(ranges) - 1; last >= 0 && ranges[last].Last == vid-1 {
			ranges[last].Last = vid
		} else {
			ranges = append(ranges, VLANRange{vid, vid})
		}
	}
	return ranges
}

// String spells the set like "1,10-20".
func (s VLANSet) String() string {
	var parts []string
	for _, r := range s.Ranges() {
		if r.First == r.Last {
			parts = append(parts, strconv.Itoa(int(r.First)))
		} else {
			parts = append(parts, fmt.Sprintf("%d-%d", r.First, r.Last))
		}
	}
	return strings.Join(parts, ",")
}

// MarshalText writes the form of String.
func (s VLANSet) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the form of String, with or without spaces.
func (s *VLANSet) UnmarshalText(text []byte) error {
	var ranges []VLANRange
	for part := range strings.SplitSeq(string(text), ",") {
		if strings.TrimSpace(part) == "" {
			continue
		}
		first, last, isRange := strings.Cut(part, "-")
		if !isRange {
			last = first
		}
		r := VLANRange{parseVID(first), parseVID(last)}
		if !r.First.Valid() || !r.Last.Valid() || r.First > r.Last {
			return fmt.Errorf("%q is not a VLAN from 1 to 4094 or a rising range of them", part)
		}
		ranges = append(ranges, r)
	}
	*s = VLANsIn(ranges...)
	return nil
}

// parseVID returns 0 for what is not a number.
func parseVID(text string) VID {
	number, err := strconv.ParseUint(strings.TrimSpace(text), 10, 16)
	if err != nil {
		return 0
	}
	return VID(number)
}

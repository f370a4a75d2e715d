package wire

import "bridgemibd/bridge"

// Appointment makes the RBridge that holds a nickname the forwarder for some VLANs.
type Appointment struct {
	Nickname bridge.Nickname
	VLANs    bridge.VLANRange
}

func (r *reader) vid() bridge.VID           { return bridge.VID(r.uint16() & vidMask) }
func (r *reader) nickname() bridge.Nickname { return bridge.Nickname(r.uint16()) }

func (r *reader) appointments(to []Appointment) []Appointment {
	for r.more() {
		to = append(to, Appointment{r.nickname(), bridge.VLANRange{First: r.vid(), Last: r.vid()}})
	}
	return to
}

// bitmap reads a first VLAN and a bit for each from there on. It returns the runs of ones and those of zeros.
func (r *reader) bitmap() (set, unset []bridge.VLANRange) {
	first := r.vid()
	for i := 0; i < 8*len(r.rest) && int(first)+i <= int(bridge.MaxVID); i++ {
		runs, vid := &unset, first+bridge.VID(i)
		if r.rest[i/8]&(0x80>>(i%8)) != 0 {
			runs = &set
		}
		if last := len(*runs) - 1; last >= 0 && (*runs)[last].Last == vid-1 {
			(*runs)[last].Last = vid
		} else {
			*runs = append(*runs, bridge.VLANRange{First: vid, Last: vid})
		}
	}
	return set, unset
}

// bitmaps is the inverse of bitmap. It yields at most three values, each of which fits a sub-TLV of a Hello.
func bitmaps(vlans bridge.VLANSet) (values [][]byte) {
	const span = 8 * 200
	var first bridge.VID
	for vid := range vlans.All() {
		if len(values) == 0 || vid-first >= span {
			first, values = vid, append(values, appendNumber(nil, 2, vid))
		}
		value, at := &values[len(values)-1], int(vid-first)
		*value = append(*value, make([]byte, 3+at/8-len(*value))...)
		(*value)[2+at/8] |= 0x80 >> (at % 8)
	}
	return values
}

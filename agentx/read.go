package agentx

import "errors"

// searchRange is what one varbind of a read asks for (RFC 2741, 5.2).
type searchRange struct {
	start   OID
	include bool
	end     OID // excluded; empty for no bound
}

// first returns the first instance in the range, or else endOfMibView.
func (r *searchRange) first(reader Reader) VarBind {
	var found VarBind
	var ok bool
	if r.include {
		found = VarBind{r.start, reader.Get(r.start)}
		ok = found.Value.Type != NoSuchObject && found.Value.Type != NoSuchInstance
	}
	if !ok {
		found, ok = reader.Next(r.start)
	}
	if !ok || len(r.end) > 0 && found.Name.Compare(r.end) >= 0 {
		return VarBind{r.start, Value{Type: EndOfMIBView}}
	}
	return found
}

// read answers Get, GetNext and GetBulk (RFC 2741, 7.2.3).
func (r *responder) read(h header, d *decoder) {
	context := r.context(h, d)
	single, repetitions := maxReceiveSize, 0
	if h.kind == pduGetBulk {
		nonRepeaters, maxRepetitions := d.uint16s()
		single, repetitions = int(nonRepeaters), int(maxRepetitions)
	}
	if d.err != nil {
		return
	}
	reader := r.handler.Read(context)
	r.out.beginResponse(h, result{})
	for index := 1; index <= single && d.more(); index++ {
		if d.searchRange(&r.search); d.err != nil {
			return
		}
		if h.kind == pduGet {
			r.out.varBind(r.search.start, reader.Get(r.search.start))
		} else {
			found := r.search.first(reader)
			r.out.varBind(found.Name, found.Value)
		}
		if err := r.out.check(); err != nil {
			r.failRead(h, index, err)
			return
		}
	}
	var repeaters []searchRange
	for d.more() {
		var repeater searchRange
		d.searchRange(&repeater)
		repeaters = append(repeaters, repeater)
	}
	if d.err == nil {
		r.repeat(h, reader, repeaters, single, repetitions)
	}
}

// repeat adds the rows of a GetBulk, as far as they fit (RFC 2741, 7.2.3.3).
func (r *responder) repeat(h header, reader Reader, repeaters []searchRange, nonRepeaters, repetitions int) {
	for progress := true; progress && repetitions > 0; repetitions-- {
		progress = false
		for i := range repeaters {
			repeater, sizeBefore := &repeaters[i], len(r.out.pdu)
			found := repeater.first(reader)
			r.out.varBind(found.Name, found.Value)
			if err := r.out.check(); errors.Is(err, errTooBig) && sizeBefore > emptyResponseSize {
				r.out.pdu = r.out.pdu[:sizeBefore]
				return
			} else if err != nil {
				r.failRead(h, nonRepeaters+i+1, err)
				return
			}
			if found.Value.Type != EndOfMIBView {
				repeater.start, repeater.include = append(repeater.start[:0], found.Name...), false
				progress = true
			}
		}
	}
}

// failRead replaces the response with an error.
func (r *responder) failRead(h header, index int, err error) {
	status := tooBig
	if !errors.Is(err, errTooBig) {
		status = GenErr
		r.log.Error("cannot send a value to snmpd", "error", err)
	}
	r.out.beginResponse(h, failureAt(status, index))
}

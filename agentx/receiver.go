package agentx

// receiver cuts the stream into PDUs.
type receiver struct {
	socket  *socket
	spinner spinner
	// buffer[start:end] has been read and not yet returned.
	buffer     []byte
	start, end int
	walking    bool // the last PDU was a step of a walk
}

func newReceiver(s *socket) *receiver {
	return &receiver{socket: s, spinner: newSpinner(), buffer: make([]byte, 4096)}
}

// next waits for a PDU. The payload is valid until the next call.
func (r *receiver) next() (h header, payload []byte, err error) {
	if err := r.fill(headerSize); err != nil {
		return h, nil, err
	}
	h, size, err := decodeHeader(r.buffer[r.start:])
	if err != nil {
		return h, nil, err
	}
	if err := r.fill(size); err != nil {
		return h, nil, err
	}
	payload = r.buffer[r.start+headerSize : r.start+size]
	r.start += size
	r.walking = h.kind == pduGetNext || h.kind == pduGetBulk
	return h, payload, nil
}

// fill reads until size bytes are waiting.
func (r *receiver) fill(size int) error {
	if r.end-r.start >= size {
		return nil
	}
	waiting := r.buffer[r.start:r.end]
	if size > len(r.buffer) {
		r.buffer = make([]byte, size)
	}
	r.start, r.end = 0, copy(r.buffer, waiting)
	if r.walking && r.end == 0 {
		r.awaitStep()
	}
	for r.end < size {
		n, err := r.socket.read(r.buffer[r.end:])
		if err != nil {
			return err
		}
		r.end += n
	}
	return nil
}

// awaitStep reads the next step of a walk by the cheapest means, if it comes soon.
func (r *receiver) awaitStep() {
	r.spinner.spin(monotonic, func() bool {
		yieldCore() // the master may be waiting for this very core
		r.end = r.socket.readNow(r.buffer)
		return r.end > 0
	})
	// Twice, because the scheduler's signal cuts a wait short every 10 ms,
	// and an ordinary read in its place would set its monitor spinning.
	for tries := 0; r.end == 0 && tries < 2; tries++ {
		if r.socket.readableSoon() {
			r.end = r.socket.readNow(r.buffer)
		}
	}
}

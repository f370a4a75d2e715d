package agentx

import (
	"fmt"
	"log/slog"
)

// emptyResponseSize is the size of a Response with no varbind.
const emptyResponseSize = headerSize + 8

// responder turns the requests of one session into responses. It does no
// I/O, and allocates nothing for a Get or GetNext.
type responder struct {
	handler Handler
	log     *slog.Logger
	busy    *stopwatch
	set     setState

	// Storage that one request leaves to the next.
	out         encoder
	search      searchRange
	lastContext string
}

// respond returns the response, valid until the next call, or nil if none is
// due. An error is the end of the session.
func (r *responder) respond(h header, payload []byte) ([]byte, error) {
	r.busy.start()
	defer r.busy.stop()
	d := h.decoder(payload)
	switch h.kind {
	case pduGet, pduGetNext, pduGetBulk:
		r.read(h, &d)
	case pduTestSet, pduCommitSet, pduUndoSet:
		r.out.beginResponse(h, r.setPhase(h, &d))
	case pduCleanupSet:
		r.set.cleanup(h.transaction)
		return nil, nil
	case pduPing:
		r.out.beginResponse(h, result{})
	default:
		return nil, fmt.Errorf("%w: type %d is not one that a master sends", errMalformed, h.kind)
	}
	if d.err != nil {
		return nil, d.err
	}
	return r.out.finish(), nil
}

// refuse returns a response that carries only an error.
func (r *responder) refuse(h header, status Status) []byte {
	r.out.beginResponse(h, result{status: status})
	return r.out.finish()
}

func (r *responder) context(h header, d *decoder) string {
	if context := d.context(h); string(context) != r.lastContext {
		r.lastContext = string(context)
	}
	return r.lastContext
}

// end releases a SET that the session's end has cut short. A committed one is
// undone (RFC 2741, 7.3.1), unless the master was told of the commit: net-snmp
// answers the manager without waiting for its CleanupSet to arrive.
func (r *responder) end(masterWasTold bool) {
	r.busy.start()
	defer r.busy.stop()
	if r.set.committed && !masterWasTold {
		r.log.Warn("the session with snmpd ended before a SET was acknowledged; undoing the SET")
		r.set.undo()
	}
	r.set.release()
}

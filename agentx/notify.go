package agentx

import (
	"errors"
	"fmt"
)

// notifyBacklog is how many notifications may wait for a slow master.
const notifyBacklog = 1024

var snmpTrapOID = OID{1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0}

var (
	errNoSession = errors.New("there is no session with snmpd")
	errBacklog   = fmt.Errorf("snmpd has yet to take %d earlier ones", notifyBacklog)
)

type notification struct {
	trap    string
	request *encoder
}

// Notify queues a notification, to which the master adds sysUpTime.0. It
// never blocks. It fails if there is no session or the master is far behind;
// a later refusal is logged, and what is queued when a session ends is lost.
//
// net-snmp sends a notification to all its sinks whatever the context, even
// one that is not registered. Only a v3 notification carries the context's
// name, so a v1 or v2c manager needs a varbind to tell contexts apart.
func (s *Subagent) Notify(context string, trap OID, varBinds ...VarBind) error {
	request := newRequest(pduNotify, context)
	request.varBind(snmpTrapOID, Value{Type: ObjectIdentifier, OID: trap})
	for _, varBind := range varBinds {
		request.varBind(varBind.Name, varBind.Value)
	}
	if err := s.enqueue(notification{trap.String(), request}); err != nil {
		return fmt.Errorf("cannot send notification %s: %w", trap, err)
	}
	return nil
}

func (s *Subagent) enqueue(n notification) error {
	if err := n.request.check(); err != nil {
		return err
	}
	queue := s.notifications.Load()
	if queue == nil {
		return errNoSession
	}
	select {
	case *queue <- n:
		return nil
	default:
		return errBacklog
	}
}

// sendNotifications returns when the session ends.
func (s *Subagent) sendNotifications(session *session, queue <-chan notification) error {
	for {
		select {
		case n := <-queue:
			r, err := session.call(n.request)
			if err != nil {
				return err
			}
			if r.status != NoError {
				s.config.Logger.Warn("snmpd refused a notification; see its log", "notification", n.trap, "error", r.status.String())
			}
		case <-session.ended:
			return nil
		}
	}
}

package lab

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/gosnmp/gosnmp"
)

// Version is an SNMP version, as net-snmp's -v spells it.
type Version string

// The versions. V3 is authPriv.
const (
	V1  Version = "1"
	V2c Version = "2c"
	V3  Version = "3"
)

// Client is a manager that talks to the lab's snmpd. Its requests go one at a time.
type Client struct {
	t       T
	lab     *Lab
	version Version
	context string

	mu   *sync.Mutex // guards conn
	conn *gosnmp.GoSNMP
}

// Client returns a manager for a context; "" is the default one. For V1 and V2c, any other must be
// in Snmpd.Contexts. snmpd need not run yet.
func (l *Lab) Client(version Version, context string) *Client {
	l.t.Helper()
	// No retries: a SET must not be sent twice, and loopback loses nothing.
	conn := &gosnmp.GoSNMP{Target: Address, Port: 161, Community: community(context), Timeout: 20 * time.Second, MaxOids: 1000}
	switch version {
	case V1:
		conn.Version = gosnmp.Version1
	case V2c:
		conn.Version = gosnmp.Version2c
	case V3:
		conn.Version, conn.SecurityModel, conn.MsgFlags = gosnmp.Version3, gosnmp.UserSecurityModel, gosnmp.AuthPriv
		conn.ContextName = context
		conn.SecurityParameters = &gosnmp.UsmSecurityParameters{
			UserName:               User,
			AuthenticationProtocol: gosnmp.SHA, AuthenticationPassphrase: Password,
			PrivacyProtocol: gosnmp.AES, PrivacyPassphrase: Password,
		}
	}
	l.Do(conn.Connect)
	l.t.Cleanup(func() { _ = conn.Close() })
	return &Client{t: l.t, lab: l, version: version, context: context, mu: new(sync.Mutex), conn: conn}
}

// EveryVersion returns a client of each version for a context.
func (l *Lab) EveryVersion(context string) []*Client {
	l.t.Helper()
	return []*Client{l.Client(V1, context), l.Client(V2c, context), l.Client(V3, context)}
}

// For returns the same client, reporting to a subtest.
func (c *Client) For(t T) *Client {
	sub := *c
	sub.t = t
	return &sub
}

// Status is a response's error-status, spelled as in RFC 3416, and its 1-based error-index.
type Status struct {
	Name  string
	Index int
}

// OK is the status of a request that succeeded.
var OK = Status{Name: "noError"}

// Error gives "inconsistentValue at 2". The Try methods of reads return a Status other than OK as their error.
func (s Status) Error() string { return fmt.Sprintf("%s at %d", s.Name, s.Index) }

var statusNames = []string{
	"noError", "tooBig", "noSuchName", "badValue", "readOnly", "genErr", "noAccess", "wrongType", "wrongLength",
	"wrongEncoding", "wrongValue", "noCreation", "inconsistentValue", "resourceUnavailable", "commitFailed",
	"undoFailed", "authorizationError", "notWritable", "inconsistentName",
}

// exchange sends one request.
func (c *Client) exchange(send func() (*gosnmp.SnmpPacket, error)) (Varbinds, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	response, err := send()
	if err != nil {
		return nil, err
	}
	if response.Error != gosnmp.NoError {
		return nil, Status{statusNames[response.Error], int(response.ErrorIndex)}
	}
	varbinds := make(Varbinds, len(response.Variables))
	for i, pdu := range response.Variables {
		if varbinds[i], err = fromPDU(pdu); err != nil {
			return nil, err
		}
	}
	return varbinds, nil
}

func (c *Client) read(send func(oids []string) (*gosnmp.SnmpPacket, error), names []string) (Varbinds, error) {
	oids := make([]string, len(names))
	for i, name := range names {
		oid, err := ParseName(name)
		if err != nil {
			return nil, err
		}
		oids[i] = "." + oid.String()
	}
	varbinds, err := c.exchange(func() (*gosnmp.SnmpPacket, error) { return send(oids) })
	if err != nil {
		return nil, fmt.Errorf("reading %v: %w", names, err)
	}
	return varbinds, nil
}

// TryGet sends one GET.
func (c *Client) TryGet(names ...string) (Varbinds, error) { return c.read(c.conn.Get, names) }

// TryGetNext sends one GETNEXT.
func (c *Client) TryGetNext(names ...string) (Varbinds, error) { return c.read(c.conn.GetNext, names) }

// TryGetBulk sends one GETBULK.
func (c *Client) TryGetBulk(nonRepeaters uint8, repetitions uint32, names ...string) (Varbinds, error) {
	return c.read(func(oids []string) (*gosnmp.SnmpPacket, error) {
		return c.conn.GetBulk(oids, nonRepeaters, repetitions)
	}, names)
}

// TryWalk returns all below a name, by GETBULK, or by GETNEXT in V1. OIDs that do not increase are an error.
func (c *Client) TryWalk(name string) (Varbinds, error) {
	root, err := ParseName(name)
	if err != nil {
		return nil, err
	}
	var walk Varbinds
	for last := root; ; {
		var step Varbinds
		if c.version == V1 {
			step, err = c.TryGetNext(last.String())
		} else {
			step, err = c.TryGetBulk(0, uint32(min(10+len(walk), 50)), last.String())
		}
		if status, ok := errors.AsType[Status](err); ok && status.Name == "noSuchName" {
			return walk, nil // v1's endOfMibView
		}
		if err != nil {
			return walk, err
		}
		for _, v := range step {
			if v.Type == EndOfMibView {
				return walk, nil
			}
			if slices.Compare(v.OID, last) <= 0 || !v.Exists() {
				return walk, hopeless(fmt.Errorf("walking %s: %s follows %s", name, v, last.Name()))
			}
			if !v.OID.Under(root) {
				return walk, nil
			}
			walk, last = append(walk, v), v.OID
		}
	}
}

// TrySet sends one SET. A refusal is a Status, not an error.
func (c *Client) TrySet(assignments ...string) (Status, error) {
	pdus := make([]gosnmp.SnmpPDU, len(assignments))
	for i, assignment := range assignments {
		v, err := ParseVarbind(assignment)
		if err != nil {
			return Status{}, err
		}
		pdus[i] = v.toPDU()
	}
	_, err := c.exchange(func() (*gosnmp.SnmpPacket, error) { return c.conn.Set(pdus) })
	if status, ok := errors.AsType[Status](err); ok {
		return status, nil
	}
	if err != nil {
		return Status{}, fmt.Errorf("SET %q: %w", assignments, err)
	}
	return OK, nil
}

// Get returns one instance, or an exception.
func (c *Client) Get(name string) Varbind {
	c.t.Helper()
	varbinds, err := c.TryGet(name)
	must(c.t, err)
	return varbinds[0]
}

// GetNext returns the successor of a name.
func (c *Client) GetNext(name string) Varbind {
	c.t.Helper()
	varbinds, err := c.TryGetNext(name)
	must(c.t, err)
	return varbinds[0]
}

// Walk is TryWalk that must succeed.
func (c *Client) Walk(name string) Varbinds {
	c.t.Helper()
	varbinds, err := c.TryWalk(name)
	must(c.t, err)
	return varbinds
}

// Set is TrySet that must be answered.
func (c *Client) Set(assignments ...string) Status {
	c.t.Helper()
	status, err := c.TrySet(assignments...)
	must(c.t, err)
	return status
}

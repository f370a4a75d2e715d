package agentx_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"bridgemibd/agentx"
)

// greeting is a read-only scalar with this name.
type greeting agentx.OID

func (g greeting) Read(string) agentx.Reader { return g }

func (g greeting) Get(name agentx.OID) agentx.Value {
	if name.Compare(agentx.OID(g)) != 0 {
		return agentx.Value{Type: agentx.NoSuchObject}
	}
	return agentx.Value{Type: agentx.OctetString, Octets: []byte("hello")}
}

func (g greeting) Next(name agentx.OID) (agentx.VarBind, bool) {
	own := agentx.OID(g)
	return agentx.VarBind{Name: own, Value: g.Get(own)}, name.Compare(own) < 0
}

func (greeting) TestSet(string, []agentx.VarBind) (agentx.Transaction, error) {
	return nil, &agentx.SetError{Status: agentx.NotWritable, Index: 1, Err: errors.New("the greeting is fixed")}
}

// With "agentXSocket testdata/master" in snmpd.conf and more time, a walk of
// the subtree shows the greeting. With no master, Run waits for one.
func Example() {
	address, err := agentx.ParseAddress("unix:testdata/master")
	if err != nil {
		log.Fatal(err)
	}
	subtree := agentx.OID{1, 3, 6, 1, 4, 1, 32473} // for documentation (RFC 5612)
	subagent := agentx.NewSubagent(agentx.Config{
		Address:  address,
		Subtrees: []agentx.OID{subtree},
		Handler:  greeting(subtree.Sub(1, 0)),
	})

	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Millisecond)
	defer cancel()
	subagent.Run(ctx)

	fmt.Println(subagent.Notify("", subtree.Sub(0, 1)))
	// Output: cannot send notification 1.3.6.1.4.1.32473.0.1: there is no session with snmpd
}

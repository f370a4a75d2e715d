package agentx

import (
	"slices"
	"sync"
	"sync/atomic"
)

// maxContexts bounds the names that a Subagent ever registers, because net-snmp
// never frees a context. A context for every VLAN fits. More would do harm,
// since net-snmp searches them one by one, several times for each request.
const maxContexts = 4096

// contextSet is the contexts that have ever been named, besides the default one.
type contextSet struct {
	// wanted says of each whether it is named now. The map is replaced, never changed.
	wanted atomic.Pointer[map[string]bool]

	mu         sync.Mutex // serialises replace, and guards overflowed
	overflowed bool
}

// replace makes names the wanted ones, as far as there is room. The first time
// that there is none, it returns a name that was left out.
func (c *contextSet) replace(names []string) (firstLeftOut string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	wanted := make(map[string]bool, len(c.load()))
	for name := range c.load() {
		wanted[name] = false
	}
	for _, name := range slices.Sorted(slices.Values(names)) {
		switch _, known := wanted[name]; {
		case name == "":
		case known || len(wanted) < maxContexts:
			wanted[name] = true
		case !c.overflowed:
			c.overflowed, firstLeftOut = true, name
		}
	}
	c.wanted.Store(&wanted)
	return firstLeftOut
}

func (c *contextSet) load() map[string]bool {
	if wanted := c.wanted.Load(); wanted != nil {
		return *wanted
	}
	return nil
}

// current returns the wanted contexts in order, the default one first.
func (c *contextSet) current() []string {
	contexts := []string{""}
	for name, wanted := range c.load() {
		if wanted {
			contexts = append(contexts, name)
		}
	}
	slices.Sort(contexts)
	return contexts
}

// contextFilter is a Handler whose contexts are empty once they are no longer
// wanted. They cannot be unregistered: net-snmp would free the registration
// under a request that is still using it, and crash.
type contextFilter struct {
	contexts *contextSet
	handler  Handler
}

func (f contextFilter) handlerOf(context string) Handler {
	if wanted, known := f.contexts.load()[context]; known && !wanted {
		return emptyHandler{}
	}
	return f.handler
}

func (f contextFilter) Read(context string) Reader { return f.handlerOf(context).Read(context) }

func (f contextFilter) TestSet(context string, varBinds []VarBind) (Transaction, error) {
	return f.handlerOf(context).TestSet(context, varBinds)
}

package agentx

// Handler answers the master's requests. A Subagent calls it, and what it
// returns, from one goroutine at a time. The default context is "".
type Handler interface {
	// Read returns the state that answers every varbind of one request.
	Read(context string) Reader
	// TestSet checks a whole SET and changes nothing. It may keep varBinds.
	// A *SetError chooses the response; any other error is genErr.
	TestSet(context string, varBinds []VarBind) (Transaction, error)
}

// Reader looks instances up. Arguments and results, with all that they point
// to, are valid only until the next call, so that a walk need not allocate.
type Reader interface {
	// Get returns the value, or NoSuchObject or NoSuchInstance.
	Get(name OID) Value
	// Next returns the first instance after name, if there is one.
	Next(name OID) (VarBind, bool)
}

// Transaction is a SET that passed its test. Each method is called at most
// once, however often the master repeats a PDU.
type Transaction interface {
	// Commit makes the change. A *SetError chooses the response; any other
	// error is commitFailed.
	Commit() error
	// Undo follows Commit, whether that succeeded or not. A *SetError chooses
	// the response; any other error is undoFailed. It is called unasked if
	// Commit failed, or if its answer could not be sent.
	Undo() error
	// Cleanup is always the last call: after the master's CleanupSet, after
	// Undo, or when the session ends or the master starts another SET.
	Cleanup()
}

package bridge

// PrioritySettings is what SNMP has changed of a bridge's handling of priorities.
type PrioritySettings struct{}

// PortPrioritySettings is what SNMP has changed of a port's handling of priorities.
type PortPrioritySettings struct{}

// Queues is the state of a bridge's traffic classes.
type Queues struct{}

func priorityExtension() extension { return extension{} }

// HasTrafficClasses reports whether priorities can be mapped to several queues.
func (*Bridge) HasTrafficClasses() bool { return false }

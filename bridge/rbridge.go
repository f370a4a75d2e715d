package bridge

// RBridgeSettings is what SNMP has changed of a bridge's TRILL configuration.
type RBridgeSettings struct{}

// PortRBridgeSettings is what SNMP has changed of a port's TRILL configuration.
type PortRBridgeSettings struct{}

// Campus is what a TRILL engine has published.
type Campus struct{}

func rbridgeExtension() extension { return extension{} }

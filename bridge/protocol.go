package bridge

// ProtocolSettings are a bridge's protocol groups.
type ProtocolSettings struct{}

// PortProtocolSettings are a port's protocol VLANs.
type PortProtocolSettings struct{}

func protocolExtension() extension { return extension{} }

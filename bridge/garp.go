package bridge

// GARPSettings is what SNMP has changed of a bridge's GVRP and GMRP.
type GARPSettings struct{}

// PortGARPSettings is what SNMP has changed of a port's GVRP and GMRP.
type PortGARPSettings struct{}

// Registrations is what GVRP and GMRP have seen and registered.
type Registrations struct{}

func garpExtension() extension { return extension{} }

// HasGMRP reports whether GMRP can control the filtering of groups.
func (*Bridge) HasGMRP() bool { return false }

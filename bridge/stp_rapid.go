package bridge

// STPVersion is the protocol that mstpd speaks, in mstpd's words.
type STPVersion string

// The versions.
const (
	VersionSTP  STPVersion = "stp"
	VersionRSTP STPVersion = "rstp"
	VersionMSTP STPVersion = "mstp"
)

// PointToPoint says, in mstpd's words, whether a port is to take its link for point-to-point.
type PointToPoint string

// The choices.
const (
	PointToPointYes  PointToPoint = "yes"
	PointToPointNo   PointToPoint = "no"
	PointToPointAuto PointToPoint = "auto"
)

// Valid reports whether p is one of the choices.
func (p PointToPoint) Valid() bool {
	return p == PointToPointYes || p == PointToPointNo || p == PointToPointAuto
}

// RapidTree is what only mstpd knows of a bridge.
type RapidTree struct {
	// Known is set while mstpd answers for the bridge.
	Known       bool
	Version     STPVersion
	TxHoldCount uint8
}

// RapidPort is what only mstpd knows of a port.
type RapidPort struct {
	// Known is set while mstpd answers for the port.
	Known               bool
	State               PortState
	AdminEdge, OperEdge bool
	AdminPointToPoint   PointToPoint
	OperPointToPoint    bool
	AdminPathCost       uint32
	ForwardTransitions  uint32
}

// SetSTPVersion chooses between VersionSTP and VersionRSTP.
func (d *Draft) SetSTPVersion(version STPVersion) {
	d.editSTP(func(s *STPSettings) { s.Version = &version })
}

// SetTxHoldCount sets how many BPDUs a port may send in a second.
func (d *Draft) SetTxHoldCount(count uint8) {
	d.editSTP(func(s *STPSettings) { s.TxHoldCount = &count })
}

// SetEdge says whether a port is to start as an edge port.
func (d *Draft) SetEdge(port *Port, edge bool) {
	d.editPortSTP(port, func(s *PortSTPSettings) { s.Edge = &edge })
}

// SetPointToPoint says what a port is to take its link for.
func (d *Draft) SetPointToPoint(port *Port, choice PointToPoint) {
	d.editPortSTP(port, func(s *PortSTPSettings) { s.PointToPoint = &choice })
}

// Migrate makes a port that has fallen back to STP try RSTP again. Nothing is retained.
func (d *Draft) Migrate(port *Port) { d.port(port).STP.Migrate = true }

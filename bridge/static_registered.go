package bridge

// Service is a GMRP service requirement: which groups a port gets without naming them.
type Service uint8

// The services.
const (
	// OneGroup stands for no service requirement.
	OneGroup Service = iota
	// AllGroups asks for every multicast frame.
	AllGroups
	// UnregisteredGroups asks for the groups that have no entry and no listener.
	UnregisteredGroups
)

// GroupRegistration is what GMRP has registered on a port.
type GroupRegistration struct {
	// VID is 0 on a bridge that is not VLAN-aware.
	VID     VID
	Service Service
	// Address is set only for OneGroup.
	Address MAC
	IfIndex int32
}

// GroupRegistrations is all that GMRP has registered on a bridge. It never changes: a new pointer tells of a change.
type GroupRegistrations struct{ List []GroupRegistration }

// RegisterGroups tells a bridge that is about to be published what GMRP has registered.
func (b *Bridge) RegisterGroups(registered *GroupRegistrations) {
	b.Filters = &Filters{registered: registered}
}

// ForbidsService reports whether management keeps a port from registering for a service.
func (*Bridge) ForbidsService(*Port, VID, Service) bool { return false }

// StaticRegistrations lists the ports that management has put in a group or service, for GMRP to declare.
func (*Bridge) StaticRegistrations() []GroupRegistration { return nil }

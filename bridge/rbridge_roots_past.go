package bridge

// Heard returns the last root that a port has heard, and how often that has changed.
func (h RootHistory) Heard(ifIndex int32) (latest ID, changes uint64) {
	return h[ifIndex].latest, h[ifIndex].changes
}

// Recalling returns the history with what an earlier process has heard on a port in place of its own.
func (h RootHistory) Recalling(ifIndex int32, latest ID, changes uint64) RootHistory {
	return with(h, ifIndex, heardRoot{latest, changes})
}

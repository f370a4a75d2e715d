package daemon

func (*daemon) newTrafficControlFeatures() []feature { return nil }

package daemon

func (*daemon) newGARPFeatures() []feature { return nil }

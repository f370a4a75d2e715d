package daemon

func (*daemon) newFilteringFeatures() []feature { return nil }

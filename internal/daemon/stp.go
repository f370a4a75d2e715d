package daemon

func (*daemon) newSpanningTreeFeatures() []feature { return nil }

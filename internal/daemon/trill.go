package daemon

func (*daemon) newTRILLFeatures() []feature { return nil }

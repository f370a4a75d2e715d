package bridge

// ConstraintSettings are a bridge's learning constraints.
type ConstraintSettings struct{}

func constraintExtension() extension { return extension{} }

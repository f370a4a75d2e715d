package qbridge

import "bridgemibd/mib/internal/dot1"

var constraintTables []dot1.Table

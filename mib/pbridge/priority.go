package pbridge

import "bridgemibd/mib/internal/dot1"

var priorityTables []dot1.Table

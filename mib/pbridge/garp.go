package pbridge

import "bridgemibd/mib/internal/dot1"

var garpTables []dot1.Table

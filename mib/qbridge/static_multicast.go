package qbridge

import "bridgemibd/mib/internal/dot1"

var multicastTables []dot1.Table

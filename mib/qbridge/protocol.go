package qbridge

import "bridgemibd/mib/internal/dot1"

var protocolTables []dot1.Table

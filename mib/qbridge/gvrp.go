package qbridge

import "bridgemibd/mib/internal/dot1"

var gvrpTables []dot1.Table

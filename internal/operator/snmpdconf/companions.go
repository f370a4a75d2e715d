package snmpdconf

import (
	"strings"

	"bridgemibd/agentx"
)

// Companion is a subtree that managers use beside the bridge MIBs.
type Companion struct {
	Purpose string
	Subtree agentx.OID
	// Sample is an instance that stands for the subtree. snmpd need not have it.
	Sample agentx.OID
}

func companion(purpose, subtree string, sample ...uint32) Companion {
	return Companion{purpose, ParseOID(subtree), ParseOID(subtree).Sub(sample...)}
}

// ReadCompanions are what managers poll on a switch. Process lists and command lines are none of it.
var ReadCompanions = []Companion{
	companion("system", "mib-2.1", 3, 0),
	companion("interfaces", "mib-2.2", 1, 0),
	companion("IP addresses and neighbours", "mib-2.4", 1, 0),
	companion("duplex", "mib-2.10.7", 2, 1, 19, 1),
	companion("uptime", "mib-2.25.1.1", 0),
	companion("the date", "mib-2.25.1.2", 0),
	companion("the number of users", "mib-2.25.1.5", 0),
	companion("the number of processes", "mib-2.25.1.6", 0),
	companion("storage", "mib-2.25.2", 2, 0),
	companion("processors and devices", "mib-2.25.3", 2, 1, 1, 1),
	companion("interface names", "mib-2.31", 1, 1, 1, 1, 1),
	companion("memory", "1.3.6.1.4.1.2021.4", 5, 0),
	companion("load", "1.3.6.1.4.1.2021.10", 1, 3, 1),
	companion("processor time", "1.3.6.1.4.1.2021.11", 1, 0),
	companion("the SNMP engine", "1.3.6.1.6.3.10.2.1", 1, 0),
	companion("LLDP", "1.0.8802.1.1.2", 1, 3, 2, 0),
	companion("link aggregation", "1.2.840.10006.300.43", 1, 1, 1, 1, 2, 1),
}

// WriteCompanions are what managers set on a switch. They write sysLocation back to see whether they may write at all.
var WriteCompanions = []Companion{
	companion("sysLocation", "mib-2.1.6", 0),
	companion("ifAdminStatus", "mib-2.2.2.1.7", 1),
	companion("ifAlias", "mib-2.31.1.1.1.18", 1),
}

// Describe returns the companions' purposes, for a sentence, and their subtrees.
func Describe(companions []Companion) (purposes string, subtrees []agentx.OID) {
	var words []string
	for _, c := range companions {
		words, subtrees = append(words, c.Purpose), append(subtrees, c.Subtree)
	}
	return strings.Join(words, ", "), subtrees
}

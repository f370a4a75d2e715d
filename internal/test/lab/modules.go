package lab

import "sync"

var loadModules sync.Once

// LoadTrafficControl has the kernel load what the agent's tc filters need. In a guest that can outlast snmpd's patience with a SET.
func LoadTrafficControl(t T) {
	loadModules.Do(func() { NewNamespace(t).Run(everyModule) })
}

const everyModule = `tc qdisc add dev lo root prio
tc qdisc add dev lo clsact
tc filter add dev lo ingress flower action skbedit priority 1 pipe action vlan pop pipe action pedit munge offset 0 u8 preserve pipe action pass`

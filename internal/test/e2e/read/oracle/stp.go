package oracle

import "golang.org/x/sys/unix"

// portStates names the kernel's BR_STATE_ values.
var portStates = []string{"disabled", "listening", "learning", "forwarding", "blocking"}

func (v view) spanningTree() {
	bridge := func(file string) string { return v.Lab.Sysfs(v.Name + "/bridge/" + file) }
	v.add("dot1dStpProtocolSpecification.0=%s", map[string]string{"0": "unknown", "1": "ieee8021d"}[bridge("stp_state")])
	v.add("dot1dStpPriority.0=%s", bridge("priority"))
	v.add("dot1dStpDesignatedRoot.0=%s", bridge("root_id"))
	v.add("dot1dStpRootCost.0=%s", bridge("root_path_cost"))
	v.add("dot1dStpHoldTime.0=100") // fixed by 802.1D, and BR_HOLD_TIME
	for object, file := range map[string]string{"MaxAge": "max_age", "HelloTime": "hello_time", "ForwardDelay": "forward_delay"} {
		v.add("dot1dStp%s.0=%s", object, bridge(file))
		if bridge("root_port") == "0" { // elsewhere the kernel shows the root's timers
			v.add("dot1dStpBridge%s.0=%s", object, bridge(file))
		}
	}

	rootPort := 0
	v.declare("dot1dStpPort")
	for name, port := range v.ports {
		text := func(file string) string { return v.Lab.Sysfs(name + "/brport/" + file) }
		number := func(file string) int { return v.Lab.SysfsInt(name + "/brport/" + file) }
		if number("port_no") == v.Lab.SysfsInt(v.Name+"/bridge/root_port") {
			rootPort = port
		}
		enable := "disabled"
		if v.Lab.SysfsInt(name+"/flags")&unix.IFF_UP != 0 {
			enable = "enabled"
		}
		v.add("dot1dStpPort.%d=%[1]d", port)
		v.add("dot1dStpPortPriority.%d=%d", port, 4*number("priority"))
		v.add("dot1dStpPortState.%d=%s", port, portStates[number("state")])
		v.add("dot1dStpPortEnable.%d=%s", port, enable)
		v.add("dot1dStpPortPathCost.%d=%s", port, text("path_cost"))
		v.add("dot1dStpPortPathCost32.%d=%s", port, text("path_cost"))
		v.add("dot1dStpPortDesignatedRoot.%d=%s", port, text("designated_root"))
		v.add("dot1dStpPortDesignatedCost.%d=%s", port, text("designated_cost"))
		v.add("dot1dStpPortDesignatedBridge.%d=%s", port, text("designated_bridge"))
		v.add("dot1dStpPortDesignatedPort.%d=0x%04x", port, number("designated_port"))
	}
	v.add("dot1dStpRootPort.0=%d", rootPort)
}

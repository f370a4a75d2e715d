package main

import (
	"cmp"
	"fmt"
	"log"
	"strings"
)

// daemon holds the trees by bridge name.
type daemon map[string]*tree

func (d daemon) execute(command []string, fromRoot bool) reply {
	verb, name, args := command[0], command[1], command[2:]
	t := d[name]
	switch {
	case !fromRoot && !strings.HasPrefix(verb, "show"):
		return reply{"Operation not permitted\n", 255}
	case verb == "addbridge":
		d[name] = newTree(name)
		return reply{}
	case verb == "delbridge":
		delete(d, name)
		return reply{}
	case verb == "settreeprio" && name == "br1":
		d["br0"].neighbour = withPriority(d["br0"].neighbour, args[1])
		d["br0"].converge()
		return reply{}
	case t == nil:
		return recordedReply("showbridge swp1")
	}
	t.followKernel()
	switch verb {
	case "showbridge":
		return show(bridgeKeys(), t.bridge)
	case "showportdetail":
		return show(portKeys(), t.portList()...)
	}
	defer t.converge()
	if len(args) > 0 && t.ports[args[0]] != nil {
		return setPort(t.ports[args[0]], verb, args[1:])
	}
	return setBridge(t.bridge, verb, args[len(args)-1])
}

func setBridge(bridge object, verb, value string) reply {
	switch verb {
	case "settreeprio":
		if atoi(value) > 15 {
			return recordedReply("settreeprio br0 0 99")
		}
		bridge["bridge-id"] = withPriority(bridge["bridge-id"], value)
	case "setmaxage":
		if 2*(bridge.number("bridge-forward-delay")-1) < atoi(value) {
			return recordedReply("setmaxage br0 40")
		}
		bridge["bridge-max-age"] = value
	case "setfdelay":
		if 2*(atoi(value)-1) < bridge.number("bridge-max-age") {
			return recordedReply("setfdelay br0 4")
		}
		bridge["bridge-forward-delay"] = value
	case "sethello":
		if value != "2" {
			return recordedReply("sethello br0 1")
		}
	case "settxholdcount":
		bridge["tx-hold-count"] = value
	case "setforcevers":
		bridge["force-protocol-version"] = value
	case "setageing":
		bridge["ageing-time"] = value
	default:
		log.Fatalf("unknown command %s", verb)
	}
	return reply{}
}

func setPort(port object, verb string, args []string) reply {
	switch verb {
	case "settreeportprio":
		port["port-id"] = withPriority(port["port-id"], args[1])
	case "setportpathcost":
		port["admin-external-cost"], port["external-port-cost"] = args[0], fmt.Sprint(cmp.Or(atoi(args[0]), port.number("internal-port-cost")))
	case "setportadminedge":
		port["admin-edge-port"], port["oper-edge-port"] = args[0], args[0]
	case "setportp2p":
		port["admin-point-to-point"], port["point-to-point"] = args[0], args[0]
		if args[0] == "auto" {
			port["point-to-point"] = port["enabled"]
		}
	case "portmcheck":
	default:
		log.Fatalf("unknown command %s", verb)
	}
	return reply{}
}

func withPriority(id, priority string) string { return fmt.Sprintf("%X", atoi(priority)) + id[1:] }

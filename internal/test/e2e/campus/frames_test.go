package campus

import (
	"strconv"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

func (r *ring) carriesEachFrameOnce() {
	r.Await("ha", lab.Frame{}, "hb hc")
	r.Await("a10", lab.Frame{}, "btrunk:10 c10")
	r.Await("c20", lab.Frame{}, "btrunk:20")
	r.Want("hb", lab.Frame{Dst: "01:00:5e:01:02:03"}, "ha hc")
	r.Want("btrunk", lab.Frame{VID: 10}, "a10 c10")
	r.Want("btrunk", lab.Frame{VID: 20, Dst: "06:00:00:00:00:99"}, "c20")
	r.Want("a10", lab.Frame{Priority: 5}, "btrunk:10/5 c10")
	r.Want("btrunk", lab.Frame{VID: 30}, "")
	r.WantAll("a10", rig.Flows(lab.Frame{}), "btrunk:10 c10")

	// The tree runs through c, and unicast takes the link that the tree leaves out.
	toB := lab.Frame{Dst: r.Host("btrunk").MAC}
	r.Await("a10", toB, "btrunk:10")
	first := r.WantAll("a10", rig.Flows(toB), "btrunk:10")
	if direct, around := len(r.ab.Carried(first, 64)), len(r.ac.Carried(first, 64)); direct != 64 || around != 0 {
		r.T.Errorf("%d frames took the direct link, and %d the other", direct, around)
	}
}

func (r *ring) carriesIP() { r.WantIP(r.A, r.B, "bridge vlan add dev machine vid 10 pvid untagged") }

func (r *ring) outlivesTheAgent() {
	r.Want("hb", lab.Frame{}, "ha hc")
	r.A.Agent.Kill()
	r.A.Engine.AwaitLogged(2, "the agent does not serve this engine")
	r.WantAll("ha", rig.Flows(lab.Frame{}), "hb hc")
	r.A.Agent.Restart()
	r.A.SNMP.AwaitWalk("rbridgeUniFibHopCount", r.A.Route(r.B.Nickname(), r.B, 1), r.A.Route(r.C.Nickname(), r.C, 1))
	r.A.SNMP.Await("rbridgeUniFdbNickname.1." + r.Host("hb").MAC + "=" + strconv.Itoa(r.B.Nickname()))
}

func (r *ring) routesAroundACut() {
	r.A.Run("ip link set ac down")
	r.Await("ha", lab.Frame{}, "hb hc")
	r.Await("c10", lab.Frame{Dst: r.Host("a10").MAC}, "a10")
	r.A.SNMP.AwaitWalk("rbridgeUniFibHopCount", r.A.Route(r.B.Nickname(), r.B, 1), r.A.Route(r.C.Nickname(), r.B, 2))
	r.A.SNMP.Want(r.A.At("rbridgeBasePortState", "ac", "=disabled"))
	r.A.Run("ip link set ac up")
	r.A.SNMP.Await(r.A.Route(r.C.Nickname(), r.C, 1))
}

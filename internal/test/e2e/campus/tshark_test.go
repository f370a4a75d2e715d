package campus

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

// tshark is too heavy for a guest. The program's first run, which waits
// outside, dissects the capture that the second leaves under this variable's path.
const captureVariable = "CAMPUS_CAPTURE"

var tsharkFields = strings.Fields(`_ws.expert _ws.malformed frame.protocols vlan.id vlan.priority
	trill.version trill.multi_dst trill.hop_cnt trill.egress_nick trill.ingress_nick
	isis.type isis.max_area_adr isis.hello.source_id isis.hello.holding_timer isis.hello.priority
	isis.hello.vlan_flags.port_id isis.hello.vlan_flags.nickname isis.hello.vlan_flags.af isis.hello.vlan_flags.by
	isis.hello.vlan_flags.outer_vlan isis.hello.vlan_flags.designated_vlan isis.hello.enabled_vlans
	isis.hello.af.nickname isis.hello.af.start_vlan isis.hello.af.end_vlan
	isis.hello.trill_neighbor.sf isis.hello.trill_neighbor.lf isis.hello.trill_neighbor.mtu isis.hello.trill_neighbor.snpa
	isis.hello.adjacency_state isis.hello.neighbor_systemid
	isis.lsp.lsp_id isis.lsp.checksum.status isis.lsp.originating_lsp_buffer_size
	isis.lsp.ext_is_reachability.is_neighbor_id isis.lsp.ext_is_reachability.metric
	isis.lsp.rt_capable.nickname.nickname isis.lsp.rt_capable.nickname.nickname_priority isis.lsp.rt_capable.nickname.tree_root_priority
	isis.lsp.rt_capable.trees.maximum_nof_trees_to_compute isis.lsp.rt_capable.interested_vlans.vlan_start_id
	isis.lsp.rt_capable.interested_vlans.multicast_ipv4 isis.lsp.rt_capable.interested_vlans.afs_lost_counter
	isis.csnp.source_id isis.csnp.lsp_id isis.psnp.source_id stp.root.hw stp.bridge.hw stp.max_age`)

func serveTshark() {
	capture := filepath.Join(os.TempDir(), "campus-"+rand.Text())
	if err := os.Setenv(captureVariable, capture); err != nil {
		panic(err)
	}
	args := []string{"-n", "-r", capture, "-T", "fields"}
	for _, field := range tsharkFields {
		args = append(args, "-e", field)
	}
	go func() {
		for range time.Tick(200 * time.Millisecond) {
			if _, err := os.Stat(capture); err != nil {
				continue
			}
			output, err := exec.Command("tshark", args...).Output()
			if exit, failed := errors.AsType[*exec.ExitError](err); failed {
				output = exit.Stderr
			}
			if err := errors.Join(os.Remove(capture), writeWhole(capture+".txt", output)); err != nil {
				panic(err)
			}
		}
	}()
}

func writeWhole(path string, contents []byte) error {
	return errors.Join(os.WriteFile(path+".new", contents, 0o644), os.Rename(path+".new", path))
}

// dissect returns, for each frame, its fields as NAME=VALUE.
func (r *ring) dissect(frames []rig.Seen) (dissected [][]string) {
	var file, output []byte
	words := func(values ...uint32) {
		for _, value := range values {
			file = binary.BigEndian.AppendUint32(file, value)
		}
	}
	words(0xa1b2c3d4, 2<<16|4, 0, 0, 65535, 1)
	for _, frame := range frames {
		words(0, 0, uint32(len(frame.Whole)), uint32(len(frame.Whole)))
		file = append(file, frame.Whole...)
	}
	capture := os.Getenv(captureVariable)
	if err := writeWhole(capture, file); err != nil {
		r.T.Fatalf("%v", err)
	}
	lab.Eventually(r.T, func() (err error) {
		output, err = os.ReadFile(capture + ".txt")
		return err
	})
	_ = os.Remove(capture + ".txt")
	for line := range strings.Lines(string(output)) {
		var fields []string
		for i, column := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			for value := range strings.FieldsFuncSeq(column, func(c rune) bool { return c == ',' }) {
				fields = append(fields, tsharkFields[i]+"="+value)
			}
		}
		dissected = append(dissected, fields)
	}
	if len(dissected) != len(frames) {
		r.T.Fatalf("tshark read %d of %d frames: %.2000s", len(dissected), len(frames), output)
	}
	return dissected
}

// isObjection passes tshark's note, in two parts, that it does not know the TLV of flooding scopes.
func isObjection(field string) bool {
	return field == "isis.lsp.checksum.status=0" || strings.HasPrefix(field, "_ws.") &&
		!strings.Contains(field, "CLV (243) code not implemented") && !strings.Contains(field, "Contact Wireshark developers")
}

// dotted writes an address as IS-IS writes IDs.
func dotted(address string) string {
	digits := strings.ReplaceAll(address, ":", "")
	return digits[:4] + "." + digits[4:8] + "." + digits[8:]
}

// addRareFrames has a send what no check so far has called for: point-to-point Hellos, PSNPs and BPDUs.
func (r *ring) addRareFrames() {
	setPointToPoint := func(value string) {
		r.A.SNMP.MustSet(r.A.At("rbridgeBasePortP2pHellos", "ab", value))
		r.B.SNMP.MustSet(r.B.At("rbridgeBasePortP2pHellos", "ba", value))
	}
	isPSNP := func(s rig.Seen) bool { return s.Out && s.PDU() == 26 }
	before := len(r.ab.Seen(isPSNP))
	setPointToPoint("=true")
	r.ab.Await(1, "point-to-point Hellos that say up", func(s rig.Seen) bool { return s.Out && s.PDU() == rig.P2PHello && s.Bytes[36] == 0 })
	priority := 100
	lab.Eventually(r.T, func() error { // each new LSP of b's calls for an acknowledgement
		priority++
		r.B.SNMP.MustSet(fmt.Sprint("rbridgeDtreePriority.0=", priority))
		if len(r.ab.Seen(isPSNP)) == before {
			return errors.New("a has sent no PSNP")
		}
		return nil
	})
	setPointToPoint("=false")
	r.A.SNMP.MustSet("rbridgeBasePortStpWiringCloset.1=0000.020000000099")
}

func (r *ring) satisfiesTshark() {
	ha := r.A.Listen("ha")
	r.addRareFrames()
	isBPDU := func(s rig.Seen) bool { return s.Type() < 1500 }
	frames := ha.Await(1, "BPDUs", isBPDU)
	r.A.SNMP.MustSet("rbridgeBasePortStpWiringCloset.1=0000.000000000000")
	// tshark knows neither MTU probes nor the PDUs of flooding scopes, which ESADI's are too. What hosts say is not ours.
	known := func(s rig.Seen) bool {
		return slices.Contains([]int{15, 17, 18, 24, 26}, s.PDU()) || s.Type() == rig.TypeTRILL && s.Word(36) == 0x88b5
	}
	dissected := r.dissect(slices.Concat(frames, r.ab.Seen(known), r.ac.Seen(known)))
	for _, fields := range dissected {
		if slices.ContainsFunc(fields, isObjection) {
			r.T.Fatalf("tshark objects to a frame: %q", fields)
		}
	}

	a, b, c := r.A.Nickname(), r.B.Nickname(), r.C.Nickname()
	idA, idB, idC := dotted(r.A.Address("br0")), dotted(r.B.Address("br0")), dotted(r.C.Address("br0"))
	for kind, wanted := range map[string]string{
		"a frame of the tree": fmt.Sprintf("trill.version=0 trill.multi_dst=1 trill.hop_cnt=6 trill.egress_nick=%d trill.ingress_nick=%d vlan.id=10 vlan.priority=5", c, a),
		"a unicast frame":     fmt.Sprintf("trill.multi_dst=0 trill.hop_cnt=5 trill.egress_nick=%d trill.ingress_nick=%d vlan.id=5 vlan.id=1 vlan.priority=3", b, a),
		"the DRB's Hello": fmt.Sprintf(`isis.type=15 isis.max_area_adr=1 H.source_id=%s H.holding_timer=3 H.priority=64 H.vlan_flags.port_id=2
			H.vlan_flags.nickname=0x%04x H.vlan_flags.af=1 H.vlan_flags.by=1 H.vlan_flags.outer_vlan=1 H.vlan_flags.designated_vlan=1
			H.af.nickname=0x%04x H.af.start_vlan=10 H.af.end_vlan=10
			H.trill_neighbor.sf=1 H.trill_neighbor.lf=1 H.trill_neighbor.mtu=1524 H.trill_neighbor.snpa=%s`, idB, b, a, dotted(r.A.Address("ab"))),
		"a tagged Hello":         "isis.type=15 vlan.id=5 vlan.priority=7 H.vlan_flags.outer_vlan=5",
		"a point-to-point Hello": fmt.Sprintf("isis.type=17 H.source_id=%s H.adjacency_state=0 H.neighbor_systemid=%s", idA, idB),
		"an LSP": fmt.Sprintf(`isis.lsp.lsp_id=%s.00-00 isis.lsp.checksum.status=1 isis.lsp.originating_lsp_buffer_size=1470
			isis.lsp.ext_is_reachability.is_neighbor_id=%s.00 isis.lsp.ext_is_reachability.is_neighbor_id=%s.00 isis.lsp.ext_is_reachability.metric=2000
			C.nickname.nickname=0x%04x C.nickname.nickname_priority=64 C.nickname.tree_root_priority=32768 C.trees.maximum_nof_trees_to_compute=16
			C.interested_vlans.vlan_start_id=10 C.interested_vlans.multicast_ipv4=1 C.interested_vlans.afs_lost_counter=1`, idA, idB, idC, a),
		"a CSNP": fmt.Sprintf("isis.csnp.source_id=%s isis.csnp.lsp_id=%s.00-00", idC, idA),
		"a PSNP": "isis.psnp.source_id=" + idA,
		"a BPDU": "stp.root.hw=02:00:00:00:00:99 stp.max_age=20 stp.bridge.hw=" + r.A.Address("br0"),
	} {
		fields := strings.Fields(strings.NewReplacer("H.", "isis.hello.", "C.", "isis.lsp.rt_capable.").Replace(wanted))
		lacking, nearest := fields, []string(nil)
		for _, got := range dissected {
			if rest := slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return slices.Contains(got, f) }); len(rest) < len(lacking) {
				lacking, nearest = rest, got
			}
		}
		if len(lacking) > 0 {
			r.T.Errorf("tshark saw no %s with %q; the nearest is %q", kind, lacking, nearest)
		}
	}
}

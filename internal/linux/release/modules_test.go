package release

import (
	"testing"
	"testing/fstest"
)

func TestOnlyAModuleThatNoListHasIsLacking(t *testing.T) {
	root := fstest.MapFS{
		"sys/module/act_vlan/refcnt":         {},
		"lib/modules/5.10.0/modules.builtin": {Data: []byte("kernel/net/sched/sch_ingress.ko\n")},
		"lib/modules/5.10.0/modules.dep":     {Data: []byte("kernel/net/sched/cls_flower.ko.xz:\nkernel/net/sched/act_pedit2.ko:\n")},
	}
	for module, want := range map[string]bool{"act_vlan": false, "sch_ingress": false, "cls_flower": false, "act_pedit": true} {
		if got := lacks(root, "5.10.0", module); got != want {
			t.Errorf("%s: lacking is %t", module, got)
		}
	}
	if lacks(root, "6.1.0", "act_pedit") {
		t.Error("a kernel without lists may have anything built in")
	}
}

package standard

import (
	"slices"
	"strings"
	"testing"
)

func TestObjectsAllowWhatTheRFCsAllow(t *testing.T) {
	objects, err := Objects()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name           string
		legal, illegal int64
	}{
		{"dot1dTpAgingTime", 10, 9},
		{"dot1dStpVersion", 2, 1},
		{"dot1dBaseBridgeAddress", 6, 7},
		{"dot1qNextFreeLocalVlanIndex", 0, 4095},
		{"rbridgeVlanIndex", 4294967295, 4095},
	} {
		o := objects[slices.IndexFunc(objects, func(o Object) bool { return o.Name == c.name })]
		if !o.Allows(c.legal) || o.Allows(c.illegal) {
			t.Errorf("%+v should allow %d and not %d", o, c.legal, c.illegal)
		}
	}
}

func TestABadLineIsNamed(t *testing.T) {
	for _, line := range []string{
		"too\tshort",
		"M\tn\t1.x\tINTEGER\t\t\tread-only\t\t\t",
		"M\tn\t1.3\tINTEGER\t\t1..x\tread-only\t\t\t",
		"M\tn\t1.3\tINTEGER\t\tup(x)\tread-only\t\t\t",
	} {
		if _, err := parse("header\n" + line); err == nil || !strings.Contains(err.Error(), ":2:") {
			t.Errorf("%q: got %v, want an error at line 2", line, err)
		}
	}
}

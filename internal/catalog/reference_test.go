package catalog_test

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"bridgemibd/internal/catalog"
	"bridgemibd/internal/catalog/hostmib"
	"bridgemibd/mib"
)

var update = flag.Bool("update", false, "rewrite docs/objects.md")

const referencePath = "../../docs/objects.md"

const referenceIntroduction = `# Object reference

<!-- Generated from the declarations in mib/ by "make docs". -->

Every object that bridgemibd declares. The source says where a value comes from:

| source | meaning |
|---|---|
| kernel | the Linux bridge, through netlink |
| store | what SNMP has set, or else the default |
| agent | counted or timed by bridgemibd; it outlives a restart of the agent, but not a reboot |
| fixed | the same for every Linux bridge |
| mstpd, engine | the [spanning-tree daemon](spanning-tree.md), or a [TRILL engine](trill.md) |

The VLAN tables exist only on a bridge with VLAN filtering. A bridge without it has the dot1q forwarding
tables under database 1 (RFC 4363, 3.1.1). A mandatory counter that Linux does not keep reads 0, and an
optional one is absent.

The column "offloaded" says how an object behaves on the ports of a [switch chip](hardware.md). A SET that "acts" does so on the
frames that the chip forwards. One that is "refused" can still restore the default. "Same" means as on any other port.

SNMPv2-MIB, IF-MIB and IEEE8023-LAG-MIB belong to the [switch profile](profiles.md#interfaces), which says in which contexts each object is.
`

func access(object *mib.Object) string {
	switch {
	case object.Absent:
		return "absent"
	case object.Retained:
		return "write, retained"
	case object.Writable:
		return "write"
	}
	return "read"
}

func reference() string {
	var page strings.Builder
	page.WriteString(referenceIntroduction)
	objects := catalog.Everything().Objects()
	for _, module := range append(catalog.Modules(catalog.Options{}), hostmib.AllModules(nil)...) {
		fmt.Fprintf(&page, "\n## %s\n\n| object | OID, below mib-2 if it is there | source | access | offloaded | notes |\n|---|---|---|---|---|---|\n", module.Name)
		for _, object := range objects {
			if object.Module == module.Name {
				note := strings.NewReplacer("<", "&lt;", "|", `\|`).Replace(object.Note)
				fmt.Fprintf(&page, "| %s | %v | %s | %s | %s | %s |\n",
					object.Name, strings.TrimPrefix(object.OID.String(), "1.3.6.1.2.1."), cmp.Or(object.Source, "kernel"), access(object), onOffloadedPorts(object), note)
			}
		}
	}
	return page.String()
}

func TestTheObjectReferenceIsCurrent(t *testing.T) {
	if *update {
		if err := os.WriteFile(referencePath, []byte(reference()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if page, err := os.ReadFile(referencePath); err != nil || string(page) != reference() {
		t.Errorf(`docs/objects.md is out of date (%v); run "make docs"`, err)
	}
}

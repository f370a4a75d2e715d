package lab

import (
	"fmt"
	"os"
)

// Demonstrate uses the lab outside a test, cleans up, and ends the process.
func Demonstrate(show func(T)) {
	r := &reporter{}
	show(r)
	r.exit()
}

// PrintWalk prints the real snmpwalk's answers. The names come from objects.tsv, since Debian ships no MIB files.
func (c *Client) PrintWalk(title string, objects ...string) {
	fmt.Printf("\n# %s\n", title)
	for _, object := range objects {
		fmt.Println("$ snmpwalk -v2c -c", Community, Address, object)
		for _, v := range c.ToolVarbinds("snmpwalk", object) {
			fmt.Printf("    %s = %s\n", v.OID.Name(), v.Text())
		}
	}
}

// reporter is a T outside a test.
type reporter struct {
	cleanups []func()
	failed   bool
}

func (r *reporter) Helper()          {}
func (r *reporter) Cleanup(f func()) { r.cleanups = append(r.cleanups, f) }
func (r *reporter) Failed() bool     { return r.failed }

func (r *reporter) Logf(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }

func (r *reporter) Errorf(format string, args ...any) {
	r.failed = true
	r.Logf(format, args...)
}

func (r *reporter) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	r.exit()
}

func (r *reporter) exit() {
	for len(r.cleanups) > 0 {
		last := r.cleanups[len(r.cleanups)-1]
		r.cleanups = r.cleanups[:len(r.cleanups)-1]
		last()
	}
	if r.failed {
		os.Exit(1)
	}
	os.Exit(0)
}

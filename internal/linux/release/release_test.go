package release

import "testing"

func TestOnlyKernelsBeforeFiveTenAreAProblem(t *testing.T) {
	for release, old := range map[string]bool{"4.19.0-12-2-amd64": true, "5.4.246": true, "5.9.16": true, "5.10.46": false, "6.1.0-rc1": false, "odd": false} {
		if got := problemOf(release); (got != "") != old {
			t.Errorf("%s: %q", release, got)
		}
	}
}

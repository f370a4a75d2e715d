package installed

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"bridgemibd/internal/test/lab"
)

// Working is a configuration in which nothing is amiss. It admits the lab's v2c client.
const Working = Debian + "sysServices 74\nrwcommunity " + lab.Community + " 127.0.0.1\n"

// Finding is one of the doctor's, as docs/commands.md describes it.
type Finding struct {
	Check, Level, Message string
	Remedy                []string
}

// Findings runs the doctor.
func (h *Host) Findings() []Finding {
	h.t.Helper()
	result := h.Agent.Exec("doctor", "--json")
	var findings []Finding
	if err := json.Unmarshal([]byte(result.Stdout), &findings); err != nil {
		h.t.Fatalf("%v in %+v", err, result)
	}
	if strings.Contains(result.Stdout+result.Stderr, Secret) {
		h.t.Errorf("the doctor printed a secret: %+v", result)
	}
	if hasProblem := slices.ContainsFunc(findings, func(f Finding) bool { return f.Level == "problem" }); hasProblem != (result.Code == 1) {
		h.t.Errorf("the exit status does not go with the findings: %+v", result)
	}
	return findings
}

// Complaints returns the doctor's warnings and problems other than those of the ignored checks.
func (h *Host) Complaints(ignored ...string) []Finding {
	h.t.Helper()
	return slices.DeleteFunc(h.Findings(), func(f Finding) bool {
		return f.Level == "ok" || slices.Contains(ignored, f.Check) || slices.Contains(h.Accepted, f.Check)
	})
}

// Await waits until the doctor's complaints, each written "LEVEL CHECK", are exactly these.
func (h *Host) Await(ignored []string, want ...string) (complaints []Finding) {
	h.t.Helper()
	lab.Eventually(h.t, func() error {
		complaints = h.Complaints(ignored...)
		if !slices.EqualFunc(complaints, want, func(f Finding, want string) bool { return f.Level+" "+f.Check == want }) {
			return fmt.Errorf("the doctor says %+v, want %q", complaints, want)
		}
		return nil
	})
	return complaints
}

// Mend wants exactly these complaints, applies their remedies, and wants no complaint after that.
func (h *Host) Mend(ignored []string, want ...string) {
	h.t.Helper()
	for _, complaint := range h.Await(ignored, want...) {
		h.t.Logf("%s\n%s", complaint.Message, strings.Join(complaint.Remedy, "\n"))
		h.Apply(complaint.Remedy)
	}
	h.Await(ignored)
}

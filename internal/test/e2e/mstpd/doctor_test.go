package mstpd_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestDoctorsRemedyBringsMstpdBack(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		await := func(level string) (remedy []string) {
			lab.Eventually(t, func() error {
				result := n.Agent.Exec("doctor", "--json", "--mstpctl", n.link, "--agentx", n.Snmpd.AgentX, "--state-dir", n.Agent.StateDir)
				var findings []struct {
					Check, Level string
					Remedy       []string
				}
				must(t, json.Unmarshal([]byte(result.Stdout), &findings))
				for _, finding := range findings {
					if finding.Check == "mstpd" { // the first is br0's
						if remedy = finding.Remedy; finding.Level == level {
							return nil
						}
						break
					}
				}
				return fmt.Errorf("want mstpd %s in %+v", level, result)
			})
			return remedy
		}
		await("ok")
		n.daemon.Kill()
		for _, line := range await("problem") {
			if line == "systemctl restart mstpd" {
				n.daemon = n.Spawn(n.mstpd, "-d")
				continue
			}
			line = strings.Replace(line, n.link, n.link+" -f json", 1) // the stand-in knows no other format
			lab.Eventually(t, func() error {
				if result := n.Exec("sh", "-c", line); result.Code != 0 {
					return fmt.Errorf("%s: %+v", line, result)
				}
				return nil
			})
		}
		await("ok")
	})
}

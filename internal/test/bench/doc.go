// Package bench measures the agent through a real snmpd, against a subagent that
// does no work and against Debian's snmp-bridge-mib. Run it with "make bench";
// docs/performance.md has the method and the figures.
package bench

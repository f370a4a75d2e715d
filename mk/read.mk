.PHONY: test-snmp-info

test-snmp-info: setup
	@[ -d "$${NETDISCO_MIBS:-}" ] || { echo "set NETDISCO_MIBS to a copy of netdisco-mibs" >&2; exit 2; }
	@. scripts/apt.sh; install_missing libsnmp-info-perl
	NETDISCO_MIBS=$$(realpath "$$NETDISCO_MIBS") go test -tags snmpinfo -v ./internal/e2e/read/snmpinfo

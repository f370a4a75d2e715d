# shellcheck shell=bash
# The service runs mstpctl from inside its sandbox. Source this file, after checks.sh.

start_mstpd() {
  MSTPD_RECORDINGS=/test/recordings mstpd -d >>/tmp/mstpd.log 2>&1 & # only the stand-in uses them
  mstpd_pid=$!
  eventually mstpctl -f json addbridge rapid0
}
stop_mstpd() { kill "$mstpd_pid" && { wait "$mstpd_pid" || true; }; }
mstpd_has() { mstpctl -f json showbridge rapid0 | grep -F "\"$1\":\"$2\""; }
tx_hold_count=1.3.6.1.2.1.17.2.17.0

step "mstpctl reads and sets in the sandbox, with $(cat /test/which-mstpd)"
# The kernel leaves a spanning tree to user space if this program succeeds.
ln -s /bin/true /sbin/bridge-stp
ip link add rapid0 up type bridge stp_state 1
ip link add rapid1 master rapid0 up type veth peer name rapid2
is 2 cat /sys/class/net/rapid0/bridge/stp_state
start_mstpd
mstpctl -f json setportpathcost rapid0 rapid1 300000
# The README's user reaches only the default context.
cp /etc/default/bridgemibd /tmp/flags
echo 'BRIDGEMIBD_OPTIONS="--bridge rapid0"' >/etc/default/bridgemibd
systemctl restart bridgemibd
eventually is 300000 snmp snmpget 1.3.6.1.2.1.17.2.15.1.11.1
eventually is 3 snmp snmpset $tx_hold_count i 3
quietly mstpd_has tx-hold-count 3

step "a restart of mstpd between two readings is seen from the sandbox"
pid=$(service MainPID)
afresh() { journalctl -b -u bridgemibd | grep 'spanning tree afresh'; }
not afresh
kill -STOP "$pid"
stop_mstpd
start_mstpd
kill -CONT "$pid"
eventually mstpd_has tx-hold-count 3
eventually afresh
is "$pid" service MainPID

ip link del rapid1
ip link del rapid0
stop_mstpd
rm /sbin/bridge-stp
cp /tmp/flags /etc/default/bridgemibd

# shellcheck shell=bash
# The checks beside either network manager. Source this file, after defining reconfigure.

quarantined() { is "swp1 99 PVID Egress Untagged" sh -c "bridge vlan show dev swp1 | tail -n +2 | xargs"; }
leaks() { grep -c '^open' /run/leaks; }
all_closed() { [ "$(leaks)" = "$(grep -c '^closed' /run/leaks)" ]; }
last_leak() { awk '/^closed/ {ms = $3} END {print ms + 0}' /run/leaks; }
warnings() { journalctl -b -u bridgemibd | grep -c 'level=WARN.*drift.*port=swp1'; }
more_than() { [ "$("$2")" -gt "$1" ]; }

step "the quarantine holds after the boot"
eventually is 1 kernel_pvid swp2
eventually quarantined
eventually all_closed
eventually is 99 snmpget -Oqv -v2c -c test localhost "$pvid.$(cat /sys/class/net/swp1/ifindex)"
is 0 warnings
echo "measured: during the boot the port was open for $(awk '/^closed/ {ms += $3} END {print ms + 0}' /run/leaks) ms in all, $(leaks || true) times"

step "reconfiguring lifts it, and that is logged"
systemctl restart bridgemibd # a port that has just joined would be guarded
earlier=$(leaks || true)
reconfigure
eventually more_than "$earlier" leaks
eventually more_than 0 warnings
is 1 kernel_pvid swp1
eventually sh -c "systemctl status bridgemibd | grep 'Drifted settings: 1'"

step "with --enforce it is undone"
echo 'BRIDGEMIBD_OPTIONS="--profile switch --enforce"' >/etc/default/bridgemibd
systemctl restart bridgemibd
eventually all_closed
earlier=$(leaks)
reconfigure
eventually more_than "$earlier" leaks
eventually all_closed
eventually quarantined
echo "measured: after reconfiguring, the port was open for $(last_leak) ms"
echo 'BRIDGEMIBD_OPTIONS="--profile switch"' >/etc/default/bridgemibd

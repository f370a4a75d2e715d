# shellcheck shell=bash
# What the scripts of both boots share. Source this file.
set -Eeuo pipefail
export DEBIAN_FRONTEND=noninteractive
trap 'echo "failed: $BASH_COMMAND (${BASH_SOURCE[0]}:$LINENO)"; journalctl --no-pager -b -n 40 -u bridgemibd -u snmpd' ERR

store=/var/lib/bridgemibd/settings.json

step() { echo "== $*"; }

# is VALUE COMMAND...: whether the command prints the value, whatever its status.
is() {
  local got
  got=$("${@:2}" 2>&1) || true
  [ "$got" = "$1" ] || { echo "${*:2}: got \"$got\", want \"$1\""; return 1; }
}

not() { if "$@"; then echo "succeeded, but should not have: $*"; return 1; fi; }

eventually() {
  local deadline=$((SECONDS + 120))
  until "$@" >/dev/null 2>&1; do
    [ $SECONDS -lt $deadline ] || { "$@"; return; }
    sleep 0.5
  done
}

# quietly COMMAND...: shows the output only on failure.
quietly() { "$@" >/tmp/quiet 2>&1 || { cat /tmp/quiet; return 1; }; }

service() { systemctl show --value -p "$1" bridgemibd; }

# kernel_pvid PORT
kernel_pvid() { bridge vlan show dev "$1" | grep -oE '[0-9]+ PVID' | cut -d ' ' -f 1; }

# snmp TOOL ARG...: as the user whom the README made.
# shellcheck disable=SC2046 # several options
snmp() { "$1" -Oqv -t 20 $(cat /home/newcomer/v3) "${@:2}"; }

pvid=1.3.6.1.2.1.17.7.1.4.5.1.1
if_type=1.3.6.1.2.1.2.2.1.3

# shellcheck shell=bash
# Functions for installing Debian and Ubuntu packages. Source this file.

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

installed() {
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

# refresh_lists runs apt-get update, once.
refresh_lists() {
  command -v apt-get >/dev/null || { echo "$0: installing needs apt; elsewhere, install the equivalents of scripts/packages/*.txt" >&2; return 1; }
  [ -n "${lists_fresh:-}" ] || as_root apt-get update -qq >&2
  lists_fresh=yes
}

# available PACKAGE: whether this distribution has it.
available() {
  installed "$1" || { refresh_lists && LC_ALL=C apt-cache policy "$1" | grep 'Candidate: [0-9]' >/dev/null; }
}

# install_missing PACKAGE...: installs those that are absent.
install_missing() {
  local package missing=()
  for package; do installed "$package" || missing+=("$package"); done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "installing ${missing[*]}" >&2
  refresh_lists
  as_root "$(dirname "${BASH_SOURCE[0]}")/install-inert" "${missing[@]}" >&2
}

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

# use_suite SUITE DIR: makes apt-get and apt-cache see only another suite of Debian, with their state in DIR. Nothing is installed from it.
use_suite() {
  local mirror=http://deb.debian.org/debian
  install_missing debian-archive-keyring
  if grep -qx ID=debian /etc/os-release; then
    refresh_lists
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -v security | sort -u | sed -n 1p)
  fi
  mkdir -p "$2"/{lists,cache/archives}/partial
  : >"$2/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main" >"$2/sources.list"
  suite=(-o "Dir::Etc::SourceList=$2/sources.list" -o Dir::Etc::SourceParts=/nonexistent
    -o "Dir::State::Lists=$2/lists" -o "Dir::State::status=$2/status" -o "Dir::Cache=$2/cache")
  apt-get() { command apt-get "${suite[@]}" "$@"; }
  apt-cache() { command apt-cache "${suite[@]}" "$@"; }
  apt-get update -qq >&2
}

# unpack_packages DIR PACKAGE...: puts the packages' files in DIR, without installing them.
unpack_packages() {
  local dir=$1 deb
  shift
  mkdir -p "$dir"
  (cd "$dir" && apt-get download -qq "$@" && for deb in ./*.deb; do dpkg-deb -x "$deb" . && rm "$deb"; done)
}

# dependencies PACKAGE PATTERN: those of its dependencies whose names match.
dependencies() { LC_ALL=C apt-cache depends "$1" 2>/dev/null | awk -v pattern="$2" '$1 ~ /Depends:/ && $2 ~ pattern {print $2}'; }

#!/bin/sh
# Make sure that the tests have Chromium, Mosquitto and, on Linux, systemd-analyze. Where apt has them, also
# get Firefox and Caddy, whose tests are otherwise skipped. The argument is the virtual environment's bin/.
bin=$(cd "$1" && pwd)
PATH="$PATH:/usr/sbin:/usr/local/sbin:$bin"
sudo=$([ "$(id -u)" = 0 ] || echo sudo)

has() {
  for program; do
    command -v "$program" >/dev/null && return 0
  done
  return 1
}

from_apt() {
  $sudo apt-get update -qq && $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@" >/dev/null
}

# Installing Caddy's package would start a web server on port 80, so only its program is taken out of it.
unpack_caddy() (
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch" && $sudo apt-get update -qq && apt-get download -qq caddy &&
    dpkg-deb -x caddy_*.deb . && cp usr/bin/caddy "$bin"
)

missing=""
has chromium chromium-browser google-chrome || "$bin/playwright" install chromium >/dev/null 2>&1 || missing="chromium"
has mosquitto || missing="$missing mosquitto"
[ "$(uname)" != Linux ] || has systemd-analyze || missing="$missing systemd"
if [ -n "$missing" ]; then
  echo "Installing from the system's packages: $missing" >&2
  if has apt-get; then
    from_apt $missing
  elif has dnf; then
    $sudo dnf install -y -q $missing
  else
    false
  fi || { echo "The tests need $missing. Install them, and run the tests again." >&2; exit 1; }
fi

has firefox-esr firefox || { has apt-get && from_apt --no-install-recommends firefox-esr; } ||
  echo "Firefox is not installed, so its tests will be skipped." >&2
has caddy || { has apt-get && unpack_caddy; } ||
  echo "Caddy is not installed, so the test of a TLS proxy will be skipped." >&2

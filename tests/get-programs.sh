#!/bin/sh
# Make sure that the tests have Chromium, Mosquitto and, on Linux, systemd-analyze.
PATH="$PATH:/usr/sbin:/usr/local/sbin"
missing=""
command -v chromium >/dev/null || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null ||
  "$1/playwright" install chromium >/dev/null 2>&1 || missing="chromium"
command -v mosquitto >/dev/null || missing="$missing mosquitto"
[ "$(uname)" != Linux ] || command -v systemd-analyze >/dev/null || missing="$missing systemd"
[ -z "$missing" ] && exit 0

echo "Installing from the system's packages: $missing" >&2
sudo=$([ "$(id -u)" = 0 ] || echo sudo)
if command -v apt-get >/dev/null; then
  $sudo apt-get update -qq && $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing >/dev/null
elif command -v dnf >/dev/null; then
  $sudo dnf install -y -q $missing
else
  false
fi || { echo "The tests need $missing. Install them, and run the tests again." >&2; exit 1; }

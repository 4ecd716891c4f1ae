#!/bin/sh
# Make sure that the tests have a Chromium: the system's, Playwright's own, or one from the system's packages.
for name in chromium chromium-browser google-chrome; do
  command -v "$name" >/dev/null && exit 0
done
"$1/playwright" install chromium >/dev/null 2>&1 && exit 0

echo "Playwright could not download a browser, so Chromium is installed from the system's packages." >&2
sudo=$([ "$(id -u)" = 0 ] || echo sudo)
if command -v apt-get >/dev/null; then
  $sudo apt-get update -qq && $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null
elif command -v dnf >/dev/null; then
  $sudo dnf install -y -q chromium
else
  false
fi || { echo "The tests need Chromium. Install it, and run them again." >&2; exit 1; }

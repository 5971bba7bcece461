#!/bin/sh
# Remakes rules.png: the last rule base in the report of the demo data's
# compact model. Needs ssimv-bench and chromium on PATH.
set -eu
images=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

ssimv-bench demo --save data >/dev/null
ssimv-bench fit data --out results --compact --report --quiet
hide='header, main > :not(#rules), #rules > :not(details:last-of-type)'
sed "s|</style>|$hide { display: none } body { padding: 0 12px }&|" results/report.html >page.html

sandbox=
[ "$(id -u)" -ne 0 ] || sandbox=--no-sandbox # Chromium will not start as root without it
chromium --headless $sandbox --disable-gpu --disable-background-networking --disable-component-update --no-first-run \
	--user-data-dir="$work/profile" --hide-scrollbars --window-size=1120,626 --screenshot="$images/rules.png" "file://$work/page.html"

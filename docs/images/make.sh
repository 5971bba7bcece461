#!/bin/sh
# Remakes rules.png: the weightiest rule base in the report of the demo data,
# cut to two rules. Needs ssimv-bench and chromium on PATH.
set -eu
images=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

ssimv-bench demo --save data >/dev/null
ssimv-bench fit data --out results --report --quiet
hide='header, main > :not(#rules), #rules > :not([open]), article:not(:nth-last-child(-n+2)), .note'
sed "s|</style>|$hide { display: none } body { padding: 0 12px }&|" results/report.html >page.html

sandbox=
[ "$(id -u)" -ne 0 ] || sandbox=--no-sandbox # Chromium will not start as root without it
chromium --headless $sandbox --disable-gpu --disable-background-networking --disable-component-update --no-first-run \
	--user-data-dir="$work/profile" --hide-scrollbars --window-size=900,638 --screenshot="$images/rules.png" "file://$work/page.html"

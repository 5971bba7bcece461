#!/bin/sh
# Remakes report.png, the top of the demo data's report, and rules.png, the last
# rule base in the report of its compact model. Needs ssimv-bench and chromium on PATH.
set -eu
images=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# shoot PAGE HEIGHT IMAGE
shoot() {
	sandbox=
	[ "$(id -u)" -ne 0 ] || sandbox=--no-sandbox # Chromium will not start as root without it
	chromium --headless $sandbox --disable-gpu --disable-background-networking --disable-component-update --no-first-run \
		--user-data-dir="$work/profile" --hide-scrollbars --window-size="1120,$2" --screenshot="$images/$3" "file://$work/$1"
}

ssimv-bench demo --save data >/dev/null
ssimv-bench fit data --out results --report --quiet
sed "s|</style>|#features ~ * { display: none }&|" results/report.html >page.html
shoot page.html 1110 report.png

ssimv-bench fit data --out results --compact --report --quiet
hide='header, main > :not(#rules), #rules > :not(details:last-of-type)'
sed "s|</style>|$hide { display: none } body { padding: 0 12px }&|" results/report.html >page.html
shoot page.html 626 rules.png

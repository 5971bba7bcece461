#!/usr/bin/env bash
# Checks that an unpacked release has a licence for Go and for each module that
# its program names, and that every link in its pages leads somewhere inside it.
#
#   scripts/check-release.sh FOLDER
set -euo pipefail
source "$(dirname "$0")/markdown.sh"
cd "${1:?usage: scripts/check-release.sh FOLDER}"
top=$(pwd -P)

faults() {
	local module page link file
	for module in go $modules; do
		find "licences/$module" -maxdepth 1 -type f -size +0 \( -iname '*licen[cs]e*' -o -iname 'copying*' \) 2>/dev/null | grep -q . ||
			echo "there is no licence for $module"
	done
	find . -name '*.md' ! -path './licences/*' | sort | while read -r page; do
		local_links "$page" | while read -r link; do
			file=$page
			[[ $link == '#'* ]] || file=$(dirname "$page")/${link%%#*}
			if [[ ! -e $file || $(cd "$(dirname "$file")" && pwd -P)/ != "$top"/* ]]; then
				echo "$page links to $link, which is not in the release"
			elif [[ $link == *'#'* && $file == *.md ]] && ! grep -qxF -- "${link#*#}" <<<"$(anchors "$file")"; then
				echo "$page links to $link, but there is no such heading"
			fi
		done
	done
}

modules=$(go version -m ssimv-bench* | awk '$1 == "dep" { print $2 }')
found=$(faults) || found+=$'\n'"the check did not finish"
[[ $modules ]] || found+=$'\n'"the program names no modules"
if [[ $found ]]; then
	printf 'check-release.sh: in %s:\n%s\n' "${top##*/}" "$found" >&2
	exit 1
fi

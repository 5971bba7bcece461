#!/usr/bin/env bash
# Records what a release offers and writes, so that every later version is held to it.
#
#   testdata/released/add.sh COMMIT
#
# The folder COMMIT beside this script must hold commands.txt and nothing else.
# apidiff must be on the PATH, and PYTHON may name a Python other than python3.
set -euo pipefail
name=${1:?usage: add.sh COMMIT}
released=$(dirname "$(readlink -f "$0")")
root=$released/../..
cd "$released/$name"
if [[ $(ls -A) != commands.txt ]]; then
	echo "$name must hold only commands.txt, since a recorded release is never rewritten" >&2
	exit 1
fi

checkout=$(mktemp -d)
trap 'rm -rf "$checkout"' EXIT
program=$checkout/ssimv-bench
git -C "$root" archive "$name" | tar -x -C "$checkout"
CGO_ENABLED=0 go build -C "$checkout" -trimpath -o "$program" ./cmd/ssimv-bench
(cd "$checkout" && GOFLAGS=-trimpath apidiff -m -w "$released/$name/api.export" "$(go list -m)")

cp -R ../few ../complete ../start.json .
while read -r kind folder line; do
	read -ra args <<<"$line"
	case $kind in
	model)
		"$program" "${args[@]}" --out "$folder" --quiet
		"$program" predict "$folder/model.ssimv" few --out "predicted${folder#fit}" --quiet
		rm "$folder/predictions.csv"
		;;
	journal)
		"$program" "${args[@]}" --shard 1/2 --out "$folder" --quiet
		"$program" "${args[@]}" --shard 2/2 --out "$folder" --quiet
		"$program" merge "$folder" --quiet
		rm -f "$folder/report.md"
		;;
	esac
done <commands.txt

"$program" --help | awk '/^Available Commands/, /^$/ { if (/^  /) print $1 }' | while read -r command; do
	"$program" "$command" --help | sed -nE "/^Flags:/,\$s/^  (-[a-z], |    )(--[a-z0-9-]+)( [^ ]+)?  .*/$command \\2\\3/p"
done >flags.txt
go test -C "$root" ./cmd/ssimv-bench -count 1 -run TestReleasedOutputs -released-program "$program" -released-name "$name"
SSIMV_BINARY=$program PYTHONPATH=$checkout/python/src "${PYTHON:-python3}" "$root/python/tests/released.py" .

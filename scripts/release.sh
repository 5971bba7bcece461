#!/usr/bin/env bash
# Builds release archives and their checksums.
#
#   scripts/release.sh [VERSION [FOLDER]]
#
# VERSION defaults to what git describe says, and FOLDER to dist in the checkout.
# TARGETS narrows the platforms: TARGETS=linux/amd64 scripts/release.sh
# It needs Go, tar, and zip for the Windows archives.
set -euo pipefail

fail() {
	echo "release.sh: $*" >&2
	exit 1
}

root=$(cd "$(dirname "$0")/.." && pwd)
version=${1:-$(git -C "$root" describe --tags --always --dirty 2>/dev/null || echo devel)}
folder=${2:-$root/dist}
targets=${TARGETS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}

[[ $version =~ ^[A-Za-z0-9][A-Za-z0-9._+-]*$ ]] || fail "usage: scripts/release.sh [VERSION [FOLDER]], with a version such as v1.2.0"
[[ $targets != *windows* ]] || command -v zip >/dev/null || fail "the Windows archives need zip; install it, or set TARGETS"
checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)

mkdir -p "$folder"
folder=$(cd "$folder" && pwd)
work=$(mktemp -d "$folder/.release.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$root"

# Copies the licence of each module that is linked in, as those licences ask.
copy_licences() {
	local module dir
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/ssimv-bench | sort -u |
		cat - <(echo "go $(go env GOROOT)") | while read -r module dir; do
		mkdir -p "$1/$module"
		find "$dir/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) \
			-exec install -m 644 {} "$1/$module/" \;
	done
}

archives=()
for target in $targets; do
	export CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/}
	name=ssimv-bench-$version-$GOOS-$GOARCH
	go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$work/$name/" ./cmd/ssimv-bench
	for path in README.md LICENSE docs; do
		[[ ! -e $path ]] || cp -R "$path" "$work/$name/"
	done
	copy_licences "$work/$name/licences"
	if [[ $GOOS == windows ]]; then
		archives+=("$name.zip")
		(cd "$work" && zip -qr "$name.zip" "$name")
	else
		archives+=("$name.tar.gz")
		tar -C "$work" -czf "$work/$name.tar.gz" "$name"
	fi
done

# Nothing reaches the folder until every target has built.
cd "$work"
"${checksum[@]}" "${archives[@]}" >SHA256SUMS
mv -f "${archives[@]}" SHA256SUMS "$folder/"
cat "$folder/SHA256SUMS"

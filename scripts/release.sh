#!/usr/bin/env bash
# Builds release archives, Python wheels and their checksums. An archive holds the
# program, the manual with the files that it links to, and the licences of what is
# linked in. A wheel holds the Python package, and the same program and licences.
#
#   scripts/release.sh [VERSION [FOLDER]]
#
# VERSION defaults to what git describe says, and FOLDER to dist in the checkout.
# TARGETS narrows the platforms: TARGETS=linux/amd64 scripts/release.sh
# It needs Go, Python 3, tar, and zip for the Windows archives.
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
command -v python3 >/dev/null || fail "the wheels need python3"
checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)

mkdir -p "$folder"
folder=$(cd "$folder" && pwd)
work=$(mktemp -d "$folder/.release.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$root"

source scripts/markdown.sh

# Copies the licences of Go and of each module that is linked in, as they ask:
# those at its top, and those between there and each package that is used.
copy_licences() {
	local module top dir
	{
		go list -deps -f '{{if and .Module (not .Module.Main)}}{{.Module.Path}}|{{.Module.Dir}}|{{.Dir}}{{end}}' ./cmd/ssimv-bench
		echo "go|$(go env GOROOT)|$(go env GOROOT)"
	} | while IFS='|' read -r module top dir; do
		while [[ $dir == "$top"* ]]; do
			echo "$dir|$1/$module${dir#"$top"}"
			dir=${dir%/*}
		done
	done | sort -u | while IFS='|' read -r dir copy; do
		find "$dir/" -mindepth 1 -maxdepth 1 ! -name '*.go' \
			\( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -iname 'patents*' \) | while read -r path; do
			mkdir -p "$copy"
			cp -RL "$path" "$copy/"
			chmod -R u+w "$copy" # the module cache is read-only
		done
	done
}

# copy_linked FOLDER PATH copies a file or folder of the checkout, and all that
# its pages link to.
copy_linked() {
	local file link
	[[ -e $2 ]] || return 0
	find "$2" -type f | while read -r file; do
		file=$(cd "$(dirname "$file")" && pwd)/${file##*/}
		[[ $file == "$root"/* && ! -e $1/${file#"$root"/} ]] || continue
		mkdir -p "$(dirname "$1/${file#"$root"/}")"
		cp "$file" "$1/${file#"$root"/}"
		[[ $file == *.md ]] || continue
		local_links "$file" | while read -r link; do
			[[ $link == '#'* ]] || copy_linked "$1" "${file%/*}/${link%%#*}"
		done
	done
}

archives=()
for target in $targets; do
	export CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/}
	name=ssimv-bench-$version-$GOOS-$GOARCH
	go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$work/$name/" ./cmd/ssimv-bench
	for path in README.md LICENSE docs; do
		copy_linked "$work/$name" "$path"
	done
	copy_licences "$work/$name/licences"
	scripts/check-release.sh "$work/$name"
	wheel=$(python3 python/backend.py "$version" "$target" "$work/$name" "$work")
	[[ -z $wheel ]] || archives+=("$wheel")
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

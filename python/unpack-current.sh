#!/usr/bin/env bash
# Gives a Debian machine the newest Python, scikit-learn, NumPy, pandas, pyarrow
# and anndata that Debian has, without installing anything:
#
#   python/unpack-current.sh FOLDER
#   FOLDER/python -m pytest python --ignore python/tests/test_install.py
#
# The packages are those of Debian unstable, from the mirror that the machine
# already uses, so apt-get update must have run once.
set -euo pipefail
(($# == 1)) || { echo "usage: $0 FOLDER" >&2 && exit 2; }
mkdir -p "$1"
folder=$(readlink -f "$1")
root=$folder/root

mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
[[ $mirror ]] || { echo "$0: apt knows no Debian mirror; run apt-get update" >&2 && exit 1; }

# With an empty status file, apt downloads every dependency, down to the C library.
mkdir -p "$folder"/apt/{lists/partial,cache/archives/partial,parts} "$root"
: >"$folder/apt/status"
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror unstable main" >"$folder/apt/sources.list"
apt=(apt-get -qq -o "Dir::Etc::sourcelist=$folder/apt/sources.list" -o "Dir::Etc::sourceparts=$folder/apt/parts"
	-o "Dir::State::lists=$folder/apt/lists" -o "Dir::State::status=$folder/apt/status" -o "Dir::Cache=$folder/apt/cache")
"${apt[@]}" update --error-on=any
"${apt[@]}" install --download-only --no-install-recommends -y python3-{sklearn,pandas,pyarrow,anndata,pytest}
for package in "$folder"/apt/cache/archives/*.deb; do
	dpkg-deb -x "$package" "$root"
done
(cd "$folder/apt/cache/archives" && ls python3{,-sklearn,-numpy,-scipy,-pandas,-pyarrow,-anndata}_*)
rm -r "$folder/apt"

# That Python needs its own C library, so it starts through its own loader. It
# takes this script for its executable, so that its child processes do too.
loader=$(find "$root"/usr/lib/*-linux-gnu* -maxdepth 1 -name 'ld-linux*' -print -quit)
libraries=$(dirname "$loader")
cat >"$folder/python" <<END
#!/bin/sh
export PYTHONHOME="$root/usr" PYTHONNOUSERSITE=1
exec "$loader" --argv0 "$folder/python" --library-path "$libraries:$libraries/blas:$libraries/lapack" \\
	"$root/usr/bin/python3" "\$@"
END
chmod +x "$folder/python"

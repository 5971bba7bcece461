#!/usr/bin/env bash
# Writes the files of this folder with a released program, from generated data.
#
#   testdata/released/make.sh PROGRAM
set -euo pipefail
program=$(readlink -f "$1")
cd "$(dirname "$0")"
rm -rf few complete fit predicted eval tune

"$program" gen --rows 150 --views 2 --features 4 --classes 3 --labelled 0.6 --out few --quiet
"$program" gen --rows 60 --views 2 --features 3 --classes 3 --labelled 1 --missing 0 --out complete --quiet
rm -r few/truth complete/truth
for file in few/*.csv; do
	awk '{ print (NR == 1 ? "id" : "s" NR - 1) "," $0 }' "$file" >"$file.new"
	mv "$file.new" "$file"
done

echo '{"joined": "on", "scaling": "clipped", "rules": 2}' >start.json
"$program" fit few --config start.json --prior c0=0.3,c1=0.3,c2=0.4 --out fit --quiet
"$program" predict fit/model.ssimv few --out predicted --quiet
rm fit/predictions.csv

# The search starts from poor settings, so that it finds changes to keep.
for shard in 1/2 2/2; do
	"$program" tune few --rules 1 --beta1 100 --budget 40 --shard $shard --out tune --quiet
	"$program" eval complete --labelled 0.3 --missing 0.5 --meaning rows --methods ssimv,label-spreading --repeats 3 \
		--diagnostics --shard $shard --out eval --quiet
done
"$program" merge tune --quiet
"$program" merge eval --quiet
rm eval/report.md

for command in $("$program" --help | sed -n '/^Available Commands/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
	"$program" "$command" --help |
		sed -nE "/^Flags:/,\$s/^  (-[a-z], |    )(--[a-z0-9-]+)( [^ ]+)?  .*/$command \\2\\3/p"
done >flags.txt
go test ../../cmd/ssimv-bench -count 1 -run TestReleasedOutputs -released-program "$program"

#!/usr/bin/env bash
# Estimates, with llvm-mca, how near the inner loops of the NEON kernels come to
# the peak rate of their multiply instruction. It needs no arm64 machine.
#
#   scripts/neon-peak.sh [CPU...]
#
# The models take every load from the level-1 cache, so these are upper bounds.
# It needs Go, and LLVM 19 or later for models of the Neoverse cores: on Debian,
# apt-get install llvm-19. LLVM names another folder of LLVM's programs.
set -euo pipefail
cd "$(dirname "$0")/.."

llvm=${LLVM:-/usr/lib/llvm-19/bin}
(($#)) || set -- neoverse-n1 neoverse-n2 neoverse-v1 neoverse-v2
kernels=(blas.{gemm,dot,sqDist,axpy,blend,kron,gather}NEON knn/internal/scan.{panelScan4,distanceStrip}NEON)
multiply='^(fmla|fmul|smlal2?)[ \t]'

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go build -o "$work/program" ./cmd/ssimv-bench

# inner_loop KERNEL prints, of the loops that hold no other, the one that multiplies most.
inner_loop() {
	"$llvm/llvm-objdump" --no-show-raw-insn --disassemble-symbols="$(go list -m)/$1.abi0" "$work/program" |
		awk -v multiply="$multiply" '
			/^ *[0-9a-f]+:/ {
				line["0x" substr($1, 1, length($1) - 1)] = ++n
				$1 = ""
				sub(/^ /, ""); sub(/ *(<|\/\/).*/, "")
				target = $1 ~ /^(b\.|cbn?z)/ ? $NF : ""
				if (target) $NF = "."
				text[n] = $0
				count[n] = count[n - 1] + ($0 ~ multiply)
				if (target in line) {
					start = line[target]
					if (start > lastEnd && count[n] - count[start - 1] > most) { most = count[n] - count[start - 1]; from = start; to = n }
					lastEnd = n
				}
			}
			END { if (!most) exit 1; for (i = from; i <= to; i++) print text[i] }'
}

# rate CPU FILE prints the multiply instructions per cycle.
rate() {
	local rounds=500
	"$llvm/llvm-mca" -mtriple=aarch64 -mcpu="$1" -iterations=$rounds "$2" |
		awk -v work="$((rounds * $(awk -v multiply="$multiply" '$0 ~ multiply { n++ } END { print n }' "$2")))" '/^Total Cycles/ { print work / $3 }'
}

printf '%-18s' kernel
printf ' %12s' "$@"
echo
for kernel in "${kernels[@]}"; do
	inner_loop "$kernel" >"$work/loop.s" || { echo "neon-peak.sh: found no loop in $kernel" >&2 && exit 1; }
	# The peak is the loop's first multiplication alone, into 24 separate sums.
	awk -v multiply="$multiply" '$0 ~ multiply {
		for (sum = 8; sum < 32; sum++) { copy = $0; gsub(/v[0-9]+/, "v0", copy); sub(/v0/, "v" sum, copy); print copy }
		exit
	}' "$work/loop.s" >"$work/peak.s"
	printf '%-18s' "${kernel#*.}"
	for cpu; do
		loop=$(rate "$cpu" "$work/loop.s")
		peak=$(rate "$cpu" "$work/peak.s")
		awk -v loop="$loop" -v peak="$peak" 'BEGIN { printf " %11.0f%%", 100 * loop / peak }'
	done
	echo
done

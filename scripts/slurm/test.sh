#!/bin/bash
# Tests study.sbatch on a real one-node Slurm: sharded eval, tune and predict, a
# task killed and resumed, and merged results equal to those of a single run.
#
#   sudo scripts/slurm/test.sh [PATH/TO/ssimv-bench]
#
# It needs root on Debian, and installs the packages that are missing. Without an
# argument it builds the program, which needs go. The daemons run in private
# network, PID, mount and UTS namespaces, so they see only their own loopback
# and end with this script.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
patience=120 # seconds to wait for a daemon or a job

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

install_packages() {
	local package missing=()
	for package in slurmctld slurmd slurm-client munge iproute2; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
	done
	((${#missing[@]})) || return 0
	apt-get update
	DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# wait_for WHAT COMMAND... repeats the command until it succeeds.
wait_for() {
	local deadline=$((SECONDS + patience))
	until "${@:2}"; do
		((SECONDS < deadline)) || fail "timed out waiting for $1"
		sleep 0.1
	done
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
has_a_trial() { grep -qs '^{"trial"' "$1"; }

start_slurm() {
	hostname node
	ip link set lo up
	ip addr add 127.0.0.2/8 dev lo # without a second address, Slurm's look-ups fail
	mkdir state spool munge
	mungekey --create --keyfile=munge/key
	munged --force --origin=127.0.0.1 --key-file="$PWD/munge/key" --socket="$PWD/munge/socket" --pid-file="$PWD/munge/pid" \
		--seed-file="$PWD/munge/seed" --log-file="$PWD/munged.log"
	export SLURM_CONF=$PWD/slurm.conf
	cat >"$SLURM_CONF" <<-EOF
		ClusterName=test
		SlurmctldHost=node(127.0.0.1)
		SlurmUser=root
		AuthInfo=socket=$PWD/munge/socket
		StateSaveLocation=$PWD/state
		SlurmdSpoolDir=$PWD/spool
		SlurmctldPidFile=$PWD/slurmctld.pid
		SlurmdPidFile=$PWD/slurmd.pid
		SlurmctldLogFile=$PWD/slurmctld.log
		SlurmdLogFile=$PWD/slurmd.log
		ProctrackType=proctrack/pgid
		TaskPlugin=task/none
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU
		SchedulerParameters=batch_sched_delay=0,sched_interval=1
		SlurmdParameters=config_overrides
		NodeName=node NodeAddr=127.0.0.1 CPUs=6
		PartitionName=main Nodes=node Default=YES
	EOF
	slurmctld
	slurmd
	wait_for "the node to start" node_is_idle
}

# submit ARRAY ARGUMENTS... prints the job's number.
submit() { sbatch --parsable --array="$1" "$here/study.sbatch" "${@:2}"; }

# same_results A B compares all that does not depend on the clock.
same_results() { diff -r -x 'journal-*' -x timings.csv "$1" "$2" || fail "$1 and $2 differ"; }

test_eval() {
	local study=(eval complete --labelled 0.1,0.3 --missing 0.5 --meaning rows --methods ssimv,label-spreading --repeats 18) job before
	# Enough rows that a shard is still running when the kill arrives.
	"$SSIMV_BENCH" gen --rows 6000 --views 2 --features 8 --classes 4 --labelled 1 --missing 0 --out complete --quiet
	"$SSIMV_BENCH" "${study[@]}" --out eval-single --quiet

	job=$(submit 1-3 "${study[@]}" --out eval-sharded)
	wait_for "the first trial of shard 2" has_a_trial eval-sharded/journal-2-of-3.jsonl
	scancel --batch --signal=KILL "${job}_2"
	wait_for "the array" queue_is_empty
	if "$SSIMV_BENCH" merge eval-sharded 2>refusal; then
		fail "merge took a killed shard for a finished one"
	fi
	grep -q 'shard 2/3 is unfinished' refusal || fail "merge did not name the killed shard: $(cat refusal)"
	echo "ok: merge names a killed shard"

	before=$(head -n 2 eval-sharded/journal-2-of-3.jsonl)
	job=$(SSIMV_SHARDS=3 submit 2 "${study[@]}" --out eval-sharded)
	sbatch --quiet --dependency="afterany:$job" --output=ssimv-merge.log --wrap "'$SSIMV_BENCH' merge eval-sharded --quiet"
	wait_for "the resumed shard and the merge" queue_is_empty
	[[ $(head -n 2 eval-sharded/journal-2-of-3.jsonl) == "$before" ]] || fail "the shard started afresh"
	[[ $(cat eval-sharded/journal-* | grep -c '^{"trial"') == $(grep -c '^{"trial"' eval-single/journal-*) ]] || fail "a trial ran twice"
	same_results eval-single eval-sharded
	echo "ok: eval resumes, and merges to the single run's results"
}

test_tune() {
	"$SSIMV_BENCH" gen --rows 600 --views 2 --features 8 --classes 4 --labelled 0.3 --out few --quiet
	"$SSIMV_BENCH" tune few --out tune-single --quiet
	submit 1-3 tune few --out tune-sharded >/dev/null
	wait_for "the array" queue_is_empty
	"$SSIMV_BENCH" merge tune-sharded --quiet
	same_results tune-single tune-sharded
	echo "ok: tune merges to the single run's results"
}

# The two lines at the top of study.sbatch, as they are written, with a program
# that is not on the PATH and an sbatch that names its cluster.
test_recipe() {
	mkdir recipe
	cp "$here/study.sbatch" recipe/
	(
		cd recipe
		"$SSIMV_BENCH" gen --rows 60 --views 2 --features 2 --classes 2 --labelled 1 --missing 0 --out forest --quiet
		sbatch() { command sbatch "$@" | sed 's/^[0-9]*$/&;test/'; }
		eval "$(sed -n 's/^#   \(job=\|sbatch \)/\1/p' study.sbatch | sed 's/1-16/1-2/; s/ mfeat / --methods label-spreading --repeats 2 /')" >/dev/null
	)
	wait_for "the array and the merge" queue_is_empty
	[[ -s recipe/study/summary.csv ]] || fail "the recipe did not merge: $(cat recipe/*.log recipe/*.out)"
	echo "ok: the recipe works on a named cluster, and with SSIMV_BENCH"
}

test_predict() {
	local job
	"$SSIMV_BENCH" gen --rows 1000 --views 2 --features 8 --classes 4 --labelled 0.1 --out rows --quiet
	"$SSIMV_BENCH" fit rows --out fitted --quiet
	"$SSIMV_BENCH" predict fitted/model.ssimv rows --out predict-single --quiet
	job=$(submit 1-3 predict fitted/model.ssimv rows --out predict-sharded)
	wait_for "the array" queue_is_empty
	"$SSIMV_BENCH" merge predict-sharded --quiet || fail "predict's shards did not merge: $(cat "ssimv-$job"-*.log)"
	cmp predict-{single,sharded}/predictions.csv || fail "the merged predictions differ"
	echo "ok: predict merges to the single run's file"
}

test_wrong_array() {
	local job
	job=$(submit 0 tune few --out never)
	wait_for "the array" queue_is_empty
	grep -q 'the array is not 1-N' "ssimv-$job-0.log" || fail "an array that starts at 0 was not refused"
	echo "ok: an array that starts at 0 is refused"
}

if [[ ${1:-} == --inside ]]; then
	(($$ == 1)) || fail "--inside is for this script's own use, in its namespaces"
	trap '(($? == 0)) || tail -n 15 ./*.log >&2' EXIT
	start_slurm
	test_eval
	test_tune
	test_wrong_array
	test_recipe
	test_predict
	echo PASS
	exit
fi

((EUID == 0)) || fail "run this as root: it installs packages and makes namespaces"
install_packages
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export SSIMV_BENCH=$work/ssimv-bench
if (($#)); then
	cp "$1" "$SSIMV_BENCH"
else
	(cd "$here/../.." && go build -o "$SSIMV_BENCH" ./cmd/ssimv-bench)
fi
cd "$work"
unshare --net --pid --mount --uts --fork --kill-child --mount-proc bash "$here/test.sh" --inside

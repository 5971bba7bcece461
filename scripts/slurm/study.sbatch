#!/bin/bash
# Runs ssimv-bench eval, tune or predict as a job array, one shard in each task:
#
#   job=$(sbatch --parsable --array=1-16 study.sbatch eval forest mfeat --out study)
#   sbatch --dependency=afterany:${job%%;*} --wrap '"${SSIMV_BENCH:-ssimv-bench}" merge study'
#
# Where clusters have names, sbatch prints ID;CLUSTER, of which the second line
# keeps the ID. For predict, give its arguments likewise: predict MODEL DATA --out DIR.
#
# The data and the --out folder must be on a file system that every node sees. A
# task of eval or tune that is requeued or submitted again resumes from its
# journal. To repeat only some tasks, say how many shards there are in all:
#
#   SSIMV_SHARDS=16 sbatch --array=3,7-8 study.sbatch eval forest mfeat --out study
#
# SSIMV_BENCH names the program if it is not on the PATH. Options given to
# sbatch override those below.
#
#SBATCH --job-name=ssimv
#SBATCH --output=ssimv-%A-%a.log
#SBATCH --open-mode=append
#SBATCH --cpus-per-task=2
#SBATCH --time=04:00:00
#SBATCH --requeue
set -euo pipefail

refuse() {
	echo "error: $1" >&2
	exit 2
}

[[ ${1:-} =~ ^(eval|tune|predict)$ ]] || refuse "give eval, tune or predict, and its arguments, after the script's name"
[[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || refuse "submit this script with sbatch --array=1-N"
if [[ -z ${SSIMV_SHARDS:-} ]] && ((SLURM_ARRAY_TASK_MIN != 1 || SLURM_ARRAY_TASK_MAX != SLURM_ARRAY_TASK_COUNT)); then
	refuse "the array is not 1-N; set SSIMV_SHARDS to the number of shards in all"
fi

# The user's arguments come last, so that they can override --threads.
exec "${SSIMV_BENCH:-ssimv-bench}" "$1" \
	--shard "$SLURM_ARRAY_TASK_ID/${SSIMV_SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
	--threads "${SLURM_CPUS_PER_TASK:-1}" "${@:2}"

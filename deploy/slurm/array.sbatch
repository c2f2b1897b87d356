#!/usr/bin/env bash
# A study as a job array, for sites that allow no scheduler. With gofdist on the PATH:
#
#   sbatch --array=1-100 array.sbatch study.toml /scratch/me/study.zarr 100
#
# The third argument is the number of shards. It stays the same when you run some of them again,
# such as with --array=7,42. Further arguments go to `gofdist run`.
#SBATCH --job-name=gofdist
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=04:00:00
#SBATCH --output=gofdist-%A-%a.log
set -euo pipefail

usage="usage: sbatch --array=1-N array.sbatch SPEC STORE N [OPTION]..."
exec gofdist run "${1:?$usage}" --store "${2:?$usage}" \
    --shard "${SLURM_ARRAY_TASK_ID:?$usage}/${3:?$usage}" "${@:4}"

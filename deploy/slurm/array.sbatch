#!/usr/bin/env bash
# A study as a job array, for sites that allow no scheduler. With gofdist on the PATH:
#
#   sbatch --array=1-100 array.sbatch study.toml /scratch/me/study.zarr 100
#
# The third argument is the number of shards. It stays the same when you run some of them again,
# such as with --array=7,42. Further arguments go to `gofdist run`.
#
# By default Slurm refuses an index above 1,000. For more shards, submit several arrays, each with
# an offset that is added to its indices:
#
#   sbatch --array=1-1000 array.sbatch study.toml /scratch/me/study.zarr 1500
#   sbatch --array=1-500 array.sbatch study.toml /scratch/me/study.zarr 1500 --offset 1000
#SBATCH --job-name=gofdist
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=04:00:00
#SBATCH --output=gofdist-%A-%a.log
set -euo pipefail

usage="usage: sbatch --array=1-N array.sbatch SPEC STORE N [--offset K] [OPTION]..."
spec=${1:?$usage} store=${2:?$usage} shards=${3:?$usage} offset=0
shift 3
case ${1-} in
    --offset) offset=${2:?$usage} && shift 2 ;;
    --offset=*) offset=${1#*=} && shift ;;
esac
if [[ ! $offset =~ ^[0-9]{1,9}$ ]]; then
    echo "--offset takes a whole number, not '$offset'." >&2
    exit 2
fi
exec gofdist run "$spec" --store "$store" \
    --shard "$((${SLURM_ARRAY_TASK_ID:?$usage} + 10#$offset))/$shards" "$@"

#!/usr/bin/env bash
# A sweep as a job array: each task computes one part of the grid. merge.sbatch then joins them.
#
#   sweep=$(sbatch --parsable jobs/array.sbatch parts meters.h5 --config jobs/example.conf)
#   sbatch --dependency=afterok:$sweep jobs/merge.sbatch parts -o model
#
# To run a failed task again, say how many parts there are: PARTS=8 sbatch --array=3 jobs/array.sbatch ...
#
#SBATCH --job-name=slpforge-part
#SBATCH --array=1-8
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=32G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail
folder=$1
shift

mkdir -p "$folder"
srun --kill-on-bad-exit=1 --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  "${SLPFORGE:-slpforge}" derive "$@" \
  --part "$SLURM_ARRAY_TASK_ID/${PARTS:-$SLURM_ARRAY_TASK_COUNT}" -o "$folder/part-$SLURM_ARRAY_TASK_ID" --force
status=$?
if ((status == 75)); then scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"; fi
exit "$status"

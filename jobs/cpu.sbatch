#!/usr/bin/env bash
# A derivation on one CPU node. Near its time limit it stops, and goes back into the queue to continue.
#
#   sbatch jobs/cpu.sbatch meters.h5 -o model --config jobs/example.conf
#
#SBATCH --job-name=slpforge
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=32
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

srun --kill-on-bad-exit=1 --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  "${SLPFORGE:-slpforge}" derive --device cpu "$@"
status=$?
if ((status == 75)); then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$status"

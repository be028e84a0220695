#!/usr/bin/env bash
# A derivation on several GPU nodes, with one rank for each GPU. Near its time limit, or when it is pre-empted,
# it stops, and goes back into the queue to continue.
#
#   sbatch jobs/gpu.sbatch meters-2023.h5 meters-2024.h5 -o model --config jobs/example.conf
#
#SBATCH --job-name=slpforge-gpu
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=8
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

srun --kill-on-bad-exit=1 --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  "${SLPFORGE:-slpforge}" derive --device cuda "$@"
status=$?
if ((status == 75)); then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$status"

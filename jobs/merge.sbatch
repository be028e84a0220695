#!/usr/bin/env bash
# Joins the parts that array.sbatch has put in a folder. It refits the chosen cell, and so needs a part's memory.
#
#   sbatch --dependency=afterok:$sweep jobs/merge.sbatch parts -o model
#
#SBATCH --job-name=slpforge-merge
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=32G
#SBATCH --time=01:00:00
set -euo pipefail
folder=$1
shift

srun --kill-on-bad-exit=1 --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  "${SLPFORGE:-slpforge}" merge "$folder"/part-*[0-9] "$@"

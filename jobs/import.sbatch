#!/usr/bin/env bash
# An import whose files are shared among the ranks of several nodes. All must see the files and the store's folder.
#
#   sbatch jobs/import.sbatch deliveries/2024 -o meters.h5 --timezone Europe/Berlin --region DE
#   sbatch jobs/import.sbatch meters.h5 deliveries/2025-01 -o meters-2025-01.h5 --timezone Europe/Berlin
#
#SBATCH --job-name=slpforge-import
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --mem=0
#SBATCH --time=04:00:00
set -euo pipefail

srun --kill-on-bad-exit=1 --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  "${SLPFORGE:-slpforge}" import "$@"

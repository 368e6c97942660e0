#!/bin/bash
# Matrix completion. Arguments go to dprg-mpi:
#   sbatch -N2 --ntasks-per-node=16 jobs/slurm/lrmc.sbatch --rows 2000 --cols 100000
#SBATCH --job-name=lrmc
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=8
#SBATCH --time=00:30:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=jobs/slurm/launch.sh
. "${DPRG_ROOT:=$SLURM_SUBMIT_DIR}/jobs/slurm/launch.sh" || { echo "submit from the repository's root, or set DPRG_ROOT" >&2; exit 2; }

launch lrmc "$@"

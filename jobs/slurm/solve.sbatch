#!/bin/bash
# Any solve. The arguments are its command and flags:
#   sbatch -N2 --ntasks-per-node=4 -c8 jobs/slurm/solve.sbatch pca --data table.npy --center
#SBATCH --job-name=solve
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --time=00:30:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=jobs/slurm/launch.sh
. "${DPRG_ROOT:=$SLURM_SUBMIT_DIR}/jobs/slurm/launch.sh" || { echo "submit from the repository's root, or set DPRG_ROOT" >&2; exit 2; }

launch "${1:?needs a command, such as pca}" "${@:2}"

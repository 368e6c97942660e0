#!/bin/bash
# The last job of a study that scaling.sh submits. Its arguments are the study's folder and any flags.
#SBATCH --job-name=scaling
#SBATCH --ntasks=1
#SBATCH --time=00:05:00
set -euo pipefail
# shellcheck source=jobs/slurm/launch.sh
. "${DPRG_ROOT:=$SLURM_SUBMIT_DIR}/jobs/slurm/launch.sh" || { echo "submit from the repository's root, or set DPRG_ROOT" >&2; exit 2; }

prepare
"$DPRG_MPI" scaling "$@" | tee "$1/scaling.txt"

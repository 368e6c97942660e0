#!/bin/bash
# PCA of MNIST on the paper's graph, after 'make mnist'. Arguments go to dprg-mpi:
#   sbatch -N2 --ntasks-per-node=4 jobs/slurm/mnist-pca.sbatch --rank 20 --center
#SBATCH --job-name=mnist-pca
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --time=00:30:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=jobs/slurm/launch.sh
. "${DPRG_ROOT:=$SLURM_SUBMIT_DIR}/jobs/slurm/launch.sh" || { echo "submit from the repository's root, or set DPRG_ROOT" >&2; exit 2; }

launch pca --data "$DPRG_MNIST" --graph er --edge-prob 0.3 "$@"

# shellcheck shell=bash
# Everything that differs between clusters. Edit a default here, or set the variable
# before sbatch. For the account and partition, set SBATCH_ACCOUNT and SBATCH_PARTITION.

# Modules to load, such as "gcc openmpi openblas": the ones that the binary was built with.
: "${DPRG_MODULES:=}"
# srun, or the mpirun of the binary's MPI.
: "${DPRG_LAUNCHER:=srun}"
# Open MPI needs pmix; most MPICH builds need pmi2.
: "${DPRG_SRUN_FLAGS=--mpi=pmix}"
: "${DPRG_MPIRUN_FLAGS=--bind-to none}"
: "${DPRG_MPI:=$DPRG_ROOT/bin/dprg-mpi}"
: "${DPRG_MNIST:=$DPRG_ROOT/data/train-images-idx3-ubyte.gz}"
: "${DPRG_RESULTS:=$DPRG_ROOT/results}"

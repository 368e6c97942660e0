# shellcheck shell=bash
# What the job scripts share. They set DPRG_ROOT and source this file.

# shellcheck source=jobs/slurm/site.sh
. "$DPRG_ROOT/jobs/slurm/site.sh"

die() {
  echo "$*" >&2
  exit 2
}

# Loads the site's modules, and checks for the binary.
prepare() {
  if [ -n "$DPRG_MODULES" ]; then
    set +u # The module system reads unset variables.
    # shellcheck disable=SC2086 # It is a list.
    module load $DPRG_MODULES || die "cannot load the modules '$DPRG_MODULES': see DPRG_MODULES in jobs/slurm/site.sh"
    set -u
  fi
  command -v "$DPRG_MPI" >/dev/null || die "$DPRG_MPI is missing: run 'make build', or set DPRG_MPI"
}

# launch COMMAND FLAG...: runs dprg-mpi on the whole allocation. When the warning
# comes before the time limit, it stops with a checkpoint and the job goes back in the queue.
launch() {
  local word launcher flags=() default_out=(--out "$DPRG_RESULTS/$SLURM_JOB_NAME-$SLURM_JOB_ID")
  prepare
  for word in "$@"; do
    case $word in
      --out | -out | --out=* | -out=*) default_out=() ;;
      --overwrite) [ "${SLURM_RESTART_COUNT:-0}" = 0 ] || continue ;;
    esac
    flags+=("$word")
  done
  [ "${SLURM_RESTART_COUNT:-0}" = 0 ] || flags+=(--resume)
  if [ -n "${SLURM_CPUS_PER_TASK:-}" ]; then
    export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
    flags=("$1" --threads "$SLURM_CPUS_PER_TASK" "${flags[@]:1}")
  fi
  # SLURM's default fence can let a node out of MPI_Init early, which crashes Open MPI.
  export SLURM_PMIX_FENCE=${SLURM_PMIX_FENCE:-ring}
  case $DPRG_LAUNCHER in
    # --wait ends the job when a rank dies. --kill-on-bad-exit would too, but it hides status 75.
    *srun) read -ra launcher <<<"$DPRG_LAUNCHER --wait=5 $DPRG_SRUN_FLAGS" ;;
    *) read -ra launcher <<<"$DPRG_LAUNCHER $DPRG_MPIRUN_FLAGS" ;;
  esac

  local child status=0 cancelled=''
  "${launcher[@]}" "$DPRG_MPI" "${flags[@]}" ${default_out[@]+"${default_out[@]}"} &
  child=$!
  trap 'kill -USR1 "$child" 2>/dev/null || true' USR1
  trap 'cancelled=yes' TERM
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done # A trap cuts a wait short.
  wait "$child" || status=$?

  if [ "$status" = 75 ] && [ -z "$cancelled" ] && [ "$(squeue --noheader --job "$SLURM_JOB_ID" --format %T)" = RUNNING ]; then
    echo "stopped with a checkpoint: requeueing job $SLURM_JOB_ID" >&2
    scontrol requeue "$SLURM_JOB_ID"
  fi
  return "$status"
}

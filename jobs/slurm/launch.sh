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
  # After sbatch --export=NONE, srun would give the ranks none of the paths set here.
  export SLURM_EXPORT_ENV=ALL
  if [ -n "$DPRG_MODULES" ]; then
    set +eu # The module system reads unset variables.
    local setup
    for setup in "${MODULESHOME:-/usr/share/modules}/init/bash" /etc/profile; do
      # shellcheck disable=SC1090 # It is the site's.
      if ! command -v module >/dev/null && [ -r "$setup" ]; then . "$setup"; fi
    done
    # shellcheck disable=SC2086 # It is a list.
    module load $DPRG_MODULES || die "cannot load the modules '$DPRG_MODULES': see DPRG_MODULES in $DPRG_ROOT/jobs/slurm/site.sh"
    set -eu
  fi
  command -v "$DPRG_MPI" >/dev/null || die "$DPRG_MPI is missing: run 'make build', or set DPRG_MPI"
}

# handles_usr1 PID: whether it catches the signal, or blocks it to wait for it as srun does.
handles_usr1() {
  local name mask
  while read -r name mask; do
    if [[ $name = SigCgt: || $name = SigBlk: ]] && ((16#${mask: -4} >> ($(kill -l USR1) - 1) & 1)); then return 0; fi
  done <"/proc/$1/status"
  return 1
} 2>/dev/null

# pass_usr1 PID: signals the launcher at or below PID, and fails if none is ready.
# An mpirun that is a script around the real one, as Intel's is, would die of it.
pass_usr1() {
  local child passed=1
  if [[ $(readlink "/proc/$1/exe") = *sh ]] || ! handles_usr1 "$1"; then
    for child in $(pgrep -P "$1"); do pass_usr1 "$child" && passed=0; done
  fi
  [ "$passed" = 0 ] || { handles_usr1 "$1" && kill -USR1 "$1"; }
}

# warn passes SLURM's warning on to the launcher, $running, if that has begun.
warn() {
  warned=yes
  while [ -n "$running" ] && kill -0 "$running" 2>/dev/null && ! pass_usr1 "$running"; do sleep 0.2; done
}

checkpoint_of() { cksum 2>/dev/null <"$1/checkpoint/manifest" || true; }

# requeue OUT CHECKPOINT: puts this job back in the queue, given the checkpoint that it began with.
requeue() {
  # One task of an array has the array's id, which names all of them.
  local job=${SLURM_ARRAY_TASK_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID} stalls=$1/.stalls-$SLURM_JOB_ID
  job=${job:-$SLURM_JOB_ID}
  [ "$(squeue --noheader --job "$job" --format %T)" = RUNNING ] || return 0
  if [ "$(checkpoint_of "$1")" != "$2" ]; then
    rm -f "$stalls"
  elif mkdir -p "$1" && echo >>"$stalls" && [ "$(wc -l <"$stalls")" -ge 3 ]; then
    echo "three runs in a row ended before a new checkpoint, so job $job stops here: give it more --time" >&2
    return
  fi
  echo "stopped before the time limit: requeueing job $job" >&2
  scontrol requeue "$job"
}

# launch COMMAND FLAG...: runs dprg-mpi on the whole allocation. When the warning
# comes before the time limit, it stops with a checkpoint and the job goes back in the queue.
launch() {
  local running='' warned='' cancelled=''
  trap warn USR1
  local word last='' launcher flags=() out=''
  prepare
  for word in "$@"; do
    case $word in
      --out=* | -out=*) out=${word#*=} ;;
      --overwrite) [ "${SLURM_RESTART_COUNT:-0}" = 0 ] || continue ;;
    esac
    case $last in --out | -out) out=$word ;; esac
    flags+=("$word") last=$word
  done
  [ -n "$out" ] || out=$DPRG_RESULTS/$SLURM_JOB_NAME-$SLURM_JOB_ID flags+=(--out "$out")
  [ "${SLURM_RESTART_COUNT:-0}" = 0 ] || flags+=(--resume)
  if [ -n "${SLURM_CPUS_PER_TASK:-}" ]; then
    export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
    flags=("$1" --threads "$SLURM_CPUS_PER_TASK" "${flags[@]:1}")
  fi
  # SLURM's default fence can let a node out of MPI_Init early, which crashes Open MPI.
  export SLURM_PMIX_FENCE=${SLURM_PMIX_FENCE:-ring}
  # Killing the other ranks at the first bad exit, as a site may have srun do, would hide status 75.
  # --wait ends the job when a rank dies.
  case $DPRG_LAUNCHER in
    *srun) read -ra launcher <<<"$DPRG_LAUNCHER --kill-on-bad-exit=0 --wait=5 $DPRG_SRUN_FLAGS" ;;
    *) read -ra launcher <<<"$DPRG_LAUNCHER $DPRG_MPIRUN_FLAGS" ;;
  esac

  local status=0 began_with
  began_with=$(checkpoint_of "$out")
  "${launcher[@]}" "$DPRG_MPI" "${flags[@]}" &
  running=$!
  trap 'cancelled=yes' TERM
  [ -z "$warned" ] || warn
  while kill -0 "$running" 2>/dev/null; do wait "$running" || true; done # A trap cuts a wait short.
  wait "$running" || status=$?

  # After the warning, a launcher may report its own end or its kills in place of 75.
  case $cancelled:$warned:$status in
    yes:* | *:[023]) rm -f "$out/.stalls-$SLURM_JOB_ID" ;;
    *:75 | :yes:*) requeue "$out" "$began_with" ;;
  esac
  return "$status"
}

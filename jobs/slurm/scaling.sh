#!/usr/bin/env bash
# Submits a scaling study, and a last job that tabulates it.
set -euo pipefail
DPRG_ROOT=$(cd "$(dirname "$0")/../.." && pwd)
export DPRG_ROOT
# shellcheck source=jobs/slurm/launch.sh
. "$DPRG_ROOT/jobs/slurm/launch.sh"

usage() {
  cat <<'USAGE'
usage: scaling.sh [OPTION...] -- COMMAND FLAG...    your own solve, such as: -- pca --data cells.h5ad
       scaling.sh [OPTION...] [-- FLAG...]          a built-in workload, with further flags for it
  --nodes LIST            default 1,2,4,8, or 1,2,4 with --small
  --ntasks-per-node N     ranks on a node; default 2
  --cpus-per-task N       threads of a rank; default 4, or 1 if --ntasks-per-node is given
  --repeats N             default 3
  --time LIMIT            of each run, as sbatch takes it; default 30 minutes
  --workload lrmc|mnist   the built-in one; default lrmc
  --mode strong|weak      one problem for all, or one that grows with the ranks; default strong for lrmc,
                          weak for mnist, which is too small to divide, and by the data for your own solve
  --small                 a small study, to try the scripts out
  --out DIR               default results/NAME-TIME
  --dry-run               print the commands, and change nothing
USAGE
}

workload='' mode='' nodes='' tasks='' cpus='' repeats=3 time='' small='' out='' dry=''
while [ $# -gt 0 ]; do
  case $1 in
    --*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}"; continue ;;
    --workload | --mode | --nodes | --repeats | --time | --out) printf -v "${1#--}" %s "${2:?needs a value}"; shift ;;
    --ntasks-per-node) tasks=${2:?needs a value}; shift ;;
    --cpus-per-task) cpus=${2:?needs a value}; shift ;;
    --small) small=yes ;;
    --dry-run) dry=yes ;;
    -h | --help) usage; exit ;;
    --) shift; break ;;
    *) die "scaling.sh: there is no option $1"$'\n'"$(usage)" ;;
  esac
  shift
done
# Few ranks with many threads: every rank repeats some work, and all on a node share its link.
[ -n "$tasks" ] || tasks=2 cpus=${cpus:-4}
cpus=${cpus:-1}
if [ -n "$small" ]; then : "${nodes:=1,2,4}"; else : "${nodes:=1,2,4,8}"; fi
command=''
if [[ ${1:--} != -* ]]; then
  command=$1
  shift
  [[ $command =~ ^(pca|gevp|lrmc|consensus)$ ]] ||
    die "scaling.sh: '$command' is no solve: after -- come pca, gevp, lrmc or consensus, and then its flags"
  [ -z "$workload" ] || die "scaling.sh: your own command replaces --workload: drop one of them"
else
  : "${workload:=lrmc}"
  if [ "$workload" = mnist ]; then : "${mode:=weak}"; else : "${mode:=strong}"; fi
fi
[[ $workload =~ ^(lrmc|mnist|)$ && $mode =~ ^(strong|weak|)$ ]] ||
  die "scaling.sh: --workload is lrmc or mnist, and --mode is strong or weak"
for word in "$@"; do
  [[ ! $word =~ ^--?out(=|$) ]] || die "scaling.sh: each run gets its own --out: name the study's folder before the --"
done
IFS=', ' read -ra counts <<<"$nodes"
for number in "${counts[@]}" "$tasks" "$cpus" "$repeats"; do
  [[ $number =~ ^[1-9][0-9]*$ ]] || die "scaling.sh: '$number' is not a count of nodes, tasks, CPUs or repeats"
done
[ "$workload-$mode" != mnist-strong ] || echo "scaling.sh: MNIST is too small for a strong study on many nodes:" \
  "one node solves it in under a second, and an iteration costs a rank the same however few images it has." \
  "Expect no speed-up, or use --mode weak." >&2
out=$(realpath -m "${out:-$DPRG_RESULTS/${command:-$workload-$mode}-$(date +%Y%m%d-%H%M%S)}")
[ ! -e "$out" ] || [ -z "$(ls -A "$out")" ] || die "scaling.sh: $out holds an earlier study: choose another --out"

# act COMMAND...: does it or, in a dry run, shows it.
act() {
  if [ -n "$dry" ]; then printf '%q ' "$@" && echo; else "$@"; fi
}

# submit ARGUMENT...: sets job to the new job's id.
submit() {
  job=JOB$((${#jobs[@]} + 1))
  if [ -n "$dry" ]; then act sbatch "$@"; else job=$(sbatch --parsable "$@"); fi
  job=${job%%;*}
}

# choose_instance RANKS: sets script and instance. The large completion has 80 million
# entries in a strong study, and 4 million for each core in a weak one.
choose_instance() {
  local rows=10000 rank=10 cols=2000000 share=100000 components=50
  [ -z "$small" ] || rows=100 rank=5 cols=2000 share=250 components=5
  [ "$mode" = strong ] || cols=$((share * cpus * $1))
  case $workload in
    '') script=solve.sbatch instance=("$command") ;;
    lrmc) script=lrmc.sbatch instance=(--rows "$rows" --cols "$cols" --rank "$rank" --oversampling 4) ;;
    mnist) script=mnist-pca.sbatch instance=(--rank "$components") ;;
  esac
  [ "$workload-$mode" != mnist-weak ] || instance+=(--data "$out/inputs/mnist-{agent}")
}

shape=(--exclusive --ntasks-per-node="$tasks" --cpus-per-task="$cpus" ${time:+"--time=$time"})

# Many clusters accept a job that they can never run, and leave it in the queue. --test-only finds that out.
if [ -z "$dry" ]; then
  for count in "${counts[@]}"; do
    answer=$(sbatch --test-only --nodes="$count" "${shape[@]}" "$DPRG_ROOT/jobs/slurm/solve.sbatch" 2>&1) ||
      die "scaling.sh: the partition cannot give $count nodes with $tasks tasks of $cpus CPUs each ($answer)," \
        "so nothing was submitted: lower --nodes, --ntasks-per-node, --cpus-per-task or --time, or set SBATCH_PARTITION"
  done
fi

act mkdir -p "$out/logs"
if [ "$workload-$mode" = mnist-weak ] && [ -z "$dry" ]; then # Every agent gets all of MNIST.
  mkdir "$out/inputs"
  most=$(printf '%s\n' "${counts[@]}" | sort -n | tail -n 1)
  for ((agent = 0; agent < most * tasks; agent++)); do ln -s "$(realpath "$DPRG_MNIST")" "$out/inputs/mnist-$agent"; done
fi

jobs=()
for count in "${counts[@]}"; do
  choose_instance $((count * tasks))
  for ((repeat = 1; repeat <= repeats; repeat++)); do
    run=nodes-$count-run-$repeat
    [ -n "$dry" ] || mkdir -p "$out/$run" # An empty folder is how the report knows of a missing run.
    submit --nodes="$count" "${shape[@]}" --output="$out/logs/$run.out" \
      "$DPRG_ROOT/jobs/slurm/$script" "${instance[@]}" --graph exponential --threads "$cpus" "$@" --out "$out/$run"
    jobs+=("$job")
  done
done
submit --dependency="afterany:$(IFS=: && echo "${jobs[*]}")" --output="$out/logs/report.out" \
  "$DPRG_ROOT/jobs/slurm/report.sbatch" "$out" ${mode:+--mode "$mode"}
[ -n "$dry" ] || echo "submitted ${#jobs[@]} runs; job $job will write $out/scaling.txt, .csv, .png and .pdf"

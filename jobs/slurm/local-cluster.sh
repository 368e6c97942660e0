#!/usr/bin/env bash
# A real four-node SLURM cluster (8 CPUs a node) on loopback, for testing job scripts.
# Needs root and Debian's slurm-wlm and munge.
#
#   local-cluster.sh start DIR && . DIR/env && sbatch -W jobs/slurm/lrmc.sbatch; local-cluster.sh stop DIR
set -euo pipefail

usage() { echo "usage: local-cluster.sh start|stop DIR" >&2; exit 2; }
[ $# -eq 2 ] || usage
dir=$(realpath -m "$2")

write_config() {
  local host
  host=$(hostname -s)
  cat >"$dir/slurm.conf" <<CONF
ClusterName=local
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
SlurmUser=root
AuthType=auth/munge
# A requeued job waits for its old credential to expire, by default for two minutes.
AuthInfo=socket=$dir/munge.sock,cred_expire=5
SchedulerParameters=sched_interval=1,batch_sched_delay=0
KillWait=5
# Many sites set this, and it is the harder case for the job scripts.
KillOnBadExit=1
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool-%n
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd-%n.pid
SlurmctldLogFile=$dir/slurmctld.log
SlurmdLogFile=$dir/slurmd-%n.log
TmpFS=$dir/tmp-%n
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=n[1-4] NodeHostname=$host NodeAddr=127.0.0.1 Port=[17001-17004] CPUs=8 RealMemory=4000
PartitionName=local Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
  # The nodes share one host name, so ranks use loopback TCP.
  cat >"$dir/env" <<ENV
export SLURM_CONF='$dir/slurm.conf'
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_btl_tcp_if_include=lo OMPI_MCA_oob_tcp_if_include=lo
ENV
}

start() {
  mkdir -p "$dir"/{state,tmp-n{1..4},spool-n{1..4}}
  write_config
  export SLURM_CONF=$dir/slurm.conf
  (umask 077 && head -c 128 /dev/urandom >"$dir/munge.key")
  munged --force --key-file="$dir/munge.key" --socket="$dir/munge.sock" \
    --pid-file="$dir/munged.pid" --log-file="$dir/munged.log" --seed-file="$dir/munge.seed"
  slurmctld
  for node in n{1..4}; do slurmd -N "$node"; done
  for _ in {1..30}; do
    [ "$(sinfo -h -t idle -o %D)" = 4 ] && return
    sleep 1
  done
  echo "local-cluster.sh: the nodes did not come up; see the logs in $dir" >&2
  stop
  exit 1
}

stop() {
  export SLURM_CONF=$dir/slurm.conf
  scancel --partition=local || true
  for _ in {1..15}; do # The nodes must outlive their jobs, to end them.
    [ -n "$(squeue --noheader)" ] || break
    sleep 1
  done
  for file in "$dir"/*.pid; do
    if [ -f "$file" ]; then kill "$(cat "$file")" || true; fi
  done
}

case $1 in
  start) start ;;
  stop) stop ;;
  *) usage ;;
esac

#!/bin/bash
# hosts.sh FAULT COMMAND...: runs the command on the first of three hosts, which are network namespaces with their own
# names, joined by eth0. Run it in new user, mount and network namespaces. Open MPI starts its daemons through
# "hosts.sh on HOST LINE", in place of ssh. The FAULT is "docker0", an interface with one address on every host,
# or "link", which loses all that passes between the last two hosts.
set -euo pipefail
PATH=$PATH:/sbin:/usr/sbin

if [ "$1" = on ]; then
  exec ip netns exec "$2" unshare --uts sh -c "hostname $2; ${*:3}"
fi

mount -t tmpfs none /run
printf "127.0.0.1 localhost\n10.9.0.1 host1\n10.9.0.2 host2\n10.9.0.3 host3\n" >/run/hosts
mount --bind /run/hosts /etc/hosts
ip link add switch up type bridge
for n in 1 2 3; do
  ip netns add "host$n"
  ip link add "port$n" up master switch type veth peer name eth0 netns "host$n"
  ip -n "host$n" address add "10.9.0.$n/24" dev eth0
  if [ "$1" = docker0 ]; then
    ip -n "host$n" link add docker0 up type veth peer name container
    ip -n "host$n" link set container up
    ip -n "host$n" address add 172.17.0.1/16 dev docker0
  fi
  for device in lo eth0; do ip -n "host$n" link set "$device" up; done
done
if [ "$1" = link ]; then # Each looks for the other at an address that no card has.
  ip -n host2 neighbour add 10.9.0.3 dev eth0 lladdr 02:00:00:00:00:99
  ip -n host3 neighbour add 10.9.0.2 dev eth0 lladdr 02:00:00:00:00:99
fi

unset OMPI_MCA_btl_tcp_if_include
export OMPI_MCA_oob_tcp_if_include=eth0 OMPI_MCA_plm_rsh_agent="$0 on" OMPI_MCA_plm_rsh_no_tree_spawn=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp
"$0" on host1 "${*:2}" # The switch lasts as long as this shell.

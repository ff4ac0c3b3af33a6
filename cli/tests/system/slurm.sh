#!/bin/sh
# Runs a Slurm of one node, until it is killed. It must be the first process of a PID namespace,
# so that every daemon and job ends with it, on a test host whose /run and /etc/slurm are its own.
set -eu
[ $$ = 1 ]

node=$(uname -n)
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$node
SlurmUser=root
StateSaveLocation=/run/slurm/state
SlurmdSpoolDir=/run/slurm/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$node CPUs=8
PartitionName=main Nodes=$node Default=YES
PartitionName=other Nodes=$node
CONF

mkdir -p /run/munge /run/slurm/state /run/slurm/spool
mungekey --create --keyfile /run/munge/key
munged --key-file /run/munge/key --seed-file /run/munge/seed --log-file /run/munge/log
slurmctld -D &
slurmd -D &
wait

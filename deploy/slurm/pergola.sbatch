#!/usr/bin/env bash
# Runs one program on all the nodes of a job, and leaves its store in pergola-JOB/store.
#
#     sbatch --nodes=8 pergola.sbatch FILE [OPTION...]             the options of `pergola submit`
#     sbatch --nodes=8 pergola.sbatch --resume pergola-JOB/store   goes on with a run that ran out of time
#
# `pergola` must be on the PATH of every node, and the directory of submission must be shared by all.
#
#SBATCH --job-name=pergola
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --no-kill
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
set -euo pipefail

if (($# == 0)); then
  echo "usage: sbatch pergola.sbatch FILE [OPTION...] | --resume STORE [OPTION...]" >&2
  exit 2
fi
job=$PWD/pergola-$SLURM_JOB_ID
# A job that is requeued has the same number, and finds what it left behind.
[[ -d $job ]] || mkdir -m 700 "$job"
rm -rf "$job/keys" "$job/store.new"
# A store is not safe on a network file system, so it lives on this node's own disk until the job ends.
scratch=$(mktemp -d "${SLURM_TMPDIR:-${TMPDIR:-/tmp}}/pergola.XXXXXX")

services=()
finish() {
  trap '' USR1 TERM
  kill "${services[@]}" 2>/dev/null || true
  wait
  rm -rf "$job/keys"
  # If the copy fails, the only store is left where it is.
  if [[ -d $scratch/store ]]; then
    pergola backup "$job/store.new" --store "$scratch/store" >/dev/null
    mkdir -p "$job/store"
    mv "$job/store.new/data.mdb" "$job/store/"
    rmdir "$job/store.new"
    echo "The store is in $job/store" >&2
  fi
  rm -rf "$scratch"
}
trap finish EXIT

request=(submit "$@")
saved=
if [[ $1 == --resume ]]; then
  saved=${2:?name the store to resume}
  request=(resume "${@:3}")
fi
if pergola status 1 --store "$job/store" &>/dev/null; then
  saved=$job/store
  if [[ $1 != --resume ]]; then
    request=(resume 1)
    # The program, and the options that shape it, are in the store.
    while (($#)); do
      case $1 in
      --pictures | --max-graphs | --timeout | --shard-size | --progress) request+=("$1" "$2") && shift ;;
      -D | --define) shift ;;
      -D* | --define=* | --keep-going | --plain | -) ;;
      -*) request+=("$1") ;;
      esac
      shift
    done
  fi
fi
if [[ -n $saved ]]; then
  mkdir "$scratch/store"
  cp "$saved/data.mdb" "$scratch/store/" || { rm -rf "$scratch/store" && exit 3; }
fi

# A node's name is Slurm's own, and need not be known to the name service.
if [[ $(scontrol show node "$SLURMD_NODENAME" 2>/dev/null) =~ NodeAddr=([^[:space:]]+) ]]; then
  host=${BASH_REMATCH[1]}
elif getent ahosts "$HOSTNAME" >/dev/null; then
  host=$HOSTNAME
else
  host=$SLURMD_NODENAME
fi
everywhere=0.0.0.0
addresses=$(getent ahosts "$host" || echo "$host")
if [[ $addresses == *:* && ! $addresses =~ [0-9]\.[0-9]+\.[0-9]+\.[0-9] ]]; then everywhere='[::]'; fi
if [[ $host == *:* ]]; then host=[$host]; fi

pergola keygen "$job/keys" >/dev/null
log=$job/coordinator.log
if [[ -f $log ]]; then cat "$log" >>"$job/earlier.log"; fi
: >"$log"
pergola coordinator --store "$scratch/store" --listen "tcp://$everywhere:0" --keys "$job/keys" 2>>"$log" &
services+=($!)
until [[ $(<"$log") =~ listening\ on\ tcp://[^[:space:]]*:([0-9]+) ]]; do
  if ! kill -0 "${services[0]}" 2>/dev/null; then
    cat "$log" >&2
    exit 3
  fi
  sleep 0.1
done
cluster=(--connect "tcp://$host:${BASH_REMATCH[1]}" --keys "$job/keys")

# Losing a node loses no work, so it must not end the others.
srun --no-kill --kill-on-bad-exit=0 --cpu-bind=none pergola worker "${cluster[@]}" 2>>"$job/workers.log" &
services+=($!)

# Slurm sends USR1 five minutes before the time is up, and TERM when it cancels or requeues the job. The client then
# stops the run, and the store is saved.
pergola "${request[@]}" "${cluster[@]}" &
client=$!
out_of_time=false
trap 'out_of_time=true; kill -INT $client 2>/dev/null || true' USR1 TERM
status=0
wait $client || status=$?
if $out_of_time; then
  wait $client || true
  echo "The job must end. To go on: sbatch pergola.sbatch --resume $job/store" >&2
  exit 4
fi
((status == 0)) || exit $status

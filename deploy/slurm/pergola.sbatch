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
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
set -euo pipefail

if (($# == 0)); then
  echo "usage: sbatch pergola.sbatch FILE [OPTION...] | --resume STORE [OPTION...]" >&2
  exit 2
fi
job=$PWD/pergola-$SLURM_JOB_ID
mkdir -m 700 "$job"
# A store is not safe on a network file system, so it lives on this node's own disk until the job ends.
scratch=$(mktemp -d "${SLURM_TMPDIR:-${TMPDIR:-/tmp}}/pergola.XXXXXX")

services=()
finish() {
  trap '' USR1
  kill "${services[@]}" 2>/dev/null || true
  wait
  rm -rf "$job/keys"
  # If the copy fails, the only store is left where it is.
  if [[ -d $scratch/store ]]; then pergola backup "$job/store" --store "$scratch/store" >&2; fi
  rm -rf "$scratch"
}
trap finish EXIT

request=(submit "$@")
if [[ $1 == --resume ]]; then
  cp -r "${2:?name the store to resume}" "$scratch/store"
  request=(resume "${@:3}")
fi

pergola keygen "$job/keys" >/dev/null
: >"$job/coordinator.log"
pergola coordinator --store "$scratch/store" --listen tcp://0.0.0.0:0 --keys "$job/keys" 2>>"$job/coordinator.log" &
services+=($!)
until [[ $(<"$job/coordinator.log") =~ listening\ on\ tcp://[^[:space:]]*:([0-9]+) ]]; do
  if ! kill -0 "${services[0]}" 2>/dev/null; then
    cat "$job/coordinator.log" >&2
    exit 3
  fi
  sleep 0.1
done
cluster=(--connect "tcp://$SLURMD_NODENAME:${BASH_REMATCH[1]}" --keys "$job/keys")

# Losing a node loses no work, so it must not end the others.
srun --no-kill --kill-on-bad-exit=0 --cpu-bind=none pergola worker "${cluster[@]}" 2>"$job/workers.log" &
services+=($!)

# Slurm sends USR1 five minutes before the time is up. The client then stops the run, and the store is saved.
pergola "${request[@]}" "${cluster[@]}" &
client=$!
out_of_time=false
trap 'out_of_time=true; kill -INT $client' USR1
status=0
wait $client || status=$?
if $out_of_time; then
  wait $client || true
  echo "The time is up. To go on: sbatch pergola.sbatch --resume $job/store" >&2
  exit 4
fi
((status == 0)) || exit $status

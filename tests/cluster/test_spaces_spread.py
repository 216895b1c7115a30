"""A space is the same whatever becomes of the workers and the coordinator."""
import functools
import signal
import tempfile
from pathlib import Path

import pytest

from cluster import Withhold, is_offer, is_second_answer
from harness import WORKLOADS, Pergola, wait_for

# A stage of rules, and a routine.
PROGRAMS = pytest.mark.parametrize("step", ["fire", "(try (-> fire fire) skip)"])


def program(step):
    return (WORKLOADS / "kanban.gta").read_text().replace("(def n 2)", "(def n 1)").replace(
        "(explore fire))", f"(explore {step}))\n(transitions _)")


@functools.cache
def undisturbed(step):
    with tempfile.TemporaryDirectory() as directory:
        return Pergola(Path(directory)).run(program(step), "--temp", "--graphs", "--plain")


def stalled_run(cluster, step, moment):
    cluster.start_coordinator()
    stall = Withhold(12, moment)
    relay = cluster.relay(up=stall)
    worker = cluster.worker(threads=2, endpoint=relay.endpoint)
    client = cluster.submit(program(step), "--shard-size", 3)
    stall.wait()
    return relay, worker, client


@PROGRAMS
@pytest.mark.parametrize("moment", [is_offer, is_second_answer])
def test_a_worker_is_killed(cluster, step, moment):
    relay, worker, client = stalled_run(cluster, step, moment)
    worker.kill()
    relay.close()
    cluster.worker()
    assert client.finish() == undisturbed(step)


@PROGRAMS
def test_the_coordinator_is_killed(cluster, step):
    relay, _, client = stalled_run(cluster, step, is_second_answer)
    wait_for(lambda: cluster.stored()["store"]["graphs"] > 25, "some levels to be durable")
    cluster.coordinator.signal(signal.SIGKILL)
    cluster.coordinator.finish(-signal.SIGKILL)
    relay.up = lambda message: [message]
    cluster.start_coordinator().await_log("run 1 resumed")
    assert client.finish() == undisturbed(step)
    cluster.ask("verify")

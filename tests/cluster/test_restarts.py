"""The coordinator is killed or ended, and comes back."""
import os
import random
import signal

import pytest

from cluster import ENDLESS, MIXED, Withhold, is_offer, is_second_answer, undisturbed
from harness import WORKLOADS, wait_for


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
@pytest.mark.parametrize("moment, nth", [(is_offer, 2), (is_second_answer, 30), (lambda answer: "data" in answer, 9)])
def test_runs_resume_by_themselves(cluster, ending, moment, nth):
    coordinator = cluster.start_coordinator()
    stall = Withhold(nth, moment)
    relay = cluster.relay(up=stall)
    cluster.worker(threads=2, endpoint=relay.endpoint)
    client = cluster.submit(MIXED, "--shard-size", 2)
    stall.wait()
    wait_for(lambda: cluster.stored()["runs"], "the submission to be durable")
    coordinator.signal(ending)
    coordinator.finish(0 if ending == signal.SIGTERM else -ending)
    relay.up = lambda message: [message]
    cluster.start_coordinator().await_log("run 1 resumed")
    assert client.finish() == undisturbed()
    cluster.ask("verify")


def test_finished_steps_are_not_done_again(cluster):
    cluster.start_coordinator()
    stall = Withhold(300)
    worker = cluster.worker(endpoint=cluster.relay(up=stall).endpoint)
    cluster.submit(ENDLESS, "--plain")
    stall.wait()
    wait_for(lambda: cluster.stored()["store"]["graphs"] == 300, "a commit by time")
    cluster.coordinator.kill()
    worker.kill()
    cluster.start_coordinator()
    run = cluster.await_run(1, lambda run: run["graphs"] == 300, "the replay, which needs no worker")
    assert run["derived"] == 299 and cluster.status()["store"]["graphs"] == 300


@pytest.mark.parametrize("loop", ["(->* down cut)", "(|| down skip) (each (->* down))"])
def test_a_long_loop_in_a_worker_goes_on_where_it_paused(cluster, loop):
    program = cluster.pergola.write("loop.gta", f"""(rule start [] (create (node :C {{:n 900000}})))
        (rule down [] (read (node c:C) (condition "c.n > 0")) (set c {{:n "c.n - 1"}}))
        (-> (newgrape) start {loop})""")
    cluster.start_coordinator()
    stall = Withhold(3 if "each" in loop else 2, lambda answer: "roster" in answer)
    worker = cluster.worker(endpoint=cluster.relay(up=stall).endpoint)
    client = cluster.submit(program, "--shard-size", 1)
    stall.wait()
    graphs = cluster.await_run(1, lambda run: run["graphs"] > 100, "the first pause")["graphs"]
    wait_for(lambda: cluster.stored()["store"]["graphs"] == graphs, "a commit by time")
    cluster.coordinator.kill()
    worker.kill()
    cluster.start_coordinator()
    cluster.await_run(1, lambda run: run["graphs"] == graphs, "the replay, which needs no worker")
    cluster.worker()
    [result] = client.finish()
    assert result["derived"] == (1800001 if "each" in loop else 900001)
    assert all(graph["nodes"][0]["attrs"] == {"n": 0} for graph in result["last"])


def test_what_was_acknowledged_or_reported_is_never_lost(cluster):
    cluster.start_coordinator()
    run = int(cluster.ask("submit", MIXED, "--detach").stdout)
    cluster.coordinator.kill()
    cluster.start_coordinator()
    worker = cluster.worker()
    assert cluster.json("wait", run, "--graphs") == undisturbed()
    cluster.coordinator.kill()
    worker.kill()
    cluster.start_coordinator()
    assert cluster.json("wait", run, "--graphs") == undisturbed()


def test_stopped_runs_stay_stopped(cluster):
    cluster.start_coordinator()
    cluster.worker()
    cluster.submit(ENDLESS, "--max-graphs", 50).finish(status=4)
    cluster.ask("cancel", int(cluster.ask("submit", "-", "--detach", stdin=ENDLESS).stdout))
    cluster.coordinator.kill()
    cluster.start_coordinator()
    assert [run["state"] for run in cluster.status()["runs"]] == ["stopped", "stopped"]


def test_a_killed_local_run_is_resumed(cluster):
    program = cluster.pergola.write("long.gta", ENDLESS.replace("(->* count-up)", "(->n* 20000 count-up) cut"))
    run = cluster.start("run", program, "--store", "store", "--json")
    wait_for(lambda: (s := cluster.pergola("status", "--store", "store", "--json", status=None)).returncode == 0
             and '"running"' in s.stdout or run.popen.poll() is not None, "the run to begin")
    run.kill()
    assert cluster.pergola.json("resume", 1, "--store", "store", "--graphs") == undisturbed(program)


@pytest.mark.parametrize("seed", range(1, 1 + int(os.environ.get("SOAK_SEEDS", 3))))
def test_soak(cluster, seed):
    """Each fault comes after a random number of answers, so the run is hit all along its way, however fast it is.
    Every third run has steps that are wide enough for the coordinator's team."""
    chance = random.Random(seed)
    wide = seed % 3 == 0
    program, defines = (WORKLOADS / "philosophers.gta", ["-D", "n=9"]) if wide else (MIXED, [])
    flags = ["--worker-timeout", 2, "--coordinator-threads", 4]
    cluster.start_coordinator(*flags)
    relay = cluster.relay(up=Withhold(1))
    workers = [cluster.worker(chance.choice([1, 2]), relay.endpoint) for _ in range(2)]
    client = cluster.submit(program, *defines, "--shard-size", chance.choice([1, 2, 3]) * (500 if wide else 1))
    faults = 0
    while client.popen.poll() is None and faults < 12:
        stall = relay.up
        wait_for(lambda: stall.reached.is_set() or client.popen.poll() is not None, "the next fault")
        old_relay, relay = relay, cluster.relay(up=Withhold(chance.randrange(5, 25 if wide else 120)))
        if chance.random() < 0.5:
            cluster.coordinator.kill()
            cluster.start_coordinator(*flags)
        for worker in workers:
            worker.kill()
        old_relay.close()
        workers = [cluster.worker(chance.choice([1, 2]), relay.endpoint) for _ in range(2)]
        faults += 1
    relay.close()
    cluster.worker(threads=2)
    assert client.finish() == undisturbed(program, *defines) and faults > 3
    cluster.ask("verify")

"""Cancellation, limits and a full disk stop a run, free the workers, and leave it fit to resume."""
import resource
import signal
import subprocess
import time

import pytest

from cluster import ENDLESS, HUGE_MATCH, MIXED, Withhold, undisturbed
from harness import WORKLOADS, wait_for

WIDE = [WORKLOADS / "philosophers.gta", "-D", "n=8"]


def test_cancel_and_resume(cluster):
    cluster.start_coordinator()
    stall = Withhold(60)
    worker = cluster.worker(endpoint=cluster.relay(up=stall).endpoint)
    client = cluster.submit(MIXED, "--shard-size", 2)
    stall.wait()
    cluster.ask("cancel", 1)
    assert len(client.finish(status=4)) < len(undisturbed()) and "resume" in client.log()
    worker.terminate()
    cluster.worker()
    assert cluster.json("resume", "--graphs") == undisturbed()
    assert "no unfinished run" in cluster.ask("resume", status=2).stderr


@pytest.mark.parametrize("how, status", [("cancel", 4), ("timeout", 4), ("interrupt", 130)])
def test_stopping_inside_a_huge_match_frees_the_worker(cluster, how, status):
    cluster.start_coordinator()
    cluster.worker()
    client = cluster.submit(HUGE_MATCH, *(["--timeout", 2.5] if how == "timeout" else []))
    cluster.await_run(1, lambda run: run["state"] == "stopped" or run["progress"]["name"] == "never", "the huge match")
    if how == "cancel":
        cluster.ask("cancel", 1)
    if how == "interrupt":
        client.signal(signal.SIGINT)
    client.finish(status)
    assert cluster.status()["runs"][0]["state"] == "stopped"
    assert cluster.submit().finish() == undisturbed()


def test_sigterm_ends_a_worker_inside_a_huge_match(cluster):
    cluster.start_coordinator()
    worker = cluster.worker()
    cluster.submit(HUGE_MATCH)
    cluster.await_run(1, lambda run: run["progress"]["name"] == "never", "the huge match")
    worker.terminate()
    cluster.coordinator.await_log("worker .* left")


def test_ctrl_c_on_a_local_run(cluster):
    run = cluster.start("run", cluster.pergola.write("huge.gta", HUGE_MATCH), "--store", "store", "--json")
    wait_for(lambda: '"graphs": 201' in cluster.pergola("status", "--store", "store", "--json", status=None).stdout,
             "the huge match")
    run.signal(signal.SIGINT)
    assert run.finish(status=130) == []
    assert cluster.stored()["runs"][0]["state"] == "stopped"


def test_limits_are_not_carried_over(pergola):
    assert "--max-graphs" in pergola("run", MIXED, "--max-graphs", 100, status=4).stderr
    assert pergola.json("status")[0]["store"]["graphs"] <= 100
    pergola("verify")
    assert pergola.json("resume", "--graphs") == undisturbed()


def test_max_graphs_is_exact(pergola):
    program = "(rule a [] (create (node :A))) (-> (newgrape) a a)"
    pergola.run(program, "--max-graphs", 3)
    assert pergola.run(program, "--max-graphs", 2, status=4) == []


def test_a_loop_that_needs_no_worker_can_be_stopped(pergola):
    assert pergola.run("(-> (newgrape) (->n* 1000000000000 cut))", "--timeout", 0.2, status=4) == []
    assert pergola.run(ENDLESS, "--timeout", 0.2, status=4) == []


def test_max_store(pergola):
    assert "--max-store" in pergola("run", *WIDE, "--max-store", "300K", status=3).stderr
    pergola("verify")
    assert pergola.json("resume", "--graphs") == undisturbed(*WIDE)


@pytest.mark.parametrize("step", ["fine", "(->?* fine cut) cut"])
def test_max_store_stops_a_loop_that_stores_no_graph(pergola, step):
    program = f"(constraint fine [] (NAC (node :X))) (-> (newgrape) (->n* 1000000000000 {step}))"
    # Only a plain loop writes each round in the journal.
    assert "--max-store" in pergola("run", "-", "--max-store", "100K", "--plain", stdin=program, status=3).stderr


def test_a_store_that_cannot_grow_stops_the_run_but_not_the_coordinator(cluster):
    unlimited = resource.RLIM_INFINITY
    coordinator = cluster.start_coordinator()
    cluster.worker()
    cluster.submit().finish()
    size = (cluster.directory / "store/data.mdb").stat().st_size
    resource.prlimit(coordinator.popen.pid, resource.RLIMIT_FSIZE, (size + 200_000, unlimited))
    cluster.submit(*WIDE).finish(status=3)
    assert cluster.status()["runs"][1]["state"] == "stopped"
    assert cluster.json("wait", 1, "--graphs") == undisturbed()
    resource.prlimit(coordinator.popen.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert cluster.json("resume", 2, "--graphs") == undisturbed(*WIDE)
    cluster.ask("verify")


def test_a_full_disk(pergola):
    disk = pergola.directory / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=400k", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("cannot mount a small file system")
    try:
        assert "full" in pergola("run", *WIDE, "--store", "disk/store", status=3).stderr
        pergola("verify", "--store", "disk/store")
        subprocess.run(["mount", "-o", "remount,size=64m", disk], check=True)
        assert pergola.json("resume", "--store", "disk/store", "--graphs") == undisturbed(*WIDE)
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_worker_ends_cleanly_however_soon_it_is_told_to(cluster):
    """Until it watches for the signal, that ends it as it would any process."""
    for milliseconds in range(20):
        worker = cluster.worker()
        time.sleep(milliseconds / 1000)
        assert worker.end(signal.SIGTERM) in (0, -signal.SIGTERM)

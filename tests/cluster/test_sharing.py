"""One run cannot take the memory, the disk or the workers from the others, nor a crowd the coordinator's files."""
import re
import resource
import socket
import subprocess

import pytest

from cluster import ENDLESS, HUGE_MATCH, MIXED, undisturbed
from harness import SANITIZED, WORKLOADS, wait_for


def limited(limit, soft, hard=None):
    return {"preexec_fn": lambda: resource.setrlimit(limit, (soft, hard or soft))}


JOINS = """(rule add [] (create (node :A)))
(rule join [] (read (node a) (node b)) (create (edge :e a b)))
"""
GROWING = "(-> (newgrape) (->n* 100000000000 (|| first first)))"
UNSANITIZED = pytest.mark.skipif(SANITIZED, reason="a sanitizer reserves more memory than the limit")


def start_with_little_memory(cluster, *flags, limit=300_000_000):
    """Threads' stacks count too, so their number must not depend on the machine."""
    cluster.start_coordinator("--coordinator-threads", 1, *flags, **limited(resource.RLIMIT_DATA, limit))


def assert_stopped_for_memory(client):
    client.finish(status=4)
    assert "share of memory" in client.log() and "--memory" in client.log()


@UNSANITIZED
def test_a_run_past_its_share_of_memory_stops_alone(cluster):
    start_with_little_memory(cluster, "--max-store", "2M")
    waiting = cluster.submit()
    waiting.await_log("waiting for workers")
    assert_stopped_for_memory(cluster.submit(GROWING, "--plain", "--timeout", 60))  # which needs no worker
    cluster.worker()
    assert waiting.finish() == undisturbed()


@UNSANITIZED
@pytest.mark.parametrize("form", ["(count (history (-> (newgrape) (->n* 7 add) (->n* 4 join))))", GROWING])
def test_a_huge_history_or_grape_does_not_end_a_coordinator_with_little_memory(cluster, form):
    start_with_little_memory(cluster)
    cluster.worker()
    assert_stopped_for_memory(cluster.submit(JOINS + form))
    assert cluster.submit().finish() == undisturbed()


@UNSANITIZED
def test_nor_do_rows_that_fit_but_whose_copies_would_not(cluster):
    start_with_little_memory(cluster, limit=400_000_000)
    cluster.worker()
    assert_stopped_for_memory(cluster.submit(f"""(rule add [] (create (node :A {{:text "'{"x" * 10_000}'"}})))
        (query pairs [] (node a) (node b))
        (count (pairs (-> (newgrape) (->n* 70 add))))"""))


def test_the_index_does_not_count_as_a_runs_memory(cluster):
    cluster.start_coordinator("--coordinator-threads", 1)
    worker, peer = cluster.worker(), cluster.peer()
    cluster.submit(WORKLOADS / "hanoi.gta", "-D", "n=14")

    def await_progress(condition, what):
        wait_for(lambda: any(condition(run["progress"]) for run in peer.ask("status")["runs"]), what)

    await_progress(lambda progress: progress["graphs"] > 100_000, "a large index")
    worker.terminate()  # so that the run's writes no longer wait in memory
    await_progress(lambda progress: progress["memory"] < 16 * progress["graphs"], "less than the certificates take")


def test_a_small_run_gets_its_turn_beside_a_slow_match(cluster):
    cluster.start_coordinator()
    cluster.worker(threads=1)
    cluster.submit(HUGE_MATCH)
    cluster.await_run(1, lambda run: run["progress"]["name"] == "never", "the huge match")
    assert cluster.submit().finish() == undisturbed()
    assert cluster.status()["runs"][0]["state"] == "running"


def test_a_run_under_which_coordinators_keep_dying_is_set_aside(cluster):
    cluster.start_coordinator()
    cluster.ask("submit", "-", "--detach", stdin=HUGE_MATCH)
    cluster.ask("submit", MIXED, "--detach")
    cluster.coordinator.terminate()
    for _ in range(20):
        cluster.start_coordinator()
        if cluster.status()["runs"][0]["state"] != "running":
            break
        cluster.coordinator.kill()
    assert len(cluster.processes) == 12
    assert "run 1 stopped: it was set aside" in cluster.coordinator.log()
    cluster.worker()
    assert cluster.json("resume", 2, "--graphs") == undisturbed()


def test_neither_clean_ends_nor_deaths_that_it_outgrows_count_against_a_run(cluster):
    cluster.start_coordinator()
    cluster.ask("submit", "-", "--detach", "--plain", stdin=ENDLESS)
    for _ in range(11):
        cluster.coordinator.terminate()
        cluster.start_coordinator()
    cluster.worker()
    for _ in range(11):
        before = cluster.stored()["store"]["graphs"]
        wait_for(lambda: cluster.stored()["store"]["graphs"] > before + 1, "the run to get further")
        cluster.coordinator.kill()
        cluster.start_coordinator()
    assert cluster.status()["runs"][0]["state"] == "running"


@pytest.fixture
def small_disk(cluster):
    disk = cluster.directory / "store"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=24m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("cannot mount a small file system")
    yield
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_run_is_stopped_while_the_disk_has_room_for_others(cluster, small_disk):
    cluster.start_coordinator()
    cluster.worker()
    greedy = cluster.submit(JOINS + "(-> (newgrape) (->n* 7 add) (->* join))")
    greedy.finish(status=3)
    assert "nearly full" in greedy.log()
    assert cluster.submit().finish() == undisturbed()
    advice = re.search(r"pergola (gc --run 1 .*)", greedy.log())[1]
    assert cluster.pergola.json(*advice.split())[0]["runs"] == [1, 2]
    assert cluster.status()["store"]["bytes"] < 1 << 20


def test_a_coordinator_at_its_limit_of_files_says_so_and_serves_on(cluster):
    cluster.start_coordinator(**limited(resource.RLIMIT_NOFILE, 32, 96))
    assert resource.prlimit(cluster.coordinator.popen.pid, resource.RLIMIT_NOFILE) == (96, 96)
    cluster.worker()
    cluster.coordinator.await_log("joined")
    peer = cluster.peer()
    peer.ask("status")
    host, port = cluster.endpoint.removeprefix("tcp://").split(":")
    crowd = [socket.create_connection((host, int(port))) for _ in range(120)]
    cluster.coordinator.await_log("limit of 96 open files")
    run = peer.ask("submit", program=MIXED.read_text())["run"]
    wait_for(lambda: peer.ask("status")["runs"][0]["state"] == "finished", "the run's end")
    for connection in crowd:
        connection.close()
    assert cluster.status()["runs"][0]["id"] == run


@pytest.mark.parametrize("threads", [2, 384, 1024])
def test_a_worker_says_how_many_files_it_lacks_and_with_those_connects_all_threads(cluster, threads):
    cluster.start_coordinator()
    refused = cluster.worker(threads, **limited(resource.RLIMIT_NOFILE, 16))
    refused.finish(status=3)
    enough = 16 + int(re.search(r"needs (\d+) more open files", refused.log())[1])
    assert enough <= 1024
    cluster.worker(threads, **limited(resource.RLIMIT_NOFILE, 16, enough))
    cluster.submit(MIXED, "--shard-size", 1).finish()
    cluster.await_workers(lambda workers: [worker["threads"] for worker in workers] == [threads], "all its threads")

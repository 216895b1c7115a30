"""Neither gc nor another client takes away what somebody is still to get."""
import subprocess

import pytest

from cluster import MIXED, undisturbed
from harness import BINARY, environment, json_lines, wait_for

# Its first result is far longer than a pipe holds, and is fetched in several pieces.
LONG_OUTPUT = """(rule add [] (create (node :A)))
(rule join [] (read (node a) (node b)) (create (edge :e a b)))
(-> (newgrape) (->n* 4 add) (->n* 3 join))
(harvest (-> (newgrape) add) "last.json")"""


@pytest.fixture
def served(cluster):
    cluster.start_coordinator()
    cluster.worker()
    return cluster


def finished_unread(cluster, program):
    run = int(cluster.ask("submit", program, "--detach").stdout)
    cluster.await_run(run, lambda run: run["state"] == "finished", "its end")
    return run


def test_gc_keeps_a_detached_run_until_it_is_collected(served):
    run = finished_unread(served, MIXED)
    served.coordinator.terminate()
    assert served.pergola.json("gc", "--store", "store")[0]["unread"] == [run]
    served.start_coordinator()
    assert "kept the results of run 1, which no client has collected" in served.ask("gc").stdout
    assert served.json("wait", run, "--graphs") == undisturbed()
    freed, = served.json("gc")
    assert (freed["runs"], freed["unread"]) == ([run], []) and freed["graphs"] > 0


@pytest.mark.parametrize("flags", [["--keep-unread", 0.001], ["--run", 1]])
def test_gc_frees_an_unread_run_in_time_or_when_told(served, flags):
    finished_unread(served, MIXED)
    assert served.json("gc", *flags)[0]["runs"] == [1]


@pytest.mark.parametrize("through", ["coordinator", "store"])
def test_gc_keeps_what_a_client_is_reading(served, through):
    whole = served.submit(LONG_OUTPUT).finish()
    harvested = served.directory / "last.json"
    harvested.unlink()
    target = ["--connect", served.endpoint] if through == "coordinator" else ["--store", "store"]
    with subprocess.Popen([BINARY, "wait", "1", "--json", "--graphs", *target], cwd=served.directory,
                          env=environment(), stdout=subprocess.PIPE, text=True) as reader:
        start = reader.stdout.read(1)
        kept, = served.json("gc")
        assert json_lines(start + reader.stdout.read()) == whole
    assert (kept["graphs"], kept["being_read"]) == (0, [1])
    assert reader.returncode == 0 and harvested.exists()
    assert served.json("gc")[0]["runs"] == [1]


def test_a_reader_that_is_gone_keeps_nothing(served):
    served.submit().finish()
    peer = served.peer()
    peer.ask("poll", run=1)
    assert served.json("gc")[0]["being_read"] == [1]
    peer.close()
    wait_for(lambda: served.json("gc")[0]["runs"] == [1], "gc to free the run")


def test_a_dry_run_says_what_gc_would_do(pergola):
    pergola("run", MIXED)
    pergola("run", MIXED, "--max-graphs", 50, status=4)
    before = pergola.json("status")[0]
    foreseen, = pergola.json("gc", "--dry-run", "--run", 2)
    assert "would drop the results of run 1" in pergola("gc", "--dry-run").stdout
    after = pergola.json("status")[0]
    assert (after["runs"], after["store"]["graphs"]) == (before["runs"], before["store"]["graphs"])
    assert pergola.json("wait", 1, "--graphs") == undisturbed()
    assert pergola.json("gc", "--run", 2)[0] == foreseen | {"compacted": True}
    assert foreseen["runs"] == [1, 2] and foreseen["graphs"] > 0


def test_two_backups_at_once(served):
    served.submit().finish()
    peer = served.peer()
    first = peer.ask("backup")
    served.ask("backup", "second")
    served.pergola("verify", "--store", "second")
    assert peer.ask("backup", snapshot=first["snapshot"], offset=100)["data"] == first["data"][100:]


def test_abandoned_backups_hold_up_nobody(served):
    peers = [served.peer() for _ in range(5)]
    for peer in peers[:4]:
        assert peer.ask("backup", id=1)["snapshot"] == peer.ask("backup", id=1)["snapshot"]
    for number in range(2, 9):
        assert peers[0].ask("backup", id=number)["size"]
    peers[4].send("backup")
    assert not peers[4].socket.poll(300)
    peers[1].close()
    assert peers[4].receive()["size"]

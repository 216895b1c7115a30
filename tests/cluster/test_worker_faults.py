"""Whatever becomes of a worker, the answer is that of an undisturbed run."""
import signal
import struct

import pytest

from cluster import HUGE_MATCH, MIXED, Withhold, is_offer, is_second_answer, undisturbed
from harness import wait_for

MOMENTS = pytest.mark.parametrize("moment", [is_offer, is_second_answer])


def stalled_run(cluster, moment, *flags):
    """A run whose only worker holds shards, and owes the chosen kind of answer."""
    cluster.start_coordinator(*flags)
    stall = Withhold(25, moment)
    relay = cluster.relay(up=stall)
    worker = cluster.worker(threads=2, endpoint=relay.endpoint)
    client = cluster.submit(MIXED, "--shard-size", 2)
    stall.wait()
    return relay, worker, client


@MOMENTS
def test_killed(cluster, moment):
    relay, worker, client = stalled_run(cluster, moment)
    worker.kill()
    relay.close()
    cluster.coordinator.await_log("lost: its connection closed")
    cluster.worker()
    assert client.finish() == undisturbed()


@MOMENTS
def test_frozen_and_then_late(cluster, moment):
    relay, worker, client = stalled_run(cluster, moment, "--worker-timeout", 1.5)
    worker.signal(signal.SIGSTOP)
    cluster.coordinator.await_log("lost: it has gone silent")
    relay.up = lambda message: [message]
    worker.signal(signal.SIGCONT)
    assert client.finish() == undisturbed()


def test_cut_off_with_the_default_timeout(cluster):
    relay, _, client = stalled_run(cluster, is_second_answer)
    relay.up = relay.down = lambda message: []
    cluster.coordinator.await_log("lost: it has gone silent")
    cluster.worker()
    assert client.finish() == undisturbed()


@MOMENTS
def test_slow(cluster, moment):
    _, _, client = stalled_run(cluster, moment)
    cluster.worker()
    assert client.finish() == undisturbed()
    assert "is slow" in cluster.coordinator.log() and "lost" not in cluster.coordinator.log()


def test_every_message_twice(cluster):
    cluster.start_coordinator()
    cluster.worker(threads=2, endpoint=cluster.relay(up=lambda m: [m, m], down=lambda m: [m, m]).endpoint)
    assert cluster.submit(MIXED, "--shard-size", 5).finish() == undisturbed()


def test_every_answer_again_under_a_new_number(cluster):
    extra = {}

    def repeat(message):
        if "sequence" not in message:
            return [message]
        first = message["sequence"] + extra.setdefault(message["session"], 0)
        copies = 2 if message["type"] == "answer" else 1
        extra[message["session"]] += copies - 1
        return [message | {"sequence": first + i} for i in range(copies)]

    cluster.start_coordinator()
    cluster.worker(threads=2, endpoint=cluster.relay(up=repeat).endpoint)
    assert cluster.submit(MIXED, "--shard-size", 5).finish() == undisturbed()


@pytest.mark.parametrize("direction, kind", [("up", "answer"), ("down", "shard"), ("down", "verdict")])
def test_lost_messages(cluster, direction, kind):
    seen = []

    def lose_some(message):
        seen.extend([kind] if message["type"] == kind else [])
        return [] if message["type"] == kind and len(seen) in (3, 20, 21, 50) else [message]

    cluster.start_coordinator()
    cluster.worker(threads=2, endpoint=cluster.relay(**{direction: lose_some}).endpoint)
    assert cluster.submit(MIXED, "--shard-size", 2).finish() == undisturbed()
    assert len(seen) > 50


def test_a_graph_with_many_matches_is_taken_up_in_the_middle(cluster):
    program = cluster.pergola.write("many.gta", """(rule add [] (read (node c:C)) (set c {:n "c.n + 1"})
        (create (node :V {:n "c.n"})))
        (rule start [] (create (node :C {:n 0})))
        (rule join [] (read (node a:V) (node b:V) (node c:V)) (create (edge :x a b) (edge :y b c)))
        (-> (newgrape) start (->n* 55 add) cut join dist (select 3 edges))""")
    cluster.start_coordinator()
    resumed = []

    def second_answer_inside_the_graph(answer):
        resumed.extend([answer] if "resume" in answer else [])
        return bool(resumed) and is_second_answer(answer)

    stall = Withhold(1, second_answer_inside_the_graph)
    worker = cluster.worker(endpoint=cluster.relay(up=stall).endpoint)
    client = cluster.submit(program)
    stall.wait()
    worker.terminate()
    cluster.worker()
    assert client.finish() == undisturbed(program)


def test_a_long_shard_is_not_a_fault(cluster):
    beats = []
    cluster.start_coordinator("--worker-timeout", 1.5)
    cluster.worker(endpoint=cluster.relay(up=lambda m: beats.append(m["type"]) or [m]).endpoint)
    client = cluster.submit(HUGE_MATCH)
    wait_for(lambda: beats[-16:] == ["beat"] * 16, "several timeouts' worth of beats")
    assert cluster.status()["workers"][0]["busy"] == 1 and "lost" not in cluster.coordinator.log()
    cluster.ask("cancel", 1)
    client.finish(status=4)


def members(shard):
    return [first + i for first, count in struct.iter_unpack("<QQ", shard["ranges"]) for i in range(count)]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_graph_that_crashes_workers(cluster, threads):
    poison, fatal_shards = 16, []

    def die_on_poison(message):
        if message["type"] == "shard" and poison in members(message) and worker.popen.poll() is None:
            fatal_shards.append(members(message))
            worker.kill()
            relay.closing.set()
        return [message]

    cluster.start_coordinator()
    client = cluster.submit(MIXED, "--shard-size", 3)
    while client.popen.poll() is None:
        assert len(fatal_shards) <= 5
        relay = cluster.relay(down=die_on_poison)
        worker = cluster.worker(threads, relay.endpoint)
        wait_for(lambda: relay.closing.is_set() or client.popen.poll() is not None, "a death")
        cluster.coordinator.await_log("lost", times=len(fatal_shards))
    client.finish(status=3)
    assert "graph 16 may crash workers: 3 died" in client.log()
    assert len(fatal_shards[0]) > 1 and fatal_shards[-3:] == [[poison]] * 3
    assert cluster.status()["runs"][0]["state"] == "stopped"
    cluster.worker()
    assert cluster.json("resume", 1, "--graphs") == undisturbed()


@pytest.mark.parametrize("damage", [
    lambda answer: answer | {"finished": 10 ** 9},
    lambda answer: answer | {"finished": 0},
    lambda answer: answer | {"certificates": answer["certificates"][:-1]},
    lambda answer: answer | {"blocks": [b"\x00"]},
    lambda answer: answer | {"derived": "many"},
])
def test_a_malformed_answer_only_costs_its_worker_the_shard(cluster, damage):
    damaged = []

    def spoil(message):
        if message["type"] != "answer" or not is_offer(message) or len(damaged) == 3:
            return [message]
        damaged.append(message)
        return [damage(message)]

    cluster.start_coordinator()
    cluster.worker(endpoint=cluster.relay(up=spoil).endpoint)
    assert cluster.submit().finish() == undisturbed()
    assert cluster.coordinator.log().count("must start a new session") == 3

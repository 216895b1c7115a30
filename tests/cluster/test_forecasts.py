"""A worker that answers many narrow rounds at once changes no result, whether it guesses right or wrong."""
import random
import struct

import pytest

from cluster import Withhold, undisturbed
from harness import wait_for

# A long road with a few lanes. A jump leads back to a graph that the worker has not been told of.
ROAD = """(rule start [] (create (node :Car {{:at 0 :lane 0}})))
(rule drive [] (read (node c:Car) (condition "c.at < {length}")) (set c {{:at "c.at + 1"}}))
(rule swerve [] (read (node c:Car)) (set c {{:lane "(c.lane * {turn} + c.at) % {lanes}"}}))
(rule jump [] (read (node c:Car) (condition "c.at % {jumps} = 0")) (set c {{:at "c.at / 5"}}))
(constraint far! [] (node :Car {{:at {goal}}}))
(def g (-> (newgrape) start {loop}))
(traces (select (all g) 2 (sum cars? "c.at")))"""
MOVE = "(|| drive swerve jump)"
LOOPS = {"loop": f"(->* {MOVE} dist)", "search": f"(->?* far! {MOVE} dist)", "repeat": f"(->n* 333 {MOVE} dist)",
         "explore": f"(explore {MOVE})", "twice": f"(->n* 2 (->n* 150 {MOVE} dist) first cut)"}


def road(cluster, loop, seed=0):
    chance = random.Random(seed)
    text = '(query cars? [] (node c:Car))\n' + ROAD.format(
        length=chance.randint(500, 700), turn=chance.randint(1, 5), lanes=chance.randint(2, 4),
        jumps=chance.randint(130, 200), goal=chance.randint(300, 450), loop=LOOPS[loop])
    return cluster.pergola.write("road.gta", text + "\ng")


def run_through_relay(cluster, program, change=lambda answer: answer):
    """Gives the results and the number of forecasts, each of which is first changed."""
    forecasts = []

    def note(message):
        if "forecast" not in message:
            return [message]
        forecasts.append(message)
        return [change(message)]

    cluster.start_coordinator()
    cluster.worker(threads=2, endpoint=cluster.relay(up=note).endpoint)
    results = cluster.submit(program).finish()
    cluster.ask("verify")
    return results, len(forecasts)


@pytest.mark.parametrize("seed, loop", enumerate(LOOPS))
def test_forecast_rounds_are_plain(cluster, seed, loop):
    program = road(cluster, loop, seed)
    results, forecasts = run_through_relay(cluster, program)
    assert results == undisturbed(program, "--plain")
    assert forecasts


@pytest.mark.parametrize("change", [
    lambda answer: answer | {"floor": answer["floor"] + 1},
    lambda answer: answer | {"forecast": answer["forecast"][:len(answer["forecast"]) // 2]},
    lambda answer: answer | {"forecast": b"\x03abc"}], ids=["other ids", "cut short", "nonsense"])
def test_a_spoilt_forecast_is_dropped(cluster, change):
    program = road(cluster, "loop")
    results, forecasts = run_through_relay(cluster, program, change)
    assert results == undisturbed(program, "--plain")
    assert 0 < forecasts < 40


def test_a_worker_forgets_the_ids_that_it_guessed(cluster):
    """The worker takes the ring's first graph for new, and goes on from it under the id that the next form gets."""
    program = cluster.pergola.write("ring.gta", """(rule start [] (create (node :C {:n 0})))
(rule advance [] (read (node c:C)) (set c {:n "(c.n + 1) % 100"}))
(rule add [] (create (node :V)))
(-> (newgrape) start (->n* 102 advance dist))
(-> (newgrape) add add add)""")
    results, forecasts = run_through_relay(cluster, program)
    assert results == undisturbed(program, "--plain")
    assert forecasts


def test_a_worker_is_lost_with_its_forecast(cluster):
    program = road(cluster, "explore")
    cluster.start_coordinator()
    stall = Withhold(2, lambda answer: "forecast" in answer)
    relay = cluster.relay(up=stall)
    worker = cluster.worker(endpoint=relay.endpoint)
    client = cluster.submit(program)
    stall.wait()
    cluster.worker()
    worker.kill()
    relay.close()
    assert client.finish() == undisturbed(program, "--plain")


@pytest.mark.parametrize("loop", ["(->n* 200 {} dist)", "(->?* full! {} dist)", "(->?* (applies ready) {} dist)"])
def test_no_round_is_begun_that_the_loop_does_not_reach(cluster, loop):
    program = cluster.pergola.write("brink.gta", """(rule start [] (create (node :C {:n 0})))
(rule add [] (create (node :V)))
(rule count-up [] (read (node c:C)) (set c {:n "c.n + 1"}))
(rule ready [] (read (node :C {:n 200})))
(rule never [] (read (node :C {:n 200}) (node a) (node b) (node c) (node d) (node e) (node f) (node g) (node h)
  (condition "id(a) + id(b) + id(c) + id(d) + id(e) + id(f) + id(g) + id(h) < 0")))
(constraint full! [] (node :C {:n 200}))
(-> (newgrape) start (->n* 30 add) cut """ + loop.format("(|| count-up never)") + ")")
    [result], forecasts = run_through_relay(cluster, program)
    assert result["steps"] == [1] * 201
    assert bool(forecasts) == ("applies" not in loop)


COUNTER = """(rule start [] (create (node :C {:n 0})))
(rule count-up [] (read (node c:C)) (set c {:n "c.n + 1"}))
"""


def test_a_graph_that_crashes_workers_is_not_forecast_again(cluster):
    poison, deaths = 300, []

    def die_on_poison(message):
        if message["type"] == "shard" and worker.popen.poll() is None:
            first, _ = struct.unpack("<QQ", message["ranges"])
            if first <= poison < first + message.get("rounds", 1):
                deaths.append(first)
                worker.kill()
                relay.closing.set()
        return [message]

    cluster.start_coordinator()
    client = cluster.submit(COUNTER + "(-> (newgrape) start (->n* 600 count-up dist))")
    while client.popen.poll() is None:
        assert len(deaths) <= 5
        relay = cluster.relay(down=die_on_poison)
        worker = cluster.worker(endpoint=relay.endpoint)
        wait_for(lambda: relay.closing.is_set() or client.popen.poll() is not None, "a death")
        cluster.coordinator.await_log("lost", times=len(deaths))
    client.finish(status=3)
    assert deaths[0] < poison and "graph 300 may crash workers: 3 died" in client.log()


def test_a_long_search_among_narrow_rounds_is_divided(cluster):
    windows = []
    cluster.start_coordinator()
    relay = cluster.relay(down=lambda message: windows.extend([message] if "until" in message else []) or [message])
    cluster.worker(threads=2, endpoint=relay.endpoint)
    cluster.submit(COUNTER + """(rule add [] (create (node :V)))
(rule long [] (read (node :C {:n 100}) (node a:V) (node b:V) (node c:V) (node d:V)
  (condition "id(a) + id(b) + id(c) + id(d) < 0")))
(-> (newgrape) start (->n* 150 add) cut (->n* 200 (|| count-up long) dist))""")
    wait_for(lambda: windows, "a part of the search")

"""Steps on members alone give the plain operators' answer, whatever becomes of the workers that run them."""
import shutil

import pytest

from cluster import Withhold, is_offer, is_second_answer, unchanged, undisturbed

SEARCH = """(rule add [] (create (node :V)))
(rule connect [] (global INJ) (read (node a:V) (node b:V) (NAC (edge :e a b))) (create (edge :e a b) (edge :e b a)))
(rule mark [] (read (node a:V) (node b) (edge :e a b)) (set a:W))
(-> (newgrape) (->n* 7 add) cut (->* (try (-> connect (try mark<1 skip)) mark) (applies (|| connect mark)) dist))
(traces (select (all _) 9 edges))"""
LOOPS = """(rule make [k] (create (node :K {:k "&k"})))
(rule down [] (read (node x:K) (condition "x.k > 0")) (set x {:k "x.k - 1"}))
(-> (newgrape) (|| (make 400000) (make 2) (make 500000) (make 7))
  (each (->n* 399990 (try down skip)) (|| down skip)))"""
TREE = """(rule root [] (create (node :Counter {:i 1}) (node :New {:key 0})))
(rule sprout [] (read (node c:Counter) (node parent:New {:key "c.i / 3"}))
  (set c {:i "c.i + 1"}) (create (node child:New {:key "c.i"}) (edge :to parent child)))
(rule prune [] (read (node parent) (node leaf) (edge e:to parent leaf)) (delete e leaf))
(def tree (-> (newgrape) root (->n* 1500 sprout cut)))"""


@pytest.mark.parametrize("text, moment, nth", [
    (SEARCH, is_offer, 12), (SEARCH, is_second_answer, 12), (LOOPS, lambda answer: "roster" in answer, 5)],
    ids=["offer", "verdict", "pause"])
def test_a_worker_is_lost(cluster, text, moment, nth):
    program = cluster.pergola.write("routine.gta", text)
    cluster.start_coordinator()
    stall = Withhold(nth, moment)
    relay = cluster.relay(up=stall)
    worker = cluster.worker(threads=2, endpoint=relay.endpoint)
    client = cluster.submit(program, "--shard-size", 3 if text == SEARCH else 1)
    stall.wait()
    cluster.worker()
    worker.kill()
    relay.close()
    results = client.finish()
    if text == SEARCH:
        assert results == undisturbed(program, "--plain")
    else:
        assert [graph["nodes"][0]["attrs"]["k"] for graph in results[0]["last"]] == [9, 10, 0, 100009, 100010, 0]
        assert results[0]["derived"] == 4 + 2 * 399991 + 2 + 7
    cluster.ask("verify")


def chain_of(block):
    """A packed block's base and base_cost."""
    numbers, number, shift = [], 0, 0
    for byte in block[:70]:
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128:
            numbers, number, shift = [*numbers, number], 0, 0
    return numbers[1:3] if numbers[0] else numbers[5:7]


@pytest.mark.parametrize("known", [True, False], ids=["held", "taken for another"])
def test_a_worker_goes_on_from_the_large_graph_that_it_holds(cluster, known):
    program = cluster.pergola.write("tree.gta", TREE + "(-> tree (->n* 700 prune<1 cut) (->n* 600 prune<1 cut))")
    followers, missed, due, costs = {}, set(), {}, []

    def without_graphs(shard):
        if shard["type"] == "shard":
            shard["max_microseconds"] = 0  # so that loops pause
        if "follows" in shard and followers.setdefault(shard["follows"], shard["ticket"]) == shard["ticket"]:
            base, cost = chain_of(shard["blocks"][-1])
            due[shard["ticket"]] = cost + len(shard["blocks"][-1]) if base else 0
            shard |= {"firsts": [], "blocks": [], "follows": shard["follows"] + (not known)}
        return [shard]

    def note_misses(answer):
        if "missed" in answer:
            missed.add(answer["ticket"])
        elif answer.get("ticket") in due and answer.get("blocks") and chain_of(answer["blocks"][0])[0]:
            costs.append((chain_of(answer["blocks"][0])[1], due[answer["ticket"]]))
        return [answer]

    cluster.start_coordinator()
    relay = cluster.relay(down=without_graphs, up=note_misses)
    cluster.worker(endpoint=relay.endpoint)
    assert cluster.submit(program).finish() == undisturbed(program, "--plain")
    assert followers and {ticket in missed for ticket in followers.values()} == {not known}
    assert bool(costs) == known and all(stated == real for stated, real in costs)
    cluster.ask("verify")


def test_a_short_routine_leaves_its_large_member_for_the_next_branch(cluster):
    program = cluster.pergola.write("tree.gta", TREE + "(-> tree (|| (each prune<1) (try sprout) (each sprout)))")
    answers = []
    cluster.start_coordinator()
    relay = cluster.relay(up=lambda answer: answers.append(answer) or [answer])
    cluster.worker(endpoint=relay.endpoint)
    assert cluster.submit(program).finish() == undisturbed(program, "--plain")
    assert any("held" in answer for answer in answers) and not any("missed" in answer for answer in answers)


@pytest.mark.parametrize("event", ["new store", "cancel"])
def test_a_later_run_does_not_go_on_from_a_held_graph(cluster, event):
    """The worker outlives the event. With a new store, tickets and the ids of graphs recur."""
    def hurry(shard):
        return [shard | {"max_microseconds": 0} if shard["type"] == "shard" else shard]

    programs = [cluster.pergola.write(f"{name}.gta", TREE.replace("New", name) + "(-> tree (->n* 700 prune<1 cut))")
                for name in ("One", "Two")]
    cluster.start_coordinator()
    stall = Withhold(2, lambda answer: "held" in answer)
    relay = cluster.relay(down=hurry, up=stall)
    cluster.worker(endpoint=relay.endpoint)
    first = cluster.submit(programs[0])
    stall.wait()
    if event == "new store":
        first.kill()
        cluster.coordinator.kill()
        shutil.rmtree(cluster.directory / "store")
        relay.up = unchanged
        cluster.start_coordinator()
    else:
        cluster.ask("cancel", 1)
        cluster.ask("gc")
        relay.up = unchanged
    assert cluster.submit(programs[1]).finish() == undisturbed(programs[1], "--plain")
    cluster.ask("verify")

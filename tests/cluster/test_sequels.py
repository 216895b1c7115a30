"""Workers begin a loop's next round before the one in hand is merged, and that changes no result."""
import random
import struct

import pytest

from cluster import Withhold, in_place_of, is_offer, is_second_answer, unchanged, undisturbed
from harness import wait_for

WIDTH, ROUNDS = 12, 5
# Each of WIDTH counters counts up, so every round has that many members.
COUNTERS = f"""(rule start [] (create (node :Counter {{:i 0}})))
(rule add [] (read (node c:Counter)) (set c {{:i "c.i + 1"}}) (create (node :Number {{:k "c.i"}})))
(rule pick [] (read (node n:Number)) (create (node :C {{:k "n.k" :n 0}})))
(rule up [last] (read (node c:C) (condition "c.n < &last")) (set c {{:n "c.n + 1"}}))
(rule mix [by] (read (node c:C)) (set c {{:k "(c.k * &by + c.n) % 40"}}))
(rule spoil [] (read (node c:C) (condition "1 / (c.n - 1) > 5")))
(constraint far! [] (node :C {{:n {ROUNDS} :k {WIDTH - 1}}}))
(constraint near! [] (node :C {{:n 1 :k {WIDTH - 1}}}))
(constraint early! [] (node :C {{:n {ROUNDS} :k 0}}))
(constraint lucky! [] (node :C {{:k 7}}))
(def counters (-> (newgrape) start (->n* {WIDTH} add) pick cut))
"""
LOOPS = {
    "loop": "(-> counters (->* {} dist))",
    "repeat": "(-> counters (->n* 4 {} dist))",
    "search": "(-> counters (->?* far! {} dist))",
    "twice": "(-> counters (->n* 2 (->n* 3 {} dist) (select 9) cut))",
    "schemas": "(-> counters (|| (schema lucky!-) (mix 3)) (->* {} dist))",
    "routine": "(-> counters (->* (each {} (mix 7)) dist))",
    "explore": "(explore counters {}) (transitions _)",
}


class Watch:
    """Hooks for a relay that note the members sent for the stage with `dist`."""

    def __init__(self, up=unchanged):
        self.shards, self.stage, self.inner = {}, None, up

    def down(self, message):
        if message["type"] == "shard":
            self.shards[message["ticket"]] = message
        return [message]

    def up(self, message):
        if message["type"] == "answer" and is_offer(message):
            self.stage = self.shards[message["ticket"]]["stage"]
        return self.inner(message)

    def members(self):
        return {first + i for shard in list(self.shards.values()) if shard["stage"] == self.stage
                for first, count in struct.iter_unpack("<QQ", shard["ranges"]) for i in range(count)}


def serve(cluster, watch, threads):
    cluster.start_coordinator()
    relay = cluster.relay(up=watch.up, down=watch.down)
    return relay, cluster.worker(threads, relay.endpoint)


@pytest.mark.parametrize("seed, loop", enumerate(LOOPS))
def test_overlapping_rounds_are_plain(cluster, seed, loop):
    chance = random.Random(seed)
    move = f"(|| (up {chance.randint(5, 9)}) (mix {chance.randint(2, 9)}))"
    program = cluster.pergola.write("program.gta", COUNTERS + LOOPS[loop].format(move) +
                                    ("" if loop == "explore" else " (traces (all _))"))
    expected = undisturbed(program, "--plain")
    serve(cluster, Watch(), threads=4)
    for size in (1, 3):
        assert cluster.submit(program, "--shard-size", size).finish() == expected
    cluster.ask("verify")


def stalled_ahead(cluster, form, *flags):
    """A run whose only worker owes the last graphs of the first round, and has been sent members of the second."""
    stall = Withhold(WIDTH // 2, is_second_answer)
    watch = Watch(stall)
    relay, worker = serve(cluster, watch, threads=1)
    program = cluster.pergola.write("program.gta", COUNTERS + form)
    client = cluster.submit(program, "--shard-size", 2, *flags)
    stall.wait()
    wait_for(lambda: len(watch.members()) > WIDTH, "a member of the second round")
    return relay, worker, program, client


def replace_worker(cluster, relay, worker):
    worker.kill()
    relay.close()
    cluster.worker(2)


@pytest.mark.parametrize("loop", ["loop", "repeat", "search", "routine", "explore"])
def test_a_worker_is_lost_with_pieces_of_two_rounds(cluster, loop):
    relay, worker, program, client = stalled_ahead(cluster, LOOPS[loop].format("(up 6)"))
    replace_worker(cluster, relay, worker)
    assert client.finish() == undisturbed(program, "--plain")


def test_a_failure_in_the_next_round_waits_its_turn(cluster):
    """The start and the first round have WIDTH graphs each, after WIDTH + 2 to set them up."""
    form = "(-> counters (->* (|| (up 6) spoil) dist))"
    relay, worker, program, client = stalled_ahead(cluster, form, "--max-graphs", 3 * WIDTH + 1)
    replace_worker(cluster, relay, worker)
    client.finish(status=4)
    assert "--max-graphs" in client.log()
    assert "zero" in cluster.submit(program, "--shard-size", 2).finish(status=1)[-1]["error"]


def meet_an_endless_match_ahead(cluster, loop, *flags):
    """Every member of the second round has one. The first round's last verdict is kept back until they are revoked."""
    verdicts, revoked = [], []

    def keep_last_verdict(message):
        if message["type"] == "verdict":
            verdicts.append(message)
            return [in_place_of(message, {"type": "beat"}) if len(verdicts) == WIDTH // 2 else message]
        revoked.extend([message] if message["type"] == "revoke" else [])
        return [in_place_of(message, verdicts[WIDTH // 2 - 1]) if message["type"] == "beat" and revoked else message]

    nodes, ids = (joint.join(form.format(i) for i in range(WIDTH))
                  for joint, form in [(" ", "(node n{})"), (" + ", "id(n{})")])
    never = f'(rule never [] (read (node c:C {{:n 1}}) {nodes} (condition "{ids} < 0")))'
    cluster.start_coordinator()
    cluster.worker(1, cluster.relay(down=keep_last_verdict).endpoint)
    return cluster.submit(f"{COUNTERS}{never}(-> counters ({loop} (|| (up 6) never) dist))", "--shard-size", 2, *flags)


def test_an_endless_match_in_the_next_round_does_not_hide_a_goal(cluster):
    assert meet_an_endless_match_ahead(cluster, "->?* near!").finish()[0]["steps"] == [WIDTH, WIDTH]


def test_an_endless_match_in_the_next_round_does_not_hide_a_limit(cluster):
    client = meet_an_endless_match_ahead(cluster, "->*", "--max-graphs", 3 * WIDTH + 1)
    client.await_log("--max-graphs")
    client.finish(status=4)


def test_a_cancelled_run_leaves_nothing_with_its_worker(cluster):
    _, _, _, client = stalled_ahead(cluster, LOOPS["loop"].format("(up 6)"))
    cluster.ask("cancel", 1)
    client.finish(status=4)
    cluster.await_workers(lambda workers: workers[0]["busy"] == 0, "the worker to be idle")


@pytest.mark.parametrize("loop", [f"(->n* {ROUNDS} (up 99) dist)", "(->?* early! (up 99) dist)"])
def test_no_round_is_begun_once_the_loop_is_known_to_end(cluster, loop):
    watch = Watch()
    serve(cluster, watch, threads=1)
    [result] = cluster.submit(COUNTERS + f"(-> counters {loop})", "--shard-size", 2).finish()
    assert result["steps"] == [WIDTH] * (ROUNDS + 1)
    assert len(watch.members()) == WIDTH * ROUNDS

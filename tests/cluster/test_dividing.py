"""One member's long search, shared by several threads, gives what one thread gives."""
import pytest

from cluster import Withhold, is_offer, is_second_answer, undisturbed

RULES = """
(rule start [] (create (node :Counter {:i 0})))
(rule add [label] (read (node c:Counter)) (set c {:i "c.i + 1"}) (create (node :&label {:k "c.i"})))
(rule mark [label sum]
  (read (node a:Number) (node b:Number) (node c:Number) (node d:Number)
        (condition "a.k * a.k + b.k * b.k + c.k * c.k - 3 * d.k * d.k = &sum and a.k + b.k > 0"))
  (create (edge :&label a d) (edge :&label b d)))
(rule double [] (read (node p:Padding)) (create (node :Padding)))
(rule spoil []
  (read (node a:Number) (node b:Number) (node c:Number) (node d:Number)
        (condition "(a.k + b.k + c.k + d.k + 1) / (case when a.k > 15 then a.k - 20 else 1 end) > 1000")))
(rule pair [] (read (node a:Number) (node b:Number) (node c:Number) (node d:Number)
                     (condition "a.k * a.k + b.k * b.k + c.k * c.k - 3 * d.k * d.k = 1 and a.k > b.k + 15"))
  (forall (read (node n:Number) (condition "n.k < c.k")) (create (edge :below n a)))
  (exists (read (node n:Number) (condition "n.k < 3")) (create (edge :chosen n d))))
(query sums? [] (node a:Number) (node b:Number) (node c:Number) (node d:Number)
  (condition "a.k * a.k + b.k * b.k + c.k * c.k - 3 * d.k * d.k = 1"))
(constraint marked! [] (node a) (node b) (edge _ a b))
(def numbers (-> (newgrape) start (->n* 24 (add "Number")) cut))
"""
WEIGH = f"""(rule weigh [] (create (node :Padding {{:text "'{"x" * 70_000}'"}})))"""
FORMS = {
    "branches": '(-> numbers (|| (mark "x" 1) (add "Other") (mark<n 9 "y" 2) (mark "z" 3))) (traces _)',
    "dist": '(-> numbers (|| skip (add "Number")) (|| (mark "x" 1) (mark "x" 2)) dist)',
    "levels": "(-> numbers pair) (traces _)",
    "query": "(sums? numbers)",
    "large": WEIGH + '(measure (-> numbers weigh (->n* 9 double* cut) (mark "x" 1) (select 3)) edges)',
    "space": '(explore numbers marked!- (|| (mark "x" 1) (mark "y" 2))) (transitions _)',
    "deadlock": '(count (where (explore (-> numbers (schema (edgelabels []))) (mark "x" 1)) deadlock))',
}


def serve(cluster):
    """Gives the shards that end inside their member."""
    windows = []

    def watch(message):
        windows.extend([message] if "until" in message else [])
        return [message]

    cluster.start_coordinator()
    relay = cluster.relay(down=watch)
    for _ in range(2):
        cluster.worker(2, relay.endpoint)
    cluster.await_workers(lambda workers: len(workers) == 2, "the workers")
    return windows


@pytest.mark.parametrize("form", FORMS)
def test_a_divided_search_is_the_whole_one(cluster, form):
    windows = serve(cluster)
    program = cluster.pergola.write("program.gta", RULES + FORMS[form])
    flags = ["--shard-size", 3] if form in ("branches", "levels", "space", "deadlock") else []
    assert cluster.submit(program, *flags).finish() == undisturbed(program)
    assert windows and (form != "large" or any(not shard["blocks"] for shard in windows))


def test_a_large_block_is_not_sent_again_for_a_search_that_began_among_other_members(cluster):
    resumed = []

    def hurry(shard):
        """A shard of several members ends at its first successor."""
        if "resume" in shard:
            resumed.append(shard)
        elif len(shard.get("ranges", b"")) and int.from_bytes(shard["ranges"][8:16], "little") > 1:
            shard["max_outputs"] = 1
        return [shard]

    cluster.start_coordinator()
    cluster.worker(4, cluster.relay(down=hurry).endpoint)
    program = cluster.pergola.write("program.gta", RULES + WEIGH + """
        (measure (-> numbers weigh (|| (add "X") (add "Y")) (mark "x" 1) (select 3)) edges)""")
    assert cluster.submit(program, "--shard-size", 2).finish() == undisturbed(program)
    assert resumed and not resumed[0]["blocks"]


def test_its_first_failure_is_reported(cluster):
    windows = serve(cluster)
    assert "zero" in cluster.submit(RULES + "(spoil numbers)").finish(status=1)[-1]["error"] and windows


def test_a_member_with_a_successor_in_any_part_is_not_dropped(cluster):
    serve(cluster)
    client = cluster.submit(RULES + """
        (rule once [] (read (node a:Number) (node b:Number) (node c:Number) (node d:Number) (node n:Counter)
                            (condition "a.k + b.k + c.k + d.k = 0")) (delete n))
        (-> numbers (|| skip (add "X")) (->* once))""")
    assert client.finish()[0]["graphs"] == 2 and "dropped" not in client.log()


def stalled_in_a_window(cluster, form, moment):
    """A run whose only worker owes the chosen kind of answer for a part of a search, and holds other parts."""
    windows = set()

    def hurry(message):
        """Searches are divided at their first successor, however quick they are."""
        if "until" in message:
            windows.add(message["ticket"])
        return [message | {"max_outputs": 1} if "divides" in message and "resume" not in message else message]

    cluster.start_coordinator()
    stall = Withhold(2, lambda answer: answer["ticket"] in windows and moment(answer))
    relay = cluster.relay(up=stall, down=hurry)
    worker = cluster.worker(4, relay.endpoint)
    program = cluster.pergola.write("program.gta", RULES + FORMS[form])
    client = cluster.submit(program, "--shard-size", 1)
    stall.wait()
    return relay, worker, lambda: client.finish() == undisturbed(program)


@pytest.mark.parametrize("form, moment", [("dist", is_offer), ("dist", is_second_answer), ("query", bool),
                                          ("space", is_second_answer)])
def test_the_parts_of_a_lost_worker_are_done_again(cluster, form, moment):
    relay, worker, ends_as_undisturbed = stalled_in_a_window(cluster, form, moment)
    worker.kill()
    relay.close()
    cluster.coordinator.await_log("lost")
    cluster.worker(2)
    assert ends_as_undisturbed()


@pytest.mark.parametrize("moment", [is_offer, is_second_answer])
def test_the_parts_of_a_slow_worker_go_to_another(cluster, moment):
    _, _, ends_as_undisturbed = stalled_in_a_window(cluster, "dist", moment)
    cluster.worker(4)
    assert ends_as_undisturbed()
    assert "is slow" in cluster.coordinator.log() and "lost" not in cluster.coordinator.log()

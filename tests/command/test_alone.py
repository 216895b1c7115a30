"""Steps on members alone and loops on one graph: what workers do with them, against the plain operators."""
import random

import pytest

from harness import SANITIZED, WORKLOADS

COUNTERS = """
(rule make [k] (create (node :K {:k "&k"})))
(rule down [] (read (node x:K) (condition "x.k > 0")) (set x {:k "x.k - 1"}))
(rule invert [] (read (node x:K)) (set x {:k "1 / (x.k - 3)"}))
(rule note [] (read (node x:K)) (create (node :Noted)))
(constraint zero! [] (node :K {:k 0}))
(query k? [] (node x:K))
(defn ks [g] (measure g (sum k? "x.k")))
"""
LARGE = """
(rule root [] (create (node :Counter {:i 1}) (node :New {:key 0})))
(rule sprout [] (read (node c:Counter) (node parent:New {:key "(c.i * 7919 + SALT) % 1009 % c.i"}))
  (set c {:i "c.i + 1"}) (create (node child:New {:key "c.i"}) (edge :to parent child)))
(rule seed [] (read (node root:New {:key 0})) (set root:Done {:colour 0}))
(rule colour [] (read (node a:Done) (node b:New) (edge :to a b)) (set b:Done {:colour "1 - a.colour"}))
(rule number [] (read (node c:Counter) (node a:New) (NAC (node child:New) (edge :to a child)))
  (set c {:i "c.i + 1"}) (set a:Done {:place "c.i"}))
(rule prune [] (read (node parent) (node leaf) (edge e:to parent leaf)) (delete e leaf))
(rule mark [] (read (node a:Done {:colour 1})) (set a {:colour 2}))
(constraint few! [] (node c:Counter) (condition "c.i < 1900"))
(def tree (-> (newgrape) root (->n* 1200 sprout cut) seed))
"""
ROUNDS = ["colour<1", "number<1", "prune<1", "(|| colour<1 prune<1) first", "(try mark<1 colour<1 number<1)",
          "(try (-> prune<1 prune<1 few!) number<1)", "(prune<n 3) (select 1)", "(applies colour mark) prune<1",
          "colour<1 (try mark* skip)", "(each (number<n 2) (prune<n 2)) first"]


def same_both_ways(pergola, program, *flags):
    fast = pergola.run(program, "--temp", "--graphs", "--workers", 2, *flags)
    # A group that nothing uses changes no match, but a rule that has one is searched without a recall.
    forgetful = program.replace("(read ", "(read (group unused (node :Nothing)) ")
    assert fast == pergola.run(forgetful, "--temp", "--graphs", "--workers", 1, "--plain")
    return fast


@pytest.mark.parametrize("seed", range(2))
def test_loops_on_large_graphs_are_plain(pergola, seed):
    chance = random.Random(seed)
    forms = []
    for steps in ROUNDS[seed::2]:
        head = chance.choice(["->*", "->n* 700", "->?* few!-"])
        loop = f"({head} {steps} {chance.choice(['', 'cut'])})"
        forms += [chance.choice([f"(-> tree {loop})", f"(-> tree (colour<n 2) (each {loop} (try (prune<n 2) skip)))"]),
                  "(traces _)"]
    results = same_both_ways(pergola, LARGE.replace("SALT", str(seed)) + "\n".join(forms))
    assert sum(result["derived"] for result in results) > 2000


def test_several_large_members_are_plain(pergola):
    forms = ["(each (number<n 2) (->n* 3 prune<1) all)", "(try (-> (colour<n 2) (try (prune<n 2) skip))) dist",
             "(each (|| skip (prune<n 3)) (prune<n 2) dist)", "(|| (prune<n 3) (-> mark<1 mark<1)) (applies mark) dist",
             "(each (->* colour<1)) (each (->n* 900 (try mark<1 prune<1)))"]
    program = LARGE.replace("SALT", "2") + "(def four (-> tree (|| (colour<n 2) skip prune<1)))"
    program += "".join(f"(-> four {form} (select 7 (- edges))) (traces _)\n" for form in forms)
    same_both_ways(pergola, program, "--shard-size", 3)


def test_a_node_in_the_place_of_one_with_edges_can_be_deleted(pergola):
    [result] = same_both_ways(pergola, """(rule pair [] (create (node x:X {:k 1}) (node y:X {:k 1}) (edge :e x y)))
        (rule clock [] (create (node :Clock {:t 0})))
        (rule tied [n] (create (node b:B {:n "&n"}) (edge :f b b) (edge :f b b)))
        (rule tick [] (read (node c:Clock)) (set c {:t "c.t + 1"}))
        (rule drop [] (global SPO) (read (node :Clock {:t 7}) (node b:B {:n 2})) (delete b))
        (rule free [] (read (node :Clock {:t 8})) (create (node :B)))
        (rule eat [] (read (node b:B) (node x:X) (node y:X) (edge e:e x y) (condition "x.k + y.k > 0")) (delete b e))
        (measure (-> (newgrape) clock (->n* 100 pair) (tied 1) (tied 2) (->n* 9 tick (try eat<1 drop free skip)))
                 edges)""")
    assert result["value"] == [101]


def test_a_long_chain_keeps_every_derivation_in_few_bytes(pergola):
    assert pergola.json("run", WORKLOADS / "busy-beaver.gta", "-D", "n=100000")[0]["value"] > 175
    store = pergola.json("status")[0]["store"]
    assert store["graphs"] == 100012 and store["bytes"] <= 32 * store["graphs"]
    assert pergola.json("verify")[0]["graphs"] == store["graphs"]


def test_members_that_pause_keep_their_order(pergola):
    counts = [3, 700000, 0, 400000, 5]
    starts = " ".join(f"(make {count + place})" for place, count in enumerate(counts))
    found, values = pergola.run(COUNTERS + f"""(-> (newgrape) (|| {starts}) cut
        (each (try down skip) (->n* 500000 (try down skip)) note (->?* (not (applies down)) down)))
        (ks (-> (newgrape) (|| {starts}) (each (->n* 399990 (try down skip)))))""", "--temp", "--workers", 2)
    assert (found["steps"], found["derived"]) == ([5, 5], sum(counts) + 10 + 10)
    assert values["value"] == [0, 300011, 0, 13, 0]


def test_what_is_too_much_for_a_worker_is_done_plainly(pergola):
    program = """(rule add [] (create (node :V)))
        (rule join [] (read (node a) (node b) (node c)) (create (edge :e a b) (edge :e b c)))
        (def two (-> (newgrape) (|| add (->n* 64 add) (-> add add)) cut))
        (-> two (each join (select 2)))
        (-> two (try join) dist)"""
    fast, plain = (pergola.run(program, "--temp", *flags) for flags in ([], ["--plain"]))
    assert fast == plain and fast[0]["steps"] == [3, 5] and fast[1]["derived"] == 1 + 64 ** 3 + 8


@pytest.mark.parametrize("steps", ["(each (->* down (try (-> (not zero!) invert never) skip)))",
                                   "first (->* down (try (-> invert never) skip))", "(try (-> down down invert)) dist"])
def test_a_failure_inside_is_the_plain_one(pergola, steps):
    program = COUNTERS + f"(rule never [] (read (node :Nothing))) (-> (newgrape) (|| (make 5) (make 2000)) {steps})"
    for flags in [], ["--plain"]:
        failure = pergola.run(program, "--temp", *flags, status=1)[-1]
        assert "rule invert" in failure["error"] and "zero" in failure["error"] and failure["at"]["line"] == 4


def test_a_round_that_changes_nothing_fails_inside_too(pergola):
    for steps in "(each (->* skip))", "(applies (->* cut))", "(->* (try down skip) cut)":
        assert "would never end" in pergola.run(COUNTERS + f"(-> (newgrape) (make 9) {steps})", status=1)[-1]["error"]


@pytest.mark.parametrize("steps", ["(|| join add) join join", "(->n* 9 join)", "(try join add)", "(each join add) join",
                                   "(->n* 2 (|| skip (each join))) join"])
def test_applies_stops_at_the_first_and_keeps_nothing(pergola, steps):
    [result] = pergola.run(f"""(rule add [] (create (node :V)))
        (rule join [] (read (node a) (node b) (node c) (node d)) (create (edge :e a b) (edge :e c d)))
        (-> (newgrape) (->n* 200 add) cut (applies {steps}))""", "--max-graphs", 1000)
    assert (result["graphs"], result["derived"]) == (1, 200)
    assert pergola.json("status")[0]["store"]["graphs"] == 201


@pytest.mark.parametrize("steps", [
    "(|| skip zero!) " * 60, "zero!- " + "(|| down skip) " * 60, "(->n* 60 (|| skip (try down skip)))",
    "(|| zero! down) " * 3000], ids=["overlapping", "empty", "repeated", "long"])
def test_applies_is_no_slower_than_its_steps(pergola, steps):
    [result] = pergola.run(COUNTERS + f"(-> (newgrape) (make 0) (applies {steps} down))", "--temp", "--timeout", 60)
    assert result["graphs"] == 0


def test_steps_that_only_the_coordinator_can_run(pergola):
    same_both_ways(pergola, COUNTERS + """(defn tidy [g] (rollback) g)
        (expect {:value [1 0 2]}
          (ks (-> (newgrape) (|| (make 2) (make 1) (make 3)) (each down tidy (try (schema zero!) skip)))))""")


def test_named_and_combined_tests(pergola):
    results = pergola.run(COUNTERS + """(enforce stuck (not (applies down)))
        (def three (-> (newgrape) (|| (make 0) (make 1) (make 2))))
        (ks (stuck three)) (ks (-> three stuck-)) (ks (and three stuck- (applies down zero!)))
        (schema-list (-> three (schema (and zero! (not (or zero!- (unique K k)))))))
        (schema-list (-> three (schema (or zero! (not (unique K k))))))""")
    assert [result["value"] for result in results] == [[0], [1, 2], [1], [], [["(or zero! (not (unique K k)))"]]]


@pytest.mark.parametrize("form, message", [
    ("(schema (not (applies down)))", "a schema cannot hold `applies`"),
    ("(if zero! down)", "choose for each graph with `try`"), ("(when zero! down)", "with `try`"),
    ("(cond zero! down)", "with `try`"), ("(each)", "`each` has no steps"), ("(try)", "`try` has no steps"),
    ("(not down)", "`down` is a rule, but here there must be a test"), ("(not)", "too few arguments"),
    ("(applies)", "too few arguments"), ("(all 1)", "too many arguments")])
def test_mistakes(pergola, form, message):
    pergola.write("program.gta", COUNTERS + f"(-> (newgrape) (make 1) {form})")
    assert message in pergola("check", "program.gta", status=2).stderr


def notes(pergola, form):
    pergola.write("program.gta", COUNTERS + """(rule add [] (create (node :Leaf) (node :Leaf)))
        (rule bump [] (read (node x:K) (node :Leaf)) (set x {:k "x.k + 1"}))
        (rule eat [] (global SPO) (read (node x:K) (node :Leaf)) (delete x))
        (def two (-> (newgrape) (|| (make 0) (make 3))))\n""" + form)
    return pergola("run", "program.gta", "--temp").stderr


@pytest.mark.parametrize("steps, noted", [
    ("(->* down)", True), ("(->* (try down) dist)", True), ("(each (->* down))", False),
    ("(->* down zero!-)", True), ("(->* (try down) zero!- dist)", True),
    ("(|| (-> down down) skip) zero!- (->* down zero!-)", False), ("(->* (try down skip) zero!- dist)", False),
    ("first (->* down)", False), ("(->* (try down skip) dist)", False), ("(->n* 2 down)", False)])
def test_a_loop_that_drops_members_says_so(pergola, steps, noted):
    assert notes(pergola, f"(-> two {steps})").count("dropped graphs that had no successor") == noted


@pytest.mark.parametrize("steps, reason", [
    ("bump*", "two of them set node 0 (K)"), ("first (->* eat*)", "one deletes and another binds node 0 (K)"),
    ("(try bump* skip)", "two of them set node 0 (K)")])
def test_a_conflict_names_its_item(pergola, steps, reason):
    assert notes(pergola, f"(-> two add {steps})").count(reason) == 1


@pytest.mark.skipif(SANITIZED, reason="too large")
def test_a_member_with_a_million_different_successors(pergola):
    doublings = " ".join(f"(twice* {2 ** power})" for power in range(20))
    [result] = pergola.run(f"""(rule seed [] (create (node :K {{:k 0}})))
        (rule twice [n] (read (node x:K)) (create (node :K {{:k "x.k + &n"}})))
        (rule touch [] (read (node x:K)) (set x {{:t 1}}))
        (measure (-> (newgrape) seed {doublings} cut (each touch dist first)) nodes)""", "--temp")
    assert result["value"] == [2 ** 20]

"""Fused stages against the operators one by one, on seeded random programs."""
import random

import pytest

PRELUDE = """
(rule a [] (create (node :A)))
(rule b [] (create (node :B)))
(rule drop [] (read (node x)) (delete x))
(rule flip [] (read (node x:A)) (set x:B))
(rule link [] (read (node x:A) (node y) (NAC (edge _ x y))) (create (edge :e x y)))
(constraint has-a! [] (node :A))
(constraint has-b! [] (node :B))
(constraint linked! [] (node x) (node y) (edge _ x y))
(constraint big! [] (node _) (node _) (node _) (node _))
(query as? [] (node :A))
(def start (-> (newgrape) a (|| a b (-> b a)) (|| (schema big!-) has-a!)))
"""
RULES = ["a", "b", "drop", "flip", "link", "link<1", "flip*", "link#", "(drop<n 2)"]


def a_test(chance):
    return chance.choice(["has-a!", "has-b!", "has-b!-", "linked!", "linked!-", "big!-", "big!-"])


def a_step(chance, depth):
    def steps(most):
        return " ".join(a_step(chance, depth - 1) for _ in range(chance.randint(1, most)))

    def logic():
        return chance.choice([f"(applies {steps(2)})", f"(not (applies {steps(2)}))",
                              f"(or {a_test(chance)} (and (applies {steps(1)}) (not {a_test(chance)})))"])

    simple = [lambda: chance.choice(RULES)] * 6 + [lambda: a_test(chance), lambda: "dist"] * 2 + [
        lambda: "cut", lambda: f"(schema {a_test(chance)})", lambda: f"(schema-drop {a_test(chance)})",
        lambda: "(select 3 (count as?) edges)", lambda: chance.choice(["skip", "all", "first"])]
    nested = [lambda: f"(|| {steps(3)})"] * 6 + [lambda: f"(-> {steps(3)})"] * 3 + [
        lambda: f"(each {steps(3)})", lambda: f"(try {steps(3)})", logic,
        lambda: f"(-> (try {steps(2)}) {chance.choice([logic(), a_test(chance), ''])} dist)",
        lambda: f"(each (->* (try drop<1 flip) first) {steps(1)})",
        lambda: f"(-> first (->n* 4 (try {steps(2)} skip) {chance.choice(['first', 'first cut', '(select 2)'])}))",
        lambda: f"(->n* 2 {steps(2)} (select 9 nodes))",
        lambda: f"(->* (|| flip link {chance.choice(RULES)}) big!- dist {a_test(chance)})",
        lambda: f"(->?+ {a_test(chance)} (|| flip link {chance.choice(RULES)}) big!-)"]
    return chance.choice(simple + nested if depth else simple)()


@pytest.mark.parametrize("seed", range(4))
def test_fused_is_plain(pergola, seed):
    chance = random.Random(seed)
    forms = [f"(-> start {' '.join(a_step(chance, 2) for _ in range(3))})" for _ in range(60)]
    program = PRELUDE + "".join(f"{form}\n(traces (select _ 4 edges))\n" for form in forms)
    fused = pergola.run(program, "--temp", "--graphs", "--workers", 3, "--shard-size", 3)
    plain = pergola.run(program, "--temp", "--graphs", "--workers", 1, "--plain")
    assert len(fused) == len(plain) == 120
    for form, one, other in zip((form for form in forms for _ in "12"), fused, plain):
        assert one == other, form
    assert sum(result["graphs"] > 1 for result in fused[::2]) > 15


def test_what_a_stage_drops_is_never_stored(pergola):
    pergola.run(PRELUDE)
    before = pergola.json("status")[0]["store"]["graphs"]
    [result] = pergola.run(PRELUDE + "(-> start (|| a b link) has-b! linked!- dist)")
    assert result["derived"] > result["graphs"] > 0
    assert pergola.json("status")[0]["store"]["graphs"] == 2 * before + result["graphs"]


@pytest.mark.parametrize("branch", ["b", "(-> b cut)", "(-> a drop<1 b)"])
def test_an_alternative_goes_member_by_member(pergola, branch):
    [result] = pergola.run(PRELUDE + f"(-> (newgrape) (|| a (-> a a a)) (|| a {branch}))", "--graphs")
    assert ["".join(sorted(node["label"] for node in graph["nodes"])) for graph in result["last"]] == [
        "AA", "AB", "AAAA", "AAAB"]


def test_the_first_error_in_order_is_reported(pergola):
    program = """(rule put [v] (create (node :N {:v "&v"})))
        (rule spoil [] (read (node n))
          (set n {:v "case when n.v = 3 then 1 / 0 when n.v > 3 then n.v + true else 0 end"}))
        (-> (newgrape) (|| (put 1) (put 2) (put 3) (put 4) (put 5) (put 6)) spoil dist)"""
    for flags in [], ["--shard-size", 1], ["--shard-size", 2, "--plain"]:
        assert "zero" in pergola.run(program, "--temp", "--workers", 3, *flags, status=1)[-1]["error"]


def test_a_search_does_not_try_members_after_its_goal(pergola):
    program = """(rule put [v] (create (node :N {:v "&v"})))
        (constraint goal! [] (node n) (condition "6 / n.v = 3"))
        (-> (newgrape) (->?* goal! (|| (put 1) (put 2) (put 0))))
        (-> (newgrape) (->?* goal! (|| (put 1) (put 0) (put 2))))"""
    for flags in [], ["--shard-size", 1], ["--plain"]:
        found, failed = pergola.run(program, "--temp", *flags, status=1)
        assert found["steps"] == [1, 3] and "zero" in failed["error"]

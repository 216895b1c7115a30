"""What each rule did and cost."""
import re

import pytest

from background import COUNTER, ENDLESS
from harness import WORKLOADS, json_lines

# On three like nodes, `join` has 9 matches and `mark` 3. Up to isomorphism they give 2 graphs and 1.
PROGRAM = """(rule add [] (create (node :A)))
(rule join [] (read (node a) (node b)) (create (edge :e a b)))
(rule mark [n] (read (node a)) (set a {:n "&n"}))
(rule never [] (read (node :B)))
(def three (-> (newgrape) (->n* 3 add)))
"""


def profile(pergola, run=1):
    return pergola.json("status", run, "--profile")[0]["profile"]


def counts(pergola, run=1):
    return {entry["rule"]: (entry["matches"], entry["kept"]) for entry in profile(pergola, run)}


@pytest.mark.parametrize("flags, join, mark", [([], 2, 2), (["--shard-size", 1], 2, 2), (["--plain"], 9, 6)])
def test_counts(pergola, flags, join, mark):
    pergola.run(PROGRAM + "(-> three (|| join (mark 1) (mark 2) never) dist)", *flags)
    assert counts(pergola) == {"add": (3, 3), "join": (9, join), "mark": (6, mark), "never": (0, 0)}


@pytest.mark.parametrize("step", ["(each join)", "(try never join)", "(applies join)", "(->n* 300 add)"])
def test_steps_that_run_inside_workers_are_counted_too(pergola, step):
    pergola.run(PROGRAM + f"(-> three {step})")
    status, = pergola.json("status")[0]["runs"]
    matches, kept = map(sum, zip(*counts(pergola).values()))
    assert matches >= status["derived"] >= 3 and matches > 3 and kept + 1 == status["graphs"]


def test_matches_that_are_applied_at_once(pergola):
    pergola.run(PROGRAM + "(-> three (mark* 1))")
    assert counts(pergola)["mark"] == (3, 1)


def test_the_sums_are_the_runs_on_any_number_of_workers(pergola):
    for run, workers in (1, 1), (2, 3):
        pergola("run", WORKLOADS / "philosophers.gta", "-D", "n=7", "--workers", workers)
        status, = pergola.json("status", run)[0]["runs"]
        matches, kept = map(sum, zip(*counts(pergola, run).values()))
        assert (matches, kept + 1) == (status["derived"], status["graphs"])
    assert counts(pergola, 1) == counts(pergola, 2)


def test_time_goes_to_the_rule_that_took_it(pergola):
    slow = """(rule slow [] (read (node a) (node b) (node c) (node d) (condition "id(a)+id(b)+id(c)+id(d) < 0")))
        (-> three (->n* 27 add) (|| add add add add) (|| never slow))"""
    pergola.run(PROGRAM + slow)
    first, *others = profile(pergola)
    assert (first["rule"], first["matches"]) == ("slow", 0)
    assert all(entry["seconds"] > 0 for entry in others)


def test_it_is_printed_apart_from_the_results_and_is_in_the_report(pergola):
    done = pergola("run", "-", "--json", "--profile", stdin=PROGRAM + "(-> three join dist)")
    assert len(json_lines(done.stdout)) == 1 and re.search(r"^join +9 +2 +[\d.]+ s +\d+%$", done.stderr, re.M)
    assert "<tr><td>join</td><td>9</td><td>2</td>" in pergola("report").stdout
    assert "needs a RUN" in pergola("status", "--profile", status=2).stderr


def test_a_stopped_run_has_one_and_resuming_adds_to_it(pergola):
    assert re.search(r"^tick +\d", pergola("run", "-", "--timeout", 0.3, "--profile", stdin=ENDLESS, status=4).stderr,
                     re.M)
    pergola.run(COUNTER + "(-> (newgrape) start (->n* 50 tick))", "--max-graphs", 30, status=4)
    matches, kept = counts(pergola, 2)["tick"]
    pergola("resume", 2)
    assert kept == 28 and counts(pergola, 2) == {"start": (1, 1), "tick": (matches + 22, 50)}

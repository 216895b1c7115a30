"""Seeing what goes on: status, lines of progress, and the grape of an unfinished run."""
import json
import re
import resource
import signal

import pytest

from background import COUNTER, ENDLESS, Coordinator
from harness import FERRYMAN, WORKLOADS, Process, wait_for

# It stays in the last step of line 4, when the grape has 201 elements.
STUCK = """(rule add [] (create (node :V)))
(rule never [] (read (node a) (node b) (node c) (node d) (node e)
                     (condition "id(a) + id(b) + id(c) + id(d) + id(e) < 0")))
(-> (newgrape) (->n* 200 add) never)"""


def runs(pergola, *flags):
    """Also before there is a store."""
    return [run for status in pergola.json("status", "--store", ".pergola", *flags, status=None)
            for run in status["runs"]]


def test_a_local_run_is_seen_in_progress_and_after_a_kill(pergola):
    with Process(pergola, "run", pergola.write("stuck.gta", STUCK)):
        run, = wait_for(lambda: [run for run in runs(pergola) if run["graphs"] == 201], "the run's graphs")
        assert (run["state"], run["derived"]) == ("running", 200) and run["seconds"] > 0
        wait_for(lambda: [seen for seen in pergola.json("history", status=None) if seen["length"] == 201], "its grape")
        assert pergola("show").stdout.startswith("UNFINISHED: run 1 is still running")
    run, = runs(pergola)
    assert (run["state"], run["graphs"], run["derived"]) == ("interrupted", 201, 200)
    shown, = pergola.json("history")
    assert (shown["line"], shown["length"], shown["finished"]) == (4, 201, False)


def test_the_grape_of_a_run_on_a_coordinator(pergola):
    with Coordinator(pergola) as coordinator, Process(pergola, "worker", "--threads", 1, *coordinator.connect):
        pergola("submit", "-", "--detach", *coordinator.connect, stdin=STUCK)
        wait_for(lambda: [seen for seen in pergola.json("history", *coordinator.connect, status=None)
                          if seen["length"] == 201], "its grape")


@pytest.mark.parametrize("loop", ["(->* tick)", "(->n* 99 tick)", "(->?* never tick)"])
@pytest.mark.parametrize("flags", [[], ["--plain"]])
def test_a_stopped_run_shows_the_grape_as_far_as_it_got(pergola, loop, flags):
    start = COUNTER + "(constraint never [] (node :Absent))\n"
    pergola.run(start + f"(-> (newgrape) start {loop})", "--max-graphs", 10, *flags, status=4)
    history, = pergola.json("history")
    assert (history["line"], history["total"], history["state"]) == (4, 10, "stopped")
    for command in "show", "trace", "history":
        assert pergola(command).stdout.startswith("UNFINISHED: run 1 was stopped")
    pergola("verify")


def test_only_its_line_exports_an_unfinished_grape_or_prefers_it_to_a_result(pergola):
    pergola.run(COUNTER + "(-> (newgrape) start (->* tick))", "--max-graphs", 10, status=4)
    assert "1:3 names the grape as far as it got" in pergola("export", "--json", status=2).stderr
    assert "How line 3 reached graph 1 of element 10" in pergola("report", "1:3").stdout
    exported = pergola("export", "1:3", "--json")
    assert json.loads(exported.stdout)["nodes"][0]["n"] == 8 and "UNFINISHED" in exported.stderr
    pergola.run(COUNTER + "(newgrape)\n(-> (newgrape) start (->n* 20 tick))", "--max-graphs", 10, status=4)
    assert "2:4 names the grape as far as it got" in pergola("show").stderr
    assert [pergola.json("history", name)[0]["length"] for name in ("2", "2:4")] == [1, 9]
    pergola("resume")
    assert "reached" not in runs(pergola)[1] and pergola.json("history", "2:4")[0]["length"] == 22


def test_graphs_that_a_full_disk_lost_are_not_counted(pergola):
    pergola("run", WORKLOADS / "philosophers.gta", "-D", "n=9", status=3,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)))
    status, = pergola.json("status")
    assert status["runs"][0]["graphs"] <= status["store"]["graphs"] == pergola.json("verify")[0]["graphs"]


def test_status_lists_the_unfinished_and_the_latest_runs(pergola):
    pergola.run(ENDLESS, "--max-graphs", 5, status=4)
    pergola("repl", stdin="(+ 1 2)\n" * 24)

    def ids(*flags):
        return [run["id"] for run in runs(pergola, *flags)]

    assert ids() == [1, *range(6, 26)] and ids("--last", 2) == [1, 24, 25] and ids("--all") == list(range(1, 26))
    pergola("gc", "--run", 1)
    assert ids("--last", 2) == [24, 25]
    assert "only one" in pergola("status", 3, "--all", status=2).stderr


def test_watch(pergola):
    pergola("run", FERRYMAN)
    with Process(pergola, "status", "--watch", "--json") as watcher:
        watcher.await_output("ferryman")
        pergola.run("(+ 1 2)")
        watcher.await_output(r"program\.gta.*\n")
        assert watcher.end(signal.SIGINT) == 0


def test_progress_goes_to_a_file_when_asked(pergola):
    pergola.write("p.gta", ENDLESS)
    with Process(pergola, "run", "p.gta", "--progress", 0.1) as run:
        run.await_log(r"step [\d,]+.* graphs, .*, store [\d.]+ \w*B, line \d.*\n", times=2)
    assert "\r" not in run.log() and "\033" not in run.log()


def test_prometheus(pergola):
    with Coordinator(pergola) as coordinator, Process(pergola, "worker", "--threads", 2, *coordinator.connect):
        pergola("submit", pergola.write('a"b\\c\n.gta', FERRYMAN.read_text()), *coordinator.connect)
        text = pergola("status", "--prometheus", *coordinator.connect).stdout
        status, = pergola.json("status", *coordinator.connect)
    label = r'[a-z]+="(?:[^"\\]|\\["\\n])*"'
    samples, declared = {}, None
    for line in text.splitlines():
        if heading := re.fullmatch(r"# (?:HELP (\w+) .+|TYPE (\w+) (?:gauge|counter))", line):
            declared = heading[2]
            continue
        sample = re.fullmatch(rf"((\w+)(?:{{{label}(?:,{label})*}})?) (\S+)", line)
        assert sample[2] == declared and sample[1] not in samples
        samples[sample[1]] = float(sample[3])
    assert samples["pergola_store_graphs"] == status["store"]["graphs"] > 0 and samples["pergola_workers"] == 1
    assert [value for name, value in samples.items() if name.startswith('pergola_run_derivations{run="1"')] == [
        status["runs"][0]["derived"]]

"""What recording a space costs beside visiting its states, and what asking about it costs."""
from .programs import WORKLOADS, Program
from .report import Report
from .runner import Runner

# States and transitions, as Ciardo and Tilgner's net is published to have them.
KANBAN = {2: (4600, 28120), 4: (454475, 3979850), 5: (2546432, 24460016)}
# The net can always get back to where the first cell is empty.
QUESTION = """
(constraint free! [n] (node :Place {:name "'free1'" :tokens "&n"}))
(holds (grape "space") (AG (EF (free! %d))))
"""


def kanban(n: int) -> Program:
    states, transitions = KANBAN[n]
    return Program(f"kanban {n}", WORKLOADS / "kanban.gta", {"states": states, "transitions": transitions}, {"n": n})


def measure(runner: Runner, report: Report) -> None:
    """explore against a loop with dist, and a formula against explore"""
    n = runner.size(5, 2)
    states, transitions = KANBAN[n]
    text = kanban(n).path.read_text().replace("(def n 2)", f"(def n {n})")
    loop = runner.median(report, runner.write_program(
        f"kanban {n} by ->*", text.replace("(explore fire)", "cut (->* fire dist)"), {"total": states}))
    explored = runner.median(report, runner.write_program(
        f"kanban {n}", text + '(commit _ "space")', kanban(n).expected))
    report.at_most("explore against (->* fire dist)", explored.usage.seconds / loop.usage.seconds, 1.5, "x the time")
    report.at_most("explore against (->* fire dist)", (explored.store_bytes - loop.store_bytes) / transitions, 6,
                   "more bytes of store a transition")
    question = runner.write_program("(AG (EF ...))", QUESTION % n, {"value": True})
    asked = sorted(runner.once(question, store=runner.directory / "store").usage.seconds for _ in range(runner.repeats))
    report.at_most("(AG (EF ...)) against explore", asked[len(asked) // 2] / explored.usage.seconds, 1, "x the time")

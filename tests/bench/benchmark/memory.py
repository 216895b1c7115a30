"""What a graph costs to keep, and what happens when memory is short or matches are many."""
from . import programs
from .processes import require_equal
from .report import Report
from .runner import Runner

UNRELATED_NODES = """
(rule add [] (create (node :V)))
(rule join [] (read (node a) (node b) (node c)) (create (edge :x a b) (edge :y b c)))
(rule pick [] (read (node a) (node b) (node c) (node d) (node e) (node f)) (create (edge :x a f)))
(-> (newgrape) (->n* {nodes} add) cut {steps})
"""


def measure(runner: Runner, report: Report) -> None:
    """bytes for each graph, a small index, and millions of matches in one graph"""
    program = programs.philosophers(runner.size(12, 8))
    graphs = program.expected["total"]
    roomy = runner.median(report, program)
    report.at_most(f"{program.name}, store", roomy.store_bytes / graphs, 200, "bytes a graph")
    report.at_most(f"{program.name}, heap", roomy.usage.heap / graphs, 100, "bytes a graph")
    limit = runner.size("64M", "1M")
    cramped = runner.median(report, program, "--memory", limit)
    require_equal(f"{program.name}, steps with --memory {limit}", cramped.steps, roomy.steps)
    slowdown = cramped.usage.seconds / roomy.usage.seconds
    report.at_most(f"{program.name} with --memory {limit}", slowdown, 3, "x the time")

    nodes = runner.size(200, 40)
    # Three handles can coincide in five ways.
    wide = runner.write_program(f"{nodes**3:,} matches, dist", UNRELATED_NODES.format(nodes=nodes, steps="join dist"),
                                {"graphs": 5, "derived": nodes + nodes**3})
    report.at_most(f"{wide.name}, heap", runner.median(report, wide).usage.heap / 1e6, 200, "MB")
    first = runner.write_program(f"r<1 among {nodes}^6 matches", UNRELATED_NODES.format(nodes=nodes, steps="pick<1"),
                                 {"graphs": 1, "derived": nodes + 1})
    report.at_most(first.name, runner.median(report, first).usage.seconds, 1, "s")


def longest_run(runner: Runner, report: Report) -> None:
    """simple-graphs 10, once; runs only when named"""
    runner.median(report, programs.simple_graphs(runner.size(10, 8)), repeats=1)


def largest_run(runner: Runner, report: Report) -> None:
    """puzzle 3 x 4, once with all the memory that it wants and once with 2 GB; runs only when named"""
    program = programs.puzzle(*runner.size((3, 4), (2, 4)))
    roomy = runner.median(report, program, "--memory", "14G", repeats=1)
    report.at_most(f"{program.name}, store", roomy.store_bytes / program.expected["total"], 32, "bytes a graph")
    limit = runner.size("2G", "1M")
    cramped = runner.median(report, program, "--memory", limit, repeats=1)
    require_equal(f"{program.name}, steps with --memory {limit}", cramped.steps, roomy.steps)
    slowdown = cramped.usage.seconds / roomy.usage.seconds
    report.at_most(f"{program.name} with --memory {limit}", slowdown, 2, "x the time")

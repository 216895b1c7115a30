"""How cost grows with the size of a graph, the length of a history, and what a store already holds."""
import json
import statistics
from dataclasses import replace

from . import programs
from .processes import median_usage, require_equal, run
from .programs import Program
from .report import Report, describe_usage, megabytes
from .runner import ROOT, Result, Runner

# Each match counts as derived, though the check keeps none of the successors.
COUNT_MATCHES = "(rule each [] (read {items})) (constraint never! [] (node _:Absent)) (-> _ each never!)"


def measure_large_graph(runner: Runner, report: Report, program: Program, nodes: int, edges: int) -> Result:
    """A result's line does not tell a graph's size, so untimed runs ask for it."""
    for what, items, count in ("nodes", "(node a)", nodes), ("edges", "(node a) (node b) (edge _ a b)", edges):
        text = program.path.read_text() + COUNT_MATCHES.format(items=items)
        counting = runner.write_program(f"{what} of {program.name}", text, {"derived": count})
        runner.once(replace(counting, defines=program.defines))
    return runner.median(report, program)


def with_size(runner: Runner, report: Report) -> None:
    """one large graph, and many versions of one"""
    low, middle, high = (
        measure_large_graph(runner, report, programs.sierpinski(n), 3 * (3**n + 1) // 2, 3**(n + 1)).usage
        for n in runner.size((11, 12, 13), (6, 7, 8)))
    report.at_most("sierpinski, 9 times the size", high.seconds / low.seconds, 13, "x the time")
    report.at_most("sierpinski, the middle one's peak", middle.peak / 1e6, 400, "MB")

    short, long = (measure_large_graph(runner, report, programs.chain(n), n + 2, n + 1)
                   for n in runner.size((10_000, 100_000), (200, 2000)))
    report.at_most("chain, 10 times the length", long.usage.seconds / short.usage.seconds, 15, "x the time")
    report.at_most("chain, the longer one's store", long.store_bytes / 1e6, 100, "MB")
    quick, slow = (measure_trace(runner, report, n) for n in runner.size((10_000, 100_000), (200, 2000)))
    report.at_most("trace, 10 times the steps", slow / quick, 15, "x the time")


def measure_trace(runner: Runner, report: Report, length: int) -> float:
    store = runner.new_store()
    runner.once(programs.chain(length), store=store)
    usages = []
    for _ in range(runner.repeats):
        output, usage = run([runner.binary, "trace", "--json", "--store", store])
        require_equal("the steps of a chain's trace", len(json.loads(output)["steps"]), length + 1)
        usages.append(usage)
    median = median_usage(usages)
    report.figure(f"trace --json of a chain of {length:,}", describe_usage(median))
    return median.seconds


def with_store(runner: Runner, report: Report) -> None:
    """a small run on a store that holds ten million graphs"""
    ferryman = Program("ferryman", ROOT / "examples/ferryman.gta", {"graphs": 1, "derived": 27})
    bare, full = runner.new_store("bare"), runner.new_store("full")
    filler, wanted = runner.size((programs.puzzle(2, 5), 10_000_000), (programs.puzzle(2, 4), 50_000))
    for _ in range(-(-wanted // filler.expected["total"])):
        runner.once(filler, store=full)
    held = json.loads(run([runner.binary, "status", "--json", "--store", full])[0])["store"]
    require_equal(f"the store holds {wanted:,} graphs", held["graphs"] >= wanted, True)
    runner.once(ferryman, store=bare)

    # In turns, so that both meet the same noise.
    pairs = [[runner.once(ferryman, store=store).usage.seconds for store in (bare, full)]
             for _ in range(7 * runner.repeats)]
    lower, on_bare, upper = statistics.quantiles((pair[0] for pair in pairs), n=4)
    on_full = statistics.median(pair[1] for pair in pairs)
    report.figure("ferryman on a bare store", f"{on_bare * 1e3:.1f} ms; quartiles {lower * 1e3:.1f}, {upper * 1e3:.1f}")
    report.figure(f"ferryman on {held['graphs']:,} graphs", f"{on_full * 1e3:.1f} ms; store {megabytes(held['bytes'])}")
    noise = (upper + 1.5 * (upper - lower)) / on_bare  # Tukey's fence for outliers
    report.at_most("ferryman, full store against bare", on_full / on_bare, noise, "x the time")
    runner.new_store("full")

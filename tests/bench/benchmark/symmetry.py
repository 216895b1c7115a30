"""`dist` on graphs that are hard for canonical labelling."""
import json
import random
import re
import statistics
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import isqrt

from . import programs
from .processes import Failure, missing_tools, run
from .programs import Program
from .report import Report
from .runner import Runner

Edges = list[tuple[int, int]]

# The rule has one match, and its successor is a duplicate: two graphs are labelled, and none is left.
AGAINST_ITSELF = "(rule same []) (-> {graph} cut same dist)"
MARK_EACH_PART = "(rule mark [] (read (node part:Part)) (create (edge :mark part part))) (-> {graph} mark dist)"
ABOUT_A_SECOND = 1.5
# A counter beside the graph makes each step's result new, so that a `dist` has to label all of it.
TICKING = """(rule begin [] (create (node :Clock {{:time 0}})))
(rule tick [] (read (node clock:Clock)) (set clock {{:time "clock.time + 1"}}))
(-> {graph} begin (->n* TICKS tick STEP))"""
TICKS = 10


@dataclass(frozen=True)
class Shape:
    node_count: int
    edges: Edges
    parts: int = 0  # the first so many nodes are labelled Part


def both_ways(edges: Edges) -> Edges:
    return edges + [(b, a) for a, b in edges]


def grid(size: int) -> Shape:
    side = isqrt(size)
    across = [(i, i + 1) for i in range(side * side) if (i + 1) % side]
    return Shape(side * side, both_ways(across + [(i, i + side) for i in range(side * (side - 1))]))


def regular(degree: int, size: int) -> Shape:
    listing = run(["bash", "-c", f"set -o pipefail; nauty-genrang -q -S1 -r{degree} {size} 1 | nauty-listg -eq"])[0]
    ends = [int(word) for word in listing.split()[2:]]
    return Shape(size, both_ways(list(zip(ends[::2], ends[1::2]))))


def torus(size: int) -> Shape:
    side = isqrt(size)
    count = side * side
    return Shape(count, both_ways([(i, j) for i in range(count)
                                   for j in (i - i % side + (i + 1) % side, (i + side) % count)]))


def ring_of_triangles(size: int) -> Shape:
    """Two triangles meet at each node of a ring, so every segment has symmetries of its own."""
    segment = [(0, 1), (0, 2), (1, 2), (0, 3), (0, 4), (3, 4), (0, 5)]
    return Shape(size, both_ways([(i + a, (i + b) % size) for i in range(0, size, 5) for a, b in segment]))


INTERCHANGEABLE: dict[str, Callable[[int], Shape]] = {
    "isolated nodes": lambda n: Shape(n, [], n),
    "disjoint edges": lambda n: Shape(2 * n, [(i, n + i) for i in range(n)], n),
    "leaves": lambda n: Shape(n + 1, [(n, i) for i in range(n)], n),
    "two-node arms": lambda n: Shape(2 * n + 1, [e for i in range(n) for e in ((2 * n, n + i), (n + i, i))], n),
}
SLOW_TO_REFINE: dict[str, Callable[[int], Shape]] = {
    "path": lambda n: Shape(n, both_ways([(i, i + 1) for i in range(n - 1)])),
    "cycle": lambda n: Shape(n, both_ways([(i, (i + 1) % n) for i in range(n)])),
    "grid": grid,
}
LEFT_TIED: dict[str, Callable[[int], Shape]] = {
    "3-regular": lambda n: regular(3, n),
    "6-regular": lambda n: regular(6, n),
    "torus": torus,
    "ring of triangles": ring_of_triangles,
}


def shuffled_nodes(shape: Shape) -> list[int]:
    return random.Random(1).sample(range(shape.node_count), shape.node_count)


def planting(runner: Runner, name: str, shape: Shape, template: str, expected: dict[str, int]) -> Program:
    nodes = [{"id": node, "label": "Part" if node < shape.parts else "V"} for node in shuffled_nodes(shape)]
    links = [{"source": source, "target": target} for source, target in shape.edges]
    (runner.directory / "shape.json").write_text(json.dumps({"directed": True, "nodes": nodes, "links": links}))
    return runner.write_program(name, template.format(graph='(plant "shape.json")'), expected)


def labelling_seconds(runner: Runner, report: Report, name: str, shape: Shape) -> float:
    """What a `dist` adds to a step, in CPU time like Traces' figure."""
    seconds = []
    for title, step in ("with dist", "dist"), ("without", ""):
        template = TICKING.replace("TICKS", str(TICKS)).replace("STEP", step)
        program = planting(runner, f"{name}, {title}", shape, template, {"graphs": 1, "derived": TICKS + 1})
        seconds.append(runner.median(report, program).usage.cpu_seconds)
    return (seconds[0] - seconds[1]) / TICKS


def traces_seconds(runner: Runner, shape: Shape) -> float:
    """Its own figure for a canonical labelling, which leaves out reading."""
    number = {node: i for i, node in enumerate(shuffled_nodes(shape))}
    edges = "".join(f"{number[a]}:{number[b]}\n" for a, b in shape.edges if a < b)
    (runner.directory / "shape.dre").write_text(f"At -a -m +c M=3 n={shape.node_count} g\n{edges}. x\n")
    output = run(["sh", "-c", "dreadnaut < shape.dre"], runner.directory)[0]
    if not (found := re.search(r"cpu time = ([\d.]+)", output)):
        raise Failure(f"dreadnaut gave no time: {output[-999:]}")
    return float(found[1])


def against_traces(runner: Runner, report: Report) -> None:
    if reason := missing_tools({tool: "nauty" for tool in ("dreadnaut", "nauty-genrang", "nauty-listg")}):
        report.skip("labelling against Traces", reason)
        return
    for family, make in LEFT_TIED.items():
        for size in runner.size([10_000, 40_000], [400]):
            name, shape = f"{family} of {size:,}", make(size)
            ours = labelling_seconds(runner, report, name, shape)
            theirs = statistics.median(traces_seconds(runner, shape) for _ in range(runner.repeats))
            report.figure("  one labelling", f"{1000 * ours:.1f} ms, Traces {1000 * theirs:.1f} ms")
            report.at_most(f"{name} against Traces", ours / theirs, 10, "x")


def measure(runner: Runner, report: Report) -> None:
    """dist on many interchangeable parts, on long paths, cycles and grids, and against Traces"""
    duplicate = {"graphs": 0, "total": 1}
    parts = runner.size(16_000, 1000)
    for name, make in INTERCHANGEABLE.items():
        for steps, template, expected in [("dist", AGAINST_ITSELF, duplicate),
                                          ("r dist", MARK_EACH_PART, {"graphs": 1, "derived": parts})]:
            program = planting(runner, f"{parts:,} {name}, {steps}", make(parts), template, expected)
            report.at_most(program.name, runner.median(report, program).usage.seconds, ABOUT_A_SECOND, "s")

    for name, make in SLOW_TO_REFINE.items():
        low, high = (runner.median(report, planting(runner, f"{name} of {n:,}", make(n), AGAINST_ITSELF, duplicate))
                     for n in runner.size((40_000, 160_000), (900, 3600)))
        # Linear would be 4, and quadratic 16.
        report.at_most(f"{name}, 4 times the size", high.usage.seconds / low.usage.seconds, 8, "x the time")

    triangle = programs.sierpinski(runner.size(12, 6))
    text = triangle.path.read_text() + AGAINST_ITSELF.format(graph="_")
    labelling = runner.write_program(f"{triangle.name}, dist", text, duplicate)
    runner.median(report, replace(labelling, defines=triangle.defines))

    against_traces(runner, report)

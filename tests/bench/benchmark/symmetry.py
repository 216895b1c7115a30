"""`dist` on graphs that are hard for canonical labelling."""
import json
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import isqrt

from . import programs
from .programs import Program
from .report import Report
from .runner import Runner

Edges = list[tuple[int, int]]

# The rule has one match, and its successor is a duplicate: two graphs are labelled, and none is left.
AGAINST_ITSELF = "(rule same []) (-> {graph} cut same dist)"
MARK_EACH_PART = "(rule mark [] (read (node part:Part)) (create (edge :mark part part))) (-> {graph} mark dist)"
ABOUT_A_SECOND = 1.5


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


def planting(runner: Runner, name: str, shape: Shape, template: str, expected: dict[str, int]) -> Program:
    order = random.Random(1).sample(range(shape.node_count), shape.node_count)
    nodes = [{"id": node, "label": "Part" if node < shape.parts else "V"} for node in order]
    links = [{"source": source, "target": target} for source, target in shape.edges]
    (runner.directory / "shape.json").write_text(json.dumps({"directed": True, "nodes": nodes, "links": links}))
    return runner.write_program(name, template.format(graph='(plant "shape.json")'), expected)


def measure(runner: Runner, report: Report) -> None:
    """dist on many interchangeable parts, and on long paths, cycles and grids"""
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

"""Loops that change one large graph a step at a time. The workloads check their own results."""
import re
import statistics
from itertools import pairwise

from . import programs
from .processes import Process, require_equal
from .programs import Program
from .report import Report
from .runner import Runner

TREE_JOBS = ["growing a tree by keys", "colouring it", "numbering it", "pruning it"]
LOOP_JOBS = ["a resource on a ring", "components", "series-parallel reduction", "colouring a grid", "a star"]


def job_seconds(runner: Runner, program: Program, jobs: list[str]) -> list[float]:
    """The median of what `time` says of each job."""
    runs = []
    for _ in range(runner.repeats):
        store = runner.new_store()
        with Process([runner.binary, "run", *program.arguments(), "--store", store], runner.directory) as process:
            process.finish()
            runs.append([float(text) / 1e3 for text in re.findall(r"Elapsed time: (\S+) msecs", process.errors())])
        require_equal(f"{program.name}, timed jobs", len(runs[-1]), len(jobs))
    return [statistics.median(times) for times in zip(*runs)]


def measure(runner: Runner, report: Report) -> None:
    """jobs of one small change a step, on ever larger graphs"""
    steps, ones = runner.size((1_000_000, 1355), (10_000, 175))
    beaver = programs.workload("busy-beaver", {"value": ones}, n=steps)
    report.at_most(f"{beaver.name}, store", runner.median(report, beaver).store_bytes / steps, 32, "bytes a step")

    sizes = runner.size([10_000, 100_000, 1_000_000], [200, 2000])
    for jobs, workloads in ((TREE_JOBS, [programs.workload("tree-jobs", {}, n=n) for n in sizes]),
                            (LOOP_JOBS, [programs.workload("loop-jobs", {}, hundreds=n // 100) for n in sizes])):
        for job, times in zip(jobs, zip(*(job_seconds(runner, program, jobs) for program in workloads))):
            report.figure(job, "; ".join(f"{n:,} nodes {seconds:.3f} s" for n, seconds in zip(sizes, times)))
            for n, (before, after) in zip(sizes[1:], pairwise(times)):
                report.at_most(f"{job}, to {n:,}", after / before, 15, "x the time")

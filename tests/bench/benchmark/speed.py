"""Pergola's whole command against the bare search of SPIN and of nauty's tools."""
import re
import sys
from math import comb

from . import programs
from .processes import Usage, median_usage, missing_tools, require_equal, run
from .programs import Program
from .report import Report, describe_usage
from .runner import Runner


def spin_search(runner: Runner, program: Program, states: int) -> Usage:
    """Generating and compiling the model are not timed."""
    model = [program.path.stem, *map(str, program.defines.values())]
    (runner.directory / "model.pml").write_text(run([sys.executable, programs.WORKLOADS / "promela", *model])[0])
    run(["spin", "-a", "model.pml"], runner.directory)
    run(["cc", "-O2", "-DBFS", "-DSAFETY", "-DNOREDUCE", "-o", "pan", "pan.c"], runner.directory)
    usages = []
    for _ in range(runner.repeats):
        output, usage = run(["./pan", "-E", "-w22"], runner.directory)
        stored = re.search(r"(\S+) states, stored", output)
        require_equal(f"SPIN's states of {program.name}", stored and float(stored[1]), states)
        usages.append(usage)
    return median_usage(usages)


def nauty_search(runner: Runner, n: int) -> Usage:
    """The count is checked in a run of its own, so that the timed ones need not keep their output."""
    pipeline = f"set -o pipefail; nauty-geng -q {n} | nauty-addedgeg -ql"
    tally = "awk '!seen[$0]++ { kinds++ } END { print NR, kinds }'"
    total = programs.SIMPLE_GRAPHS[n]
    counts = [int(word) for word in run(["bash", "-c", f"{pipeline} | {tally}"])[0].split()]
    require_equal("nauty's successors, and different ones", counts, [total * comb(n, 2) // 2, total - 1])
    usage = median_usage([run(["bash", "-c", f"{pipeline} >/dev/null"])[1] for _ in range(runner.repeats)])
    return Usage(usage.seconds, usage.cpu_seconds, 0, 0)  # the memory seen was the shell's


def against_peers(runner: Runner, report: Report) -> None:
    """whole runs against the searches of SPIN and nauty"""
    puzzle, hanoi = programs.puzzle(2, runner.size(5, 4)), programs.hanoi(runner.size(12, 8))
    seats = runner.size(10, 7)
    for program, states, target in [(puzzle, puzzle.expected["total"], 1), (hanoi, hanoi.expected["total"], 1),
                                    (programs.philosophers(seats), programs.philosopher_states(seats), 0.4)]:
        ours = runner.median(report, program).usage
        if reason := missing_tools({"spin": "spin", "cc": "gcc"}):
            report.skip(f"{program.name} against SPIN", reason)
            continue
        theirs = spin_search(runner, program, states)
        report.figure("  SPIN", f"{describe_usage(theirs)}; states {states:,}")
        report.at_most(f"{program.name} against SPIN", ours.seconds / theirs.seconds, target, "x")

    program = programs.simple_graphs(runner.size(9, 7))
    ours = runner.median(report, program).usage
    if reason := missing_tools({"nauty-geng": "nauty", "nauty-addedgeg": "nauty"}):
        report.skip(f"{program.name} against nauty", reason)
        return
    theirs = nauty_search(runner, program.defines["n"])
    report.figure("  nauty-geng | nauty-addedgeg", describe_usage(theirs))
    report.at_most(f"{program.name} against nauty", ours.seconds / theirs.seconds, 1, "x")

"""What a coordinator's past costs its clients."""
import json
import statistics
import subprocess
from contextlib import ExitStack

from .cluster import await_endpoint
from .processes import Process, require_equal, run
from .report import Report
from .runner import Runner

FORM = "(+ 1 2)\n"


def serve(runner: Runner, runs: int, stack: ExitStack) -> list[str]:
    """Starts a coordinator whose store has so many runs, and gives the flags that reach it."""
    store = runner.new_store(f"runs-{runs}")
    subprocess.run([runner.binary, "repl", "--store", store], input=FORM * runs, text=True, check=True,
                   stdout=subprocess.DEVNULL)
    coordinator = stack.enter_context(
        Process([runner.binary, "coordinator", "--store", store, "--listen", "tcp://127.0.0.1:0"]))
    connect = ["--connect", await_endpoint(coordinator)]
    status = json.loads(run([runner.binary, "status", "--json", "--all", *connect])[0])
    require_equal("the runs in the store", len(status["runs"]), runs)
    return connect


def with_runs(runner: Runner, report: Report) -> None:
    """status and a submission, after few runs and after many"""
    few, many = runner.size((20, 2000), (20, 40))
    program = runner.write_program("sum", FORM, {"value": 3})
    with ExitStack() as stack:
        targets = [serve(runner, runs, stack) for runs in (few, many)]
        for command in ["status"], ["submit", str(program.path)]:
            # In turns, so that both meet the same noise.
            pairs = [[run([runner.binary, *command, *connect])[1].seconds for connect in targets]
                     for _ in range(7 * runner.repeats)]
            early, late = (statistics.median(times) for times in zip(*pairs))
            report.figure(f"{command[0]} after {few} runs and {many:,}", f"{early * 1e3:.1f} ms, {late * 1e3:.1f} ms")
            report.at_most(f"{command[0]}, many runs against few", late / early, 1.25, "x the time")

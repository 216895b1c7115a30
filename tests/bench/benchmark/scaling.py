"""What many cores would gain, simulated: slow_motion.c gives every thread a fraction of a real core to itself."""
import json
import statistics
from contextlib import ExitStack
from pathlib import Path

from . import programs, spaces
from .cluster import Hosts, await_endpoint, median_run
from .processes import Process, run
from .programs import Program
from .report import Report
from .runner import ROOT, Runner, checked_line

THREADS_A_WORKER = 8


class SlowMotion:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._library = runner.directory / "slow_motion.so"
        run(["cc", "-O2", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", self._library,
             ROOT / "tests/bench/slow_motion.c"])

    def _start_cluster(self, pergola: list[str | Path], threads: int, stack: ExitStack) -> list[str]:
        """Returns the flags that connect to it."""
        coordinator = stack.enter_context(
            Process([*pergola, "coordinator", "--store", self._runner.new_store(), "--listen", "tcp://127.0.0.1:0"]))
        connect = ["--connect", await_endpoint(coordinator)]

        def joined() -> int:
            workers = json.loads(run([self._runner.binary, "status", "--json", *connect])[0])["workers"]
            return sum(worker["threads"] for worker in workers)

        for first in range(0, threads, THREADS_A_WORKER):
            own = min(THREADS_A_WORKER, threads - first)
            stack.enter_context(Process([*pergola, "worker", "--threads", str(own), *connect]))
        coordinator.wait_until(lambda: joined() == threads, "the workers to join")
        return connect

    def _once(self, program: Program, threads: int, cluster: bool) -> float:
        # One thread is slowed too, so that the cost of slowing cancels.
        factor = max(2, threads)
        pergola: list[str | Path] = ["env", f"LD_PRELOAD={self._library}", f"SLOW_MOTION={factor}",
                                     f"SLOW_MOTION_CORES={threads}", self._runner.binary]
        with ExitStack() as stack:
            command = (["submit", *self._start_cluster(pergola, threads, stack)] if cluster else
                       ["run", "--store", str(self._runner.new_store()), "--workers", str(threads)])
            output, usage = run([*pergola, *command, *program.arguments(), "--quiet"])
        checked_line(program, output)
        return usage.seconds / factor

    def gain(self, report: Report, program: Program, threads: int, target: float | None, cluster: bool = False) -> None:
        # In turns, since a machine's speed drifts.
        pairs = [[self._once(program, count, cluster) for count in (1, threads)] for _ in range(self._runner.repeats)]
        one, many = (statistics.median(times) for times in zip(*pairs))
        subject = f"{program.name}, {threads} threads{', cluster' if cluster else ''}"
        report.figure(subject, f"simulated: {one:.3f} s on one thread, {many:.3f} s on all; {one / many:.1f} x as fast")
        if target:
            report.at_least(subject, one / many, target, "x as fast")


def measure_gains(runner: Runner, report: Report) -> None:
    """a simulation of many cores, in slow motion"""
    slow, threads = SlowMotion(runner), runner.size(32, 3)
    philosophers = programs.philosophers(runner.size(11, 5))
    slow.gain(report, philosophers, threads, 16)
    slow.gain(report, philosophers, threads, 16, cluster=True)
    slow.gain(report, programs.simple_graphs(runner.size(9, 5)), threads, 16)
    slow.gain(report, programs.puzzle(2, runner.size(5, 3)), threads, 7)
    slow.gain(report, programs.ring_tokens(runner.size(400, 20)), threads, 12)
    slow.gain(report, programs.long_search(runner.size(70, 12)), threads, 10)
    slow.gain(report, spaces.kanban(runner.size(4, 2)), threads, None)
    slow.gain(report, programs.philosophers(runner.size(12, 5)), runner.size(128, 2), 40, cluster=True)
    for count in runner.size((2, 8, 32), (2,)):
        slow.gain(report, programs.hanoi(runner.size(11, 4)), count, 1)


def measure_wire(runner: Runner, report: Report) -> None:
    """separate processes over TCP: the bytes between them, and a second worker thread"""
    philosophers = programs.philosophers(runner.size(12, 8))
    for program in (philosophers, programs.puzzle(2, runner.size(5, 4)), programs.simple_graphs(runner.size(9, 7))):
        # With as many threads as make the workers compress, as they would on a cluster that could fill a link.
        cluster = median_run(runner, program, THREADS_A_WORKER, Hosts())
        bits_a_thread = 8 * cluster.wire_bytes / cluster.worker_cpu
        report.figure(program.name,
                      f"{cluster.wire_bytes / cluster.derived:.1f} bytes on the wire for each successor; "
                      f"{10e9 / bits_a_thread:,.0f} worker threads fill 10 Gbit/s, "
                      f"and {100e9 / bits_a_thread:,.0f} fill 100")
    one, two = (median_run(runner, philosophers, threads, Hosts()).seconds for threads in (1, 2))
    report.at_least(f"{philosophers.name}, 2 threads against 1", one / two, 1.7, "x as fast")

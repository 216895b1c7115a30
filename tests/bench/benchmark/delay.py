"""Whether wide steps keep a worker busy when it is far from its coordinator."""
from dataclasses import replace

from . import network, programs
from .cluster import Sample, median_run
from .report import Report
from .runner import Runner

WIDE_MEMBERS = 100_000


def busy_in_wide_steps(samples: list[Sample]) -> float:
    """In percent. The waits from one wide step to the next count too."""
    wide = [sample for sample in samples if sample.members >= WIDE_MEMBERS]
    return 100 * (wide[-1].worker_cpu - wide[0].worker_cpu) / (wide[-1].time - wide[0].time) if wide[1:] else 0


def measure(runner: Runner, report: Report) -> None:
    """1 ms and 20 ms each way between a coordinator and its worker"""
    if reason := network.obstacle():
        report.skip("delay", reason)
        return
    program = programs.philosophers(runner.size(12, 7))
    for milliseconds in 0, 1, 20:
        with network.delayed_link(milliseconds) as hosts:
            round_trip = network.round_trip_seconds(hosts)
            # One thread leaves a core for the coordinator and the link.
            run = median_run(runner, program, 1, replace(hosts, sampled=True))
        subject, busy = f"{program.name}, {milliseconds} ms", 100 * run.worker_cpu / run.seconds
        report.figure(subject, f"{run.seconds:.3f} s, worker {busy:.0f} % busy; round trip {round_trip * 1e3:.1f} ms")
        report.at_least(f"{subject}, wide steps", busy_in_wide_steps(run.samples), 80, "% busy")

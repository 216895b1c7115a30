"""Whether wide steps keep a worker busy when it is far from its coordinator."""
from . import network, programs
from .cluster import median_run
from .report import Report
from .runner import Runner


def measure(runner: Runner, report: Report) -> None:
    """1 ms and 20 ms each way between a coordinator and its worker"""
    if reason := network.obstacle():
        report.skip("delay", reason)
        return
    program = programs.philosophers(runner.size(12, 7))
    for milliseconds in 0, 1, 20:
        with network.delayed_link(milliseconds) as hosts:
            round_trip = network.round_trip_seconds(hosts)
            run = median_run(runner, program, 1, hosts)  # one thread leaves a core for the coordinator and the link
        subject, busy = f"{program.name}, {milliseconds} ms", 100 * run.worker_cpu / run.seconds
        report.figure(subject, f"{run.seconds:.3f} s, worker {busy:.0f} % busy; round trip {round_trip * 1e3:.1f} ms")
        if milliseconds:
            report.at_least(subject, busy, 80, "% busy")

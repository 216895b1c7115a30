"""What the coordinator costs, since that bounds what a cluster can gain."""
from . import programs
from .cluster import ClusterRun, Hosts, median_run
from .programs import Program
from .report import Report
from .runner import Runner

LINK_BYTES_A_SECOND = 10e9 / 8


def measure_costs(runner: Runner, report: Report, program: Program, threads: int) -> ClusterRun:
    run = median_run(runner, program, threads, Hosts())
    report.figure(f"{program.name}, --threads {threads}",
                  f"{run.seconds:.3f} s; for each successor: worker {run.worker_cpu / run.derived * 1e9:.0f} ns, "
                  f"coordinator {run.coordinator_cpu / run.derived * 1e9:.0f} ns, "
                  f"{run.wire_bytes / run.derived:.1f} bytes on the wire")
    return run


def project(report: Report, run: ClusterRun) -> None:
    """Workers stop helping once the coordinator is busy all the time, or its link is. Narrow steps stop sooner."""
    by_cpu = run.worker_cpu / run.coordinator_cpu
    by_link = run.worker_cpu / (run.wire_bytes / LINK_BYTES_A_SECOND)
    report.figure("  projection, not measured",
                  f"stops scaling at {min(by_cpu, by_link):.0f} worker threads "
                  f"(one coordinator core: {by_cpu:.0f}; a 10 Gbit/s link: {by_link:.0f})")


def measure(runner: Runner, report: Report) -> None:
    """separate processes over TCP: the coordinator's share, and a second worker thread"""
    program = programs.philosophers(runner.size(12, 8))
    one, two = (measure_costs(runner, report, program, threads) for threads in (1, 2))
    project(report, two)
    share = two.coordinator_cpu / (two.coordinator_cpu + two.worker_cpu + two.client_cpu)
    report.at_most(f"{program.name}, coordinator", 100 * share, 10, "% of all CPU time")
    report.at_least(f"{program.name}, 2 threads against 1", one.seconds / two.seconds, 1.7, "x as fast")
    for other in (programs.puzzle(2, runner.size(5, 4)), programs.hanoi(runner.size(12, 8)),
                  programs.simple_graphs(runner.size(9, 7))):
        project(report, measure_costs(runner, report, other, 2))

"""Prints figures and verdicts as they come, and sums them up."""
import os
import platform
import re
from pathlib import Path

from .processes import Usage


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.1f} MB"


def describe_usage(usage: Usage) -> str:
    memory = f", peak {megabytes(usage.peak)}, heap {megabytes(usage.heap)}" if usage.peak else ""
    return f"{usage.seconds:.3f} s, CPU {usage.cpu_seconds:.2f} s{memory}"


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, {memory:.0f} GiB, "
            f"load {os.getloadavg()[0]:.1f}")


class Report:
    def __init__(self, judging: bool) -> None:
        self._judging = judging
        self._section = ""
        self._verdicts: dict[str, list[str]] = {"met": [], "missed": [], "skipped": [], "failed": []}

    def section(self, name: str, title: str) -> None:
        self._section = name
        print(f"\n== {name}: {title}", flush=True)

    def figure(self, subject: str, text: str) -> None:
        print(f"{subject:44} {text}", flush=True)

    def at_most(self, subject: str, value: float, limit: float, unit: str) -> None:
        self._judge(subject, f"{value:,.2f} {unit}; target at most {limit:.3g}", value <= limit)

    def at_least(self, subject: str, value: float, limit: float, unit: str) -> None:
        self._judge(subject, f"{value:,.2f} {unit}; target at least {limit:.3g}", value >= limit)

    def _judge(self, subject: str, text: str, met: bool) -> None:
        if self._judging:
            self._record("met" if met else "missed", subject, text)
        else:
            self.figure(subject, f"{text} at full size")

    def _record(self, verdict: str, subject: str, text: str) -> None:
        self.figure(subject, f"{verdict if verdict == 'met' else verdict.upper()}: {text}")
        self._verdicts[verdict].append(f"{subject}: {text}")

    def skip(self, subject: str, reason: str) -> None:
        self._record("skipped", subject, reason)

    def fail(self, reason: str) -> None:
        self._record("failed", self._section, reason)

    def finish(self) -> int:
        """Returns the exit status."""
        print("\n== " + ", ".join(f"{len(lines)} {verdict}" for verdict, lines in self._verdicts.items()))
        for verdict in "missed", "skipped", "failed":
            for line in self._verdicts[verdict]:
                print(f"{verdict}: {line.splitlines()[0]}")
        return 2 if self._verdicts["failed"] else 1 if self._verdicts["missed"] else 0

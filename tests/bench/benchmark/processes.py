"""Runs commands, and measures their time and memory."""
import os
import select
import shlex
import shutil
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

POLL_SECONDS = 0.01
PATIENCE_SECONDS = 3600


class Failure(Exception):
    """A wrong count or a command that failed. It ends its section."""


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    peak: float  # resident bytes, with the store's mapped pages
    heap: float  # the most anonymous bytes (RssAnon) that any poll saw


def median_usage(usages: Sequence[Usage]) -> Usage:
    return Usage(statistics.median(u.seconds for u in usages), statistics.median(u.cpu_seconds for u in usages),
                 statistics.median(u.peak for u in usages), statistics.median(u.heap for u in usages))


class Process:
    """A command in a process group of its own, which ends with the `with` block at the latest."""

    def __init__(self, command: Command, directory: Path | None = None) -> None:
        self.name = shlex.join(map(str, command))
        self._output, self._errors = tempfile.TemporaryFile(), tempfile.TemporaryFile()
        self._memory = {"VmHWM": 0, "RssAnon": 0}
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PERGOLA_")}
        self._started = time.monotonic()
        # Its input stays open and silent, since some servers end when it closes.
        self._child = subprocess.Popen(command, cwd=directory, env=environment, stdin=subprocess.PIPE,
                                       stdout=self._output, stderr=self._errors, start_new_session=True)
        self._ended = os.pidfd_open(self._child.pid)

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *_: object) -> None:
        if self._child.returncode is None:
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.communicate()
        os.close(self._ended)
        self._output.close()
        self._errors.close()

    def output(self) -> str:
        return os.pread(self._output.fileno(), 1 << 30, 0).decode(errors="replace")

    def errors(self) -> str:
        return os.pread(self._errors.fileno(), 1 << 30, 0).decode(errors="replace")

    def _poll_memory(self) -> None:
        # The kernel's own figure at exit would include what Python held before the exec.
        for line in Path(f"/proc/{self._child.pid}/status").read_text().splitlines():
            name, _, value = line.partition(":")
            if name in self._memory:
                self._memory[name] = max(self._memory[name], int(value.split()[0]) * 1024)

    def cpu_seconds(self) -> float:
        """So far."""
        fields = Path(f"/proc/{self._child.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def runs_after(self, seconds: float) -> bool:
        return not select.select([self._ended], [], [], seconds)[0]

    def _has_ended(self) -> bool:
        return not self.runs_after(POLL_SECONDS)

    def wait_until(self, condition: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + 30
        while not condition():
            if self._has_ended() or time.monotonic() > deadline:
                raise Failure(f"waited in vain for {what}: {self.name}\n{self.errors()}")

    def finish(self) -> Usage:
        """Waits for the end, which must be a success."""
        while not self._has_ended():
            self._poll_memory()
            if time.monotonic() > self._started + PATIENCE_SECONDS:
                raise Failure(f"not finished after {PATIENCE_SECONDS} s: {self.name}")
        seconds = time.monotonic() - self._started
        _, status, resources = os.wait4(self._child.pid, 0)
        self._child.returncode = os.waitstatus_to_exitcode(status)
        if self._child.returncode != 0:
            raise Failure(f"exit status {self._child.returncode}: {self.name}\n{self.errors() or self.output()[-999:]}")
        return Usage(seconds, resources.ru_utime + resources.ru_stime, self._memory["VmHWM"], self._memory["RssAnon"])

    def terminate(self) -> Usage:
        os.kill(self._child.pid, signal.SIGTERM)
        return self.finish()


def run(command: Command, directory: Path | None = None) -> tuple[str, Usage]:
    with Process(command, directory) as process:
        usage = process.finish()
        return process.output(), usage


def missing_tools(packages: dict[str, str]) -> str | None:
    """Given the Debian package of each command, says what to install."""
    missing = [command for command in packages if not shutil.which(command)]
    if not missing:
        return None
    return f"needs {', '.join(missing)} (apt-get install {' '.join(sorted({packages[name] for name in missing}))})"


def require_equal(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise Failure(f"{what}: found {found}, expected {expected}")

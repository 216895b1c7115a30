"""Runs the built program as a user would. PERGOLA names the binary."""
import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = str(Path(os.environ.get("PERGOLA", ROOT / "build/pergola")).resolve())
FERRYMAN = ROOT / "examples/ferryman.gta"
WORKLOADS = ROOT / "tests/bench/workloads"
SANITIZED = b"__asan_init" in Path(BINARY).read_bytes() or b"__tsan_init" in Path(BINARY).read_bytes()


def environment(**more):
    """The caller's own defaults must not reach a test, and a sanitizer's report must not look like a failed run."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PERGOLA_")}
    return {"ASAN_OPTIONS": "exitcode=99", "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1",
            "TSAN_OPTIONS": f"exitcode=99:suppressions={ROOT}/tests/thread-sanitizer.supp", **clean, **more}


def json_lines(text):
    return [json.loads(line) for line in text.split("\n") if line]


def wait_for(condition, what, seconds=60):
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return value


class Pergola:
    """The command, run in a directory of its own."""

    def __init__(self, directory):
        self.directory = directory

    def __call__(self, *arguments, status=0, stdin="", env=None, timeout=120, **options):
        """Runs to the end and checks the exit status, unless that is None."""
        done = subprocess.run([BINARY, *map(str, arguments)], cwd=self.directory, env=environment(**(env or {})),
                              input=stdin, capture_output=True, encoding="utf-8", timeout=timeout, **options)
        assert status is None or done.returncode == status, f"exit {done.returncode}\n{done.stdout}\n{done.stderr}"
        return done

    def json(self, *arguments, **options):
        """The lines of --json."""
        return json_lines(self(*arguments, "--json", **options).stdout)

    def write(self, name, content):
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run(self, program, *flags, **options):
        """The lines of --json for a program's text, saved as program.gta and run on ./.pergola."""
        self.write("program.gta", program)
        return self.json("run", "program.gta", *flags, **options)


class Started:
    """For a `with` block, at whose end `popen` is killed if it still runs."""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self.popen.kill()
        self.popen.wait()


class Process(Started):
    """A command that keeps running while a test acts on it."""

    def __init__(self, pergola, *arguments, prefix=(), env=None, **options):
        name = f"{arguments[0]}-{len(list(pergola.directory.glob('*.stdout')))}"
        self.out, self.err = pergola.directory / f"{name}.stdout", pergola.directory / f"{name}.stderr"
        with self.out.open("w") as out, self.err.open("w") as err:
            self.popen = subprocess.Popen([*prefix, BINARY, *map(str, arguments)], cwd=pergola.directory, stdout=out,
                                          stderr=err, stdin=subprocess.DEVNULL, env=environment(**(env or {})),
                                          **options)

    def log(self):
        return self.err.read_text()

    def await_text(self, path, pattern, times):
        def seen():
            ended = self.popen.poll() is not None
            found = list(re.finditer(pattern, path.read_text()))
            assert len(found) >= times or not ended, f"it ended without {pattern!r} in {path.name}:\n{self.log()}"
            return found[times - 1:]
        return wait_for(seen, f"{pattern!r} in {path}")[0]

    def await_log(self, pattern, times=1):
        return self.await_text(self.err, pattern, times)

    def await_output(self, pattern):
        return self.await_text(self.out, pattern, 1)

    def signal(self, number):
        self.popen.send_signal(number)

    def end(self, number=None):
        """The exit status, after this signal if there is one."""
        if number:
            self.signal(number)
        return self.popen.wait(180)

    def finish(self, status=0):
        """Waits for its end, and gives its output as JSON lines."""
        assert self.end() == status, f"exit {self.popen.returncode}\n{self.log()}"
        return json_lines(self.out.read_text())

    def terminate(self):
        self.signal(signal.SIGTERM)
        self.finish()

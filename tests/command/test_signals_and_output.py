"""Signals, limits and lost output: each leaves a run that is marked unfinished, and says how to go on."""
import os
import re
import resource
import shlex
import signal
import subprocess

import pytest

from background import ENDLESS, Terminal
from harness import BINARY, FERRYMAN, WORKLOADS, Process, environment


def state(pergola, *target):
    return pergola.json("status", 1, *target)[0]["runs"][0]["state"]


@pytest.mark.parametrize("number, status", [(signal.SIGINT, 130), (signal.SIGTERM, 4), (signal.SIGHUP, 4)])
def test_a_signal_stops_the_run(pergola, number, status):
    if signal.getsignal(number) == signal.SIG_IGN and number == signal.SIGHUP:
        pytest.skip("under nohup")
    pergola.write("p.gta", ENDLESS)
    with Process(pergola, "run", "p.gta") as run:
        run.await_output("line 3: 3")
        assert state(pergola) == "running"
        assert "pergola run" in pergola("run", FERRYMAN, status=3).stderr
        assert run.end(number) == status
        run.await_log("pergola resume 1")
    assert state(pergola) == "stopped"


def test_the_advice_is_a_command_that_finishes_the_run(pergola):
    whole = pergola.json("run", WORKLOADS / "hanoi.gta", "--temp", "--graphs")
    done = pergola("run", WORKLOADS / "hanoi.gta", "--store", "it's a store", "--max-graphs", 100, "--json", status=4)
    assert done.stdout == ""
    advice = shlex.split(done.stderr.splitlines()[-1])
    assert advice[:3] == ["pergola", "resume", "1"]
    assert pergola.json(*advice[1:], "--graphs") == whole
    assert pergola.json("wait", 1, "--store", "it's a store", "--graphs") == whole


def test_resume_writes_what_the_program_harvests(pergola):
    pergola.write("rules.gta", "(rule r [] (create (node :A)))")
    pergola.write("p.gta", '(load "rules.gta") (harvest (-> (newgrape) (->n* 50 r)) "out.json")')
    pergola("run", "p.gta", "--max-graphs", 5, status=4)
    (pergola.directory / "rules.gta").unlink()
    pergola("resume")
    assert (pergola.directory / "out.json").read_text().count('"A"') == 50


def test_a_temporary_store_goes_also_on_ctrl_c(pergola):
    pergola.write("p.gta", ENDLESS)
    temporary = pergola.directory / "tmp"
    temporary.mkdir()
    env = {"TMPDIR": str(temporary)}
    pergola("run", FERRYMAN, "--temp", env=env)
    with Process(pergola, "run", "p.gta", "--temp", env=env) as run:
        run.await_output("line 3")
        assert len(list(temporary.iterdir())) == 1
        assert run.end(signal.SIGINT) == 130
        run.await_log("cannot be resumed")
    assert not list(temporary.iterdir())
    assert not (pergola.directory / ".pergola").exists()


def test_the_progress_line_fits_the_terminal_and_is_erased(pergola):
    pergola.write("p.gta", ENDLESS)
    with Terminal(pergola, "run", "p.gta", columns=50) as terminal:
        terminal.shows(r"step [\d,]+.*: [\d,]+ graphs")
        terminal.type("\x03")
        text = terminal.shows("pergola resume 1")
        assert terminal.popen.wait(60) == 130
    *progress, last = text.split("\r\x1b[K")
    assert max(map(len, progress)) < 50
    assert last.startswith("pergola: interrupted")


def run_with_output(pergola, redirection, **options):
    pergola.write("p.gta", ENDLESS)
    return subprocess.run(["sh", "-c", f'exec "$0" run p.gta {redirection}', BINARY], cwd=pergola.directory,
                          env=environment(), stderr=subprocess.PIPE, text=True, timeout=60, **options)


@pytest.mark.parametrize("redirection, cause", [(">/dev/full", "No space left"), (">&-", "Bad file descriptor")])
def test_output_that_cannot_be_written(pergola, redirection, cause):
    done = run_with_output(pergola, redirection)
    assert done.returncode == 3
    assert len(re.findall(f"cannot write to standard output: {cause}", done.stderr)) == 1
    assert state(pergola) == "stopped"
    pergola("verify")


def test_output_whose_reader_has_gone(pergola):
    reader, writer = os.pipe()
    os.close(reader)
    done = run_with_output(pergola, "", stdout=writer)
    os.close(writer)
    assert done.returncode == 4
    assert "cannot write" not in done.stderr and "pergola resume 1" in done.stderr


def test_a_second_signal_ends_a_command_whose_output_is_blocked(pergola):
    pergola.write("p.gta", '"' + "x" * 1_000_000 + '"')
    with subprocess.Popen([BINARY, "run", "p.gta", "--temp"], cwd=pergola.directory, stdout=subprocess.PIPE,
                          env=environment(TMPDIR=str(pergola.directory))) as run:
        assert run.stdout.read(4) == b"line"
        run.send_signal(signal.SIGINT)
        run.send_signal(signal.SIGTERM)
        assert run.wait(60) == 4
    assert not list(pergola.directory.glob("pergola-*"))


def test_a_file_size_limit_is_a_store_error(pergola):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    pergola.write("p.gta", ENDLESS)
    assert "store" in pergola("run", "p.gta", status=3, preexec_fn=limit).stderr
    pergola("verify")

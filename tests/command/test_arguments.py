"""Parsing the command line, and the help, man page and completion that come from the same table."""
import re
import subprocess

import pytest

from harness import ROOT

COMMANDS = ("run check import repl kernel show trace history report export coordinator worker submit keygen status "
            "wait cancel resume tags gc verify backup help").split()


def test_version_and_overview(pergola):
    assert re.fullmatch(r"pergola \d+\.\d+\.\d+\n", pergola("--version").stdout)
    overview = pergola("--help").stdout
    assert re.findall(r"^  (\w+) ", overview, re.M) == COMMANDS
    assert pergola(status=2).stderr == overview


def test_every_option_is_in_the_help_and_the_man_page(pergola):
    page = pergola("help", "--man").stdout
    formatted = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou"], input=page, capture_output=True,
                               text=True, check=True)
    assert formatted.stderr == ""
    manual = (ROOT / "docs/command-line.md").read_text()
    for command in COMMANDS:
        text = pergola(command, "--help").stdout
        assert text.startswith(f"usage: pergola {command} ")
        assert max(map(len, text.split("\n"))) <= 80
        for label in re.findall(r"^  (-.*?)  ", text, re.M):
            assert re.search(rf"^ +{re.escape(label)}\s", formatted.stdout, re.M), label
            assert label.split(" ")[0].rstrip(",") in manual or label.split(" ")[1] in manual, label
    assert not list(pergola.directory.iterdir())


@pytest.mark.parametrize("typed, offered", [
    (["re"], ["repl", "report", "resume"]),
    (["run", "--max"], ["--max-graphs", "--max-store"]),
    (["run", "a"], ["a dir", "a.gta"]),
    (["run", "--store", "a"], ["a dir"]),
    (["run", "--store", "=", "a"], ["a dir"]),
    (["run", "--workers", ""], []),
    (["keygen", "--add", ""], ["client", "worker"]),
    (["help", "ve"], ["verify"]),
])
def test_bash_completion(pergola, typed, offered):
    pergola.write("a.gta", "")
    pergola.write("a dir/b", "")
    script = pergola("help", "--bash").stdout + """
        COMP_WORDS=(pergola "$@") COMP_CWORD=$#
        _pergola
        for word in "${COMPREPLY[@]}"; do echo "$word"; done"""
    done = subprocess.run(["bash", "-c", script, "bash", *typed], cwd=pergola.directory, capture_output=True, text=True)
    assert (sorted(done.stdout.splitlines()), done.stderr) == (offered, "")


@pytest.mark.parametrize("line, message", [
    ("staus", "did you mean `status`?"),
    ("p.gta", "did you mean `run p.gta`?"),
    ("--json run", "the command comes first"),
    ("run", "needs a FILE"),
    ("run p.gta q.gta", "takes one FILE"),
    ("tags extra", "takes only options"),
    ("run p.gta --wokers 2", "did you mean `--workers`?"),
    ("run p.gta -json", "did you mean `--json`?"),
    ("run p.gta --threads 2", "did you mean `--workers`?"),
    ("run p.gta --detach", "`run` takes no --detach"),
    ("run p.gta --json=yes", "takes no value"),
    ("run p.gta --store --json", "needs a value"),
    ("run p.gta --store=", "needs DIR"),
    ("run p.gta --store s --temp", "not both"),
    ("run p.gta --workers 0", "from 1 to 1024"),
    ("run p.gta --timeout -1", "seconds above 0"),
    ("run p.gta --memory 64X", "a size such as"),
    ("run p.gta -D n", "NAME=VALUE"),
    ("run p.gta -D missing=1", "missing"),
    ("run absent.gta", "absent.gta"),
    ("run .", "directory"),
    ("wait last", "a run's number"),
    ("status --store s --connect ipc://nowhere", "give only one"),
    ("submit p.gta --connect nonsense", "nonsense"),
    ("keygen k --add coordinator --out o", "worker|client"),
    ("keygen k --add worker", "go together"),
    ("kernel", "--install"),
    ("kernel p.gta", "not a Jupyter connection file"),
    ("help --man --bash", "only one"),
])
def test_bad_arguments_are_explained_and_nothing_is_made(pergola, line, message):
    pergola.write("p.gta", "1")
    done = pergola(*line.split(), status=2)
    assert message in done.stderr
    assert done.stdout == ""
    assert [path.name for path in pergola.directory.iterdir()] == ["p.gta"]


def test_a_word_is_not_echoed_as_terminal_control(pergola):
    assert "\x1b" not in pergola("run", "--\x1b[2J", status=2).stderr


def test_spellings_of_options(pergola):
    pergola.write("-odd.gta", "(def a 0) (def b 0) (def c 0) (+ a b c)")
    done = pergola("run", "-Da=1", "-D", "b=20", "--define=c=300", "--workers=1", "--temp", "-q", "--", "-odd.gta")
    assert done.stdout == "line 1: 321\n"


def test_flags_go_before_the_environment(pergola):
    pergola.write("p.gta", '(commit (newgrape) "t")')
    env = {"PERGOLA_STORE": "named", "PERGOLA_CONNECT": "nonsense"}
    pergola("run", "p.gta", env=env)
    assert "nonsense" in pergola("tags", env=env, status=2).stderr
    assert len(pergola.json("tags", "--store", "named", env=env)) == 1
    assert len(pergola.json("tags", env={"PERGOLA_STORE": "named"})) == 1
    assert not (pergola.directory / ".pergola").exists()

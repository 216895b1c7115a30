"""The programs in tests/cases, which check themselves, and those that must be refused."""
import re

import pytest

from harness import ROOT

CASES = sorted(path for path in (ROOT / "tests/cases").iterdir() if path.is_file())
REFUSED = sorted((ROOT / "tests/cases/refused").glob("*.gta"))
ABSENT_ON_PURPOSE = {"control.gta": ["the label `Nothing`"],
                     "quantifiers.gta": ["the label `Nothing`"], "values.gta": ["the key `gone`"]}


def comparable(lines):
    """Only the names of pictures differ between two runs in one directory."""
    return [{key: value for key, value in line.items() if key != "pictures"} for line in lines]


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name)
def test_a_case_gives_the_same_on_any_workers_and_without_fusion(pergola, case):
    alone, spread, plain = (comparable(pergola.json("run", case, "--temp", "--graphs", *flags)) for flags in (
        ["--workers", 1], ["--workers", 3, "--shard-size", 1], ["--plain"]))
    expectations = [number for number, line in enumerate(case.read_text().split("\n"), 1) if line.startswith("(expect")]
    assert expectations and set(expectations) <= {line["line"] for line in alone}
    assert spread == alone
    assert plain == alone


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name)
def test_a_case_draws_no_undue_warning(pergola, case):
    done = pergola("check", case)
    warnings = re.findall(r"warning: (.*?)(?: is matched here.*)?$", done.stdout + done.stderr, re.MULTILINE)
    assert warnings == ABSENT_ON_PURPOSE.get(case.name, [])


@pytest.mark.parametrize("program", REFUSED, ids=lambda path: path.name)
def test_a_mistake_gets_its_status_line_and_word(pergola, program):
    source = program.read_text().split("\n")
    status, line, word = re.fullmatch(r";; exit (\d), line (\d+): (.*)", source[0]).groups()
    done = pergola("run", program, "--temp", status=int(status))
    message, shown, caret = done.stderr.split("\n")[:3]
    column, text = re.fullmatch(rf"{re.escape(str(program))}:{line}:(\d+): error: (.*)", message).groups()
    assert word in text
    assert shown == "  " + source[int(line) - 1]
    assert caret == " " * (int(column) + 1) + "^"
    assert done.stdout == ""


def test_the_examples_of_the_manual_run(pergola):
    examples = re.findall(r"```clojure\n(.*?)```", (ROOT / "docs/language.md").read_text(), re.DOTALL)
    assert examples
    for example in examples:
        assert pergola.run(example, "--temp")[-1]["graphs"] > 0

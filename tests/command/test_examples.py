"""Every example checks itself with `expect`."""
import re

import pytest

import example_models as models
from harness import ROOT, json_lines

EXAMPLES = sorted((ROOT / "examples").glob("*.gta"))
# The steps of the last results, for examples that have no published figures.
MODELS = {
    "blocks-world": lambda: [models.blocks_world()],
    "fifteen-puzzle": lambda: [models.fifteen_puzzle(width=300)],
}
# The counts of their spaces.
SPACES = {
    "mutual-exclusion": lambda: [models.mutual_exclusion(models.peterson), models.mutual_exclusion(models.hyman)],
    "philosophers": models.both_tables,
}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example(pergola, path):
    text = path.read_text()
    assert "(expect " in text
    done = pergola("run", path, "--json")
    assert done.stderr == ""
    results = json_lines(done.stdout)
    if path.stem in MODELS:
        steps = MODELS[path.stem]()
        assert [result["steps"] for result in results[-len(steps):]] == steps
    if path.stem in SPACES:
        assert [{key: result[key] for key in ("states", "transitions", "deadlocks")}
                for result in results if "states" in result] == SPACES[path.stem]()

    # The commands that its opening comment suggests after running it.
    for command in re.findall(r"^;; +pergola (?!run )([^#\n]+)", text, re.MULTILINE):
        pergola(*command.split())


def test_the_trace_explains_the_bug_in_hymans_protocol(pergola):
    pergola("run", ROOT / "examples/mutual-exclusion.gta")
    trace = pergola("trace").stdout
    rules = re.findall(r"raise-flag|see-other-idle|take-turn|enter-in-turn", trace)
    assert rules == ["raise-flag", "see-other-idle", "raise-flag", "enter-in-turn", "take-turn", "enter-in-turn"]

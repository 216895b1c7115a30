"""Translated grammars against an interpreter of GROOVE's rules that shares nothing with the product.

REFERENCE_SEEDS=500 tries more of them."""
import os

import pytest

from reference.grammars import GrammarWriter, files
from reference.groove import explore
from reference.values import Undecided

GRAMMARS_FOR_A_SEED = 15


@pytest.mark.parametrize("seed", range(int(os.environ.get("REFERENCE_SEEDS", 4))))
def test_random_grammars(pergola, seed):
    compared = 0
    for number in range(seed * GRAMMARS_FOR_A_SEED, (seed + 1) * GRAMMARS_FOR_A_SEED):
        grammar = GrammarWriter(number).grammar()
        try:
            expected = explore(grammar)
        except Undecided:
            continue
        for name, text in files(grammar).items():
            pergola.write(f"{number}.gps/{name}", text)
        done = pergola("import", f"{number}.gps", "-o", f"{number}.gta", status=None)
        if "a type in a path cannot be translated" in done.stderr:
            continue
        assert done.returncode == 0, done.stderr
        [line] = pergola.json("run", f"{number}.gta", "--temp", "--workers", 1, "--max-graphs", 10000)
        assert (line["states"], line["deadlocks"]) == expected, (pergola.directory / f"{number}.gta").read_text()
        compared += 1
    assert compared >= 3

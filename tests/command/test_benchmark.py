"""The benchmark keeps working, and never takes a wrong answer for a fast one."""
import subprocess

import pytest
from harness import BINARY, ROOT, SANITIZED, environment


def benchmark(binary, directory, *sections):
    command = [ROOT / "tests/bench/run", "--small", "--repeats", "1", "--pergola", binary, "--directory", directory]
    return subprocess.run([*command, *sections], env=environment(), capture_output=True, encoding="utf-8", timeout=300)


@pytest.mark.skipif(SANITIZED, reason="the benchmark is for optimised builds")
def test_small_sizes_give_the_right_counts(tmp_path):
    done = benchmark(BINARY, tmp_path, "growth", "ferryman", "scaling", "wire", "reach",
                     "memory", "symmetry", "levels", "loops", "spaces", "runs")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "bytes on the wire" in done.stdout
    assert not list(tmp_path.iterdir())


def test_a_wrong_count_fails_it(tmp_path):
    liar = tmp_path / "liar"
    liar.write_text("""#!/bin/sh\necho '{"steps": [1, 2], "derived": 3}'\n""")
    liar.chmod(0o755)
    done = benchmark(liar, tmp_path, "long")
    assert done.returncode == 2
    assert "simple-graphs 8, total: found 3, expected 12346" in done.stdout


def test_grammars_are_held_to_their_table(tmp_path):
    table = tmp_path / "counts.tsv"
    table.write_text("grammar\tstart\tstates\nmerge.gps\tstart\t2\nsharp.gps\t\t5\nrecipe.gps\t\t2\n")
    done = benchmark(BINARY, tmp_path, "groove", "--counts", table)
    assert done.returncode == 2
    assert "1 agree, 1 are refused, 1 differ" in done.stdout and "sharp.gps: found {'states': 1}" in done.stdout

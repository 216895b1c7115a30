"""Follows docs/tutorial.md in one shell. A block that follows a file's name is saved; a console block is run."""
import contextlib
import os
import re
import signal
import subprocess

from harness import BINARY, ROOT, environment

BLOCK = re.compile(r"(?:`([\w.-]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def pattern_of(shown):
    """In the output that the page shows, ... stands for anything."""
    return re.compile(".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown))), re.DOTALL)


def test_the_tutorial_works_as_written(tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text()
    script, steps = "set -e\n", []
    for name, language, block in BLOCK.findall(page):
        if language != "console":
            assert name, f"this block is neither saved nor run:\n{block}"
            script += f"cat >{name} <<'END'\n{block}END\n"
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            script += f"{{ {command}\n}} >{len(steps)}.out\n"
            steps.append((command, shown))
    assert len(steps) > 10

    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/pergola").symlink_to(BINARY)
    with subprocess.Popen(["bash", "-c", script + "wait"], cwd=tmp_path, start_new_session=True,
                          env=environment(PATH=f"{tmp_path}/bin:{os.environ['PATH']}")) as shell:
        try:
            assert shell.wait(timeout=300) == 0
        except BaseException:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
            raise
    for number, (command, shown) in enumerate(steps):
        printed = (tmp_path / f"{number}.out").read_text()
        assert not shown or pattern_of(shown).fullmatch(printed), f"$ {command}\n{printed}"

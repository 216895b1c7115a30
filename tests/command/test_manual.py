"""Runs the commands of the pages about the command line and notebooks, and with them the tutorial notebook."""
import base64
import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree

from harness import BINARY, ROOT, environment


def follow(page, directory):
    script = "".join(re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.S | re.M))
    (directory / "bin").mkdir()
    (directory / "bin/pergola").symlink_to(BINARY)
    (directory / "examples").mkdir()
    for name in "ferryman.gta", "tutorial.ipynb":
        (directory / "examples" / name).write_bytes((ROOT / "examples" / name).read_bytes())
    # Debian's Jupyter comes before any other, and its kernel is installed in a home of the test's own.
    env = environment(PATH=f"{directory}/bin:/usr/bin:{os.environ['PATH']}", HOME=str(directory), XDG_DATA_HOME="",
                      JUPYTER_DATA_DIR="")
    return subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], cwd=directory, env=env, check=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, timeout=300).stdout


def test_the_command_line_page(tmp_path):
    printed = follow("command-line.md", tmp_path)
    for text in '"value": 144', "stopped", "row-alone", "the store is sound", "freed":
        assert text in printed


def test_the_notebook_page_and_the_tutorial(tmp_path):
    assert follow("notebook.md", tmp_path).endswith("\n1\n")
    cells = json.loads((ROOT / "examples/tutorial.ipynb").read_text())["cells"]
    outputs = (tmp_path / "tutorial.html").read_text().split('class="jp-OutputArea jp-Cell-outputArea"')[1:]
    assert len(outputs) == sum(cell["cell_type"] == "code" for cell in cells)
    for output in outputs:
        assert "jupyter.stderr" not in output
        picture = base64.b64decode(re.search(r'src="data:image/svg\+xml;base64,([^"]*)"', output)[1])
        assert "Jug" in "".join(ElementTree.fromstring(picture).itertext()) or b"history" in picture

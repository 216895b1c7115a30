"""The check that keeps each folder to those that it may use."""
import subprocess

import pytest

from harness import ROOT


@pytest.mark.parametrize("file, header, objection", [
    ("worker/a.c", '"proto/x.h"', None),
    ("client/deep/a.h", '"store/x.h"', None),
    ("store/a.c", "<lmdb.h>", None),
    ("tests/fuzz/a.c", '"client/x.h"', None),
    ("proto/a.c", '"store/x.h"', "proto/ may not use store/"),
    ("worker/deep/a.h", "<store/x.h>", "worker/ may not use store/"),
    ("coordinator/a.c", '"worker/x.h"', "coordinator/ may not use worker/"),
    ("tests/unit/store/a.c", '"client/x.h"', "store/ may not use client/"),
    ("client/a.c", "<lmdb.h>", "only store/ may include lmdb.h"),
    ("client/a.c", '"tests/x.h"', "only tests may include tests/x.h"),
    ("worker/a.c", '"worker/../store/x.h"', "write the path of worker/../store/x.h from the root"),
])
def test_include(pergola, tmp_path, file, header, objection):
    for folder in "proto", "store", "worker", "coordinator", "client", "tests":
        pergola.write(f"{folder}/x.h", "")
    pergola.write(file, f"\n#include {header}\n")
    done = subprocess.run([ROOT / ".ci/check-includes", tmp_path], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == ((1, f"{file}:2: {objection}\n") if objection else (0, ""))

"""The package, and a build from a clone, away from the checkout."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import BINARY, ROOT, SANITIZED, environment, json_lines

pytestmark = pytest.mark.skipif(SANITIZED, reason="the optimised build is what is installed")


def output_of(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment(), stdin=subprocess.DEVNULL,
                          capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_installation(prefix, elsewhere):
    assert {path.name for path in (prefix / "lib/systemd/system").iterdir()} == {
        "pergola-coordinator.service", "pergola-worker.service"}
    [result] = json_lines(output_of(prefix / "bin/pergola", "run", prefix / "share/pergola/examples/ferryman.gta",
                                    "--json", cwd=elsewhere))
    assert result["derived"] == 27
    assert "coordinator" in output_of("man", "--local-file", prefix / "share/man/man1/pergola.1", cwd=elsewhere)
    completion = prefix / "share/bash-completion/completions/pergola"
    assert "pergola" in output_of("bash", "-c", '. "$0" && complete -p pergola', completion, cwd=elsewhere)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's packaging tools")
def test_the_package_runs_the_ferryman(tmp_path):
    output_of("cpack", "-G", "DEB", "--config", Path(BINARY).parent / "CPackConfig.cmake", cwd=tmp_path)
    [package] = tmp_path.glob("pergola_*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    for library in "zmq", "lmdb", "msgpack", "nauty", "jansson", "expat", "edit", "sodium":
        assert f"lib{library}" in depends
    assert not re.search("-dev|cmocka", depends)
    output_of("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    check_installation(tmp_path / "root/usr", tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git repository")
def test_a_clone_builds_installs_and_runs_the_ferryman(tmp_path):
    output_of("git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), "clone", cwd=tmp_path)
    # Unoptimised, which is several times quicker to build and needs the same files.
    output_of("cmake", "-S", "clone", "-B", "clone/build", "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_RULE_MESSAGES=OFF",
              cwd=tmp_path)
    output_of("cmake", "--build", "clone/build", "--parallel", 2, cwd=tmp_path)
    output_of("cmake", "--install", "clone/build", "--prefix", tmp_path / "prefix", cwd=tmp_path)
    shutil.rmtree(tmp_path / "clone")
    check_installation(tmp_path / "prefix", tmp_path)


def test_nothing_is_used_that_jansson_added_after_2_13():
    needed = output_of("nm", "--dynamic", "--undefined-only", BINARY, cwd=ROOT)
    assert "json_object_get" in needed
    assert not re.findall(r"json_object_(?:getn|setn|deln|iter_key_len)\w*", needed)


def test_cmake_finds_libnauty_and_refuses_one_that_is_not_thread_local(tmp_path):
    """It sees the system's .pc files, but for nauty's, which stands under its other name and for a plain build."""
    for folder in output_of("pkg-config", "--variable", "pc_path", "pkg-config", cwd=ROOT).strip().split(":"):
        for path in Path(folder).glob("*.pc"):
            if "nauty" not in path.name:
                shutil.copy(path, tmp_path)
    (tmp_path / "nauty.h").write_text("#define HAVE_TLS 0\nstatic int labelorg;\n")
    (tmp_path / "libnauty.pc").write_text(f"Name: nauty\nDescription: plain\nVersion: 2.8\nCflags: -I{tmp_path}\n")
    done = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "build"], capture_output=True, text=True, timeout=300,
                          env=environment(PKG_CONFIG_LIBDIR=str(tmp_path), PKG_CONFIG_PATH=""))
    assert done.returncode != 0 and "This nauty is not thread-local" in done.stderr

"""A store's life as its users see it: old stores, damage, collections that are killed, and sharing."""
import os
import random
import resource
import shutil
import signal
import subprocess
import time

import pytest

from background import COUNTER, ENDLESS, Coordinator
from harness import FERRYMAN, ROOT, SANITIZED, WORKLOADS, Process, json_lines, wait_for

SAMPLE = ROOT / "tests/inputs/store"
PAGE = 4096

TAGGED = COUNTER + '(commit (-> (newgrape) start (->n* 30 tick dist)) "kept")'
RECALL = '(grape "kept")'
HANOI = (WORKLOADS / "hanoi.gta", "-D", "n=7")


def data_file(pergola):
    return pergola.directory / ".pergola/data.mdb"


def install(pergola, content):
    shutil.rmtree(pergola.directory / ".pergola", ignore_errors=True)
    pergola.write(".pergola/data.mdb", content)


def as_text(value):
    """So that 2 differs from 2.0, and 1 from true."""
    return repr(sorted(value.items()))


@pytest.fixture
def sample(pergola):
    install(pergola, (SAMPLE / "data.mdb").read_bytes())
    return pergola


def test_the_sample_has_its_tags_and_values(sample):
    # Its certificates are of an older scheme, so they are not checked, but computed again.
    verified, = sample.json("verify")
    assert (verified["graphs"], verified["certificates"]) == (435, 0)
    assert [(tag["name"], tag["total"]) for tag in sample.json("tags")] == [
        ("before the stop", 2), ("chain", 1), ("paths", 4), ("values", 2)]
    for result in sample.run('(grape "values") (plant "harvested")', "--graphs"):
        graph, = result["last"]
        assert [node["label"] for node in graph["nodes"]] == ["Values", None]
        assert as_text(graph["nodes"][0]["attrs"]) == as_text({
            "integer": -7, "greatest": 2 ** 63 - 1, "float": 0.1, "whole": 2.0, "yes": True, "no": False,
            "text": 'Köln "→" 𝄞', "empty": ""})
        assert graph["edges"] == 2 * [{"src": 0, "tar": 1, "label": "to", "attrs": {"weight": 1.5}}] + [
            {"src": 1, "tar": 1, "label": None, "attrs": {}}]


def test_the_samples_schemas_certificates_and_derivations_work(sample):
    onward, back = sample.run("""
        (rule link [] (global INJ) (read (node a) (node b) (NAC (edge :e a b)))
          (create (edge :e a b {:weight "'LIGHT'"})))
        (rule unlink [] (read (node a) (node b) (edge e a b)) (delete e))
        (-> (grape "paths") (->* link dist))
        (-> (grape "paths") unlink dist)""")
    # With three edges the schema allows a path or a triangle, and with four a square.
    assert onward["steps"] == [1, 1, 2, 2, 1]
    assert back["steps"] == [1, 1, 2, 0]
    assert sample.json("verify")[0]["certificates"] > 0
    steps = sample.json("trace", "paths")[0]["steps"]
    assert [(step["rule"], step["arguments"]) for step in steps] == (
        4 * [("add", {"label": "N"})] + 2 * [("link", {"weight": 1})])


def test_the_samples_large_graph_is_rebuilt_from_its_changes(sample):
    graph, = sample.run('(grape "chain")', "--graphs")[0]["last"]
    index = {node["id"]: node["attrs"].get("index") for node in graph["nodes"]}
    links = [(index[edge["src"]], index[edge["tar"]]) for edge in graph["edges"] if edge["label"] == "next"]
    assert sorted(links) == [(i, i + 1) for i in range(400)]


def test_the_samples_unfinished_run_is_resumed(sample):
    sample("gc")
    rows, tagged, history, graphs = sample.json("resume")
    assert (rows["rows"], tagged["steps"], history["value"]) == (5, [1, 1], 1)
    assert graphs["steps"] == [1, 1, 2, 4, 6, 6, 6, 4, 2, 1, 1]  # the graphs on five nodes, by their edges
    sample("verify")


def test_the_sample_of_format_2(pergola):
    install(pergola, (SAMPLE.with_name("store-2") / "data.mdb").read_bytes())
    pergola("verify")
    assert pergola.json("resume")[0]["steps"] == [1] * 102
    chain, wired, room, verdict = pergola.run("""
        (rule wire [] (create (node hub:Hub)) (forall (read (node l:Lamp)) (create (link :wire hub l))))
        (grape "chain") (-> (grape "wired") wire) (grape "room") (holds _ (AG (EF deadlock)))""", "--graphs")
    graph, = chain["last"]
    index = {node["id"]: node["attrs"].get("index") for node in graph["nodes"]}
    links = [(index[edge["src"]], index[edge["tar"]]) for edge in graph["edges"] if edge["label"] == "next"]
    assert sorted(links) == [(i, i + 1) for i in range(1500)]
    assert wired["steps"] == [1, 1, 1, 1, 1, 0]  # the schema forbids a second hub
    assert (room["states"], room["transitions"], room["deadlocks"], verdict["value"]) == (10, 30, 1, True)
    assert len(pergola.json("trace", "chain")[0]["steps"]) == 1501
    assert [step["rule"] for step in pergola.json("trace", "wired")[0]["steps"]] == 3 * ["lamp"] + ["wire"]


@pytest.mark.parametrize("harm, said", [
    (lambda data: b"", "empty"),
    (lambda data: data[:100], "truncated"),
    (lambda data: data[:2 * PAGE], "truncated"),
    (lambda data: bytes(len(data)), "not a Pergola store"),
    (lambda data: data[:2 * PAGE] + random.Random(1).randbytes(len(data) - 2 * PAGE), "damaged"),
], ids=["emptied", "cut short", "cut after the meta pages", "zeroed", "overwritten"])
def test_every_command_refuses_a_ruined_store_and_leaves_it_alone(pergola, harm, said):
    pergola.run(TAGGED)
    ruin = harm(data_file(pergola).read_bytes())
    install(pergola, ruin)
    for command in ("run program.gta", "tags", "show kept", "verify", "gc", "backup copy",
                    "coordinator --store .pergola --listen tcp://127.0.0.1:0"):
        done = pergola(*command.split(), status=3)
        assert said in done.stderr and not done.stdout
    assert data_file(pergola).read_bytes() == ruin
    assert not (pergola.directory / "copy").exists()


def test_a_flipped_bit_on_any_page_gives_the_right_answer_or_a_message(pergola):
    pergola.run(TAGGED)
    pergola("gc")
    sound = data_file(pergola).read_bytes()
    right = pergola.run(RECALL, "--graphs")
    rng, noticed = random.Random(2), 0
    for page in range(0, len(sound), PAGE):
        data = bytearray(sound)
        used = [offset for offset in range(page, page + PAGE) if data[offset]]
        data[rng.choice(used or [page])] ^= 1 << rng.randrange(8)
        install(pergola, bytes(data))
        verified = pergola("verify", status=None)
        recalled = pergola("run", "program.gta", "--json", "--graphs", status=None)
        assert verified.returncode in (0, 3) and recalled.returncode in (0, verified.returncode), recalled.stderr
        if recalled.returncode == 0:
            assert json_lines(recalled.stdout) == right
        if verified.returncode == 3:
            assert "damaged" in verified.stderr
            noticed += 1
    assert noticed >= 3


def test_a_directory_of_other_things_is_not_taken_over(pergola):
    pergola.write("papers/thesis.tex", "mine")
    assert "thesis.tex" in pergola("run", FERRYMAN, "--store", "papers", status=3).stderr
    assert os.listdir(pergola.directory / "papers") == ["thesis.tex"]
    assert "directory" in pergola("run", FERRYMAN, "--store", "papers/thesis.tex", status=3).stderr
    pergola("run", FERRYMAN, "--store", "papers/new/store")


def test_a_second_writer_is_refused_until_the_first_is_killed(pergola):
    pergola.write("endless.gta", ENDLESS)
    with Process(pergola, "run", "endless.gta") as first:
        first.await_output("line 3")
        for command in (["run", FERRYMAN], ["gc"], ["resume"]):
            assert f"pergola run (process {first.popen.pid} " in pergola(*command, status=3).stderr
        assert first.end(signal.SIGKILL) == -signal.SIGKILL
    pergola("run", FERRYMAN)
    pergola("verify")


def test_a_store_is_read_while_it_is_written(pergola):
    kept = pergola.run(TAGGED)[0]
    shown = pergola.json("show", "kept")
    pergola.write("endless.gta", ENDLESS)
    with Process(pergola, "run", "endless.gta") as writer:
        writer.await_output("line 3")
        graphs = 0
        for _ in range(2):
            wait_for(lambda: pergola.json("status")[0]["store"]["graphs"] > graphs, "another commit")
            assert pergola.json("show", "kept") == shown
            assert pergola.json("tags")[0]["total"] == sum(kept["steps"])
            graphs = pergola.json("verify")[0]["graphs"]
        assert writer.end(signal.SIGINT) == 130


def test_gc_is_safe_to_kill(pergola):
    pergola.run(TAGGED)
    kept = pergola.json("show", "kept")
    pergola("run", *HANOI)
    before = data_file(pergola).read_bytes()
    started = time.monotonic()
    pergola("gc")
    seconds, collected = time.monotonic() - started, pergola.json("verify")[0]["graphs"]
    for share in (0.5, 0.7, 0.8, 0.9):
        install(pergola, before)
        with Process(pergola, "gc"):
            time.sleep(share * seconds)  # any moment must do
        pergola("verify")
        assert pergola.json("show", "kept") == kept
    assert pergola.json("gc")[0]["compacted"]
    assert pergola.json("verify")[0]["graphs"] == collected == 32
    assert sorted(os.listdir(pergola.directory / ".pergola")) == ["data.mdb", "lock.mdb", "writer"]


def test_gc_makes_room_on_a_full_disk(pergola):
    disk = pergola.directory / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=600k", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("cannot mount a small file system")
    try:
        store = {"env": {"PERGOLA_STORE": "disk/store"}}
        kept = pergola.run(TAGGED, **store)[0]
        assert "full" in pergola("run", WORKLOADS / "hanoi.gta", "-D", "n=10", status=3, **store).stderr
        assert pergola.json("gc", "--run", 2, **store)[0]["compacted"]
        assert shutil.disk_usage(disk).free > 400_000
        assert pergola.run(RECALL, **store)[0]["steps"] == kept["steps"]
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_coordinator_reuses_the_space_that_gc_frees(pergola):
    with Coordinator(pergola) as coordinator, Process(pergola, "worker", *coordinator.connect):
        sizes = []
        for _ in range(5):
            pergola("submit", *HANOI, *coordinator.connect)
            freed, = pergola.json("gc", *coordinator.connect)
            assert freed["graphs"] > 3 ** 7 and not freed["compacted"]
            sizes.append((pergola.directory / "served/data.mdb").stat().st_size)
        assert sizes[-1] < 3 * sizes[0]
        pergola("backup", "copy", *coordinator.connect)
    assert pergola.json("verify", "--store", "copy")[0]["graphs"] == 0


@pytest.mark.parametrize("threads", [1, 4])
def test_an_index_that_spills_gives_the_same_result(pergola, threads):
    puzzle = ("run", WORKLOADS / "philosophers.gta", "-D", "n=8", "--graphs")
    assert pergola.json(*puzzle, "--memory", "1K", "--coordinator-threads", threads) == pergola.json(*puzzle)
    assert sorted(os.listdir(pergola.directory / ".pergola")) == ["data.mdb", "lock.mdb", "writer"]


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need terabytes of address space")
def test_a_store_needs_little_address_space(pergola):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    assert pergola.json("run", FERRYMAN, "--workers", 1, preexec_fn=limit)[0]["graphs"] == 1
    pergola("gc", preexec_fn=limit)

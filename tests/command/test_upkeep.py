"""tags, gc, verify and backup on a store here."""
import pytest

from background import COUNTER, ENDLESS
from harness import WORKLOADS, Process

TAGGED = COUNTER + '(commit (-> (newgrape) start tick) "two\\nlines")'


def test_tags(pergola):
    pergola.run(TAGGED)
    assert pergola.json("tags") == [{"name": "two\nlines", "graphs": 1, "elements": 3, "total": 3}]
    heading, row = pergola("tags").stdout.splitlines()
    assert row.split()[1:] == ["1", "3", "3"] and len(row) == len(heading)


@pytest.mark.parametrize("command", ["tags", "gc", "verify", "backup copy", "show", "status", "resume", "cancel 1"])
def test_only_programs_make_a_store(pergola, command):
    assert "absent" in pergola(*command.split(), "--store", "absent", status=3).stderr
    assert not list(pergola.directory.iterdir())


def test_gc_frees_what_is_not_tagged_and_gives_the_space_back(pergola):
    pergola.run(TAGGED)
    pergola("run", WORKLOADS / "hanoi.gta", "-D", "n=8")
    data = pergola.directory / ".pergola/data.mdb"
    before = data.stat().st_size
    freed, = pergola.json("gc")
    assert freed["graphs"] >= 3 ** 8 and freed["compacted"]
    assert data.stat().st_size < before / 2
    assert pergola("gc").stdout.startswith("freed 0 graphs")
    assert pergola.json("verify")[0]["graphs"] == 3
    assert pergola.run('(grape "two\\nlines")')[0]["steps"] == [1, 1, 1]
    assert "cannot show the graphs" in pergola("wait", 2).stderr


def test_gc_discards_a_stopped_run_only_when_told(pergola):
    pergola.run(ENDLESS, "--max-graphs", 50, status=4)
    assert pergola.json("gc")[0]["graphs"] == 0
    assert pergola.json("gc", "--run", 1)[0]["graphs"] > 0


def test_verify_decodes_graphs_that_are_stored_as_changes(pergola):
    chain = (WORKLOADS / "chain.gta").read_text()
    pergola.run(chain + "(-> (newgrape) start (->n* n append dist))", "-D", "n=600")
    verified, = pergola.json("verify")
    assert verified["graphs"] > 1200 and verified["certificates"] >= 600
    assert pergola("verify").stdout.startswith("the store is sound")


def test_a_backup_of_a_store_in_use_is_a_store(pergola):
    pergola.run(TAGGED)
    pergola.write("p.gta", ENDLESS)
    with Process(pergola, "run", "p.gta") as writer:
        writer.await_output("line 3")
        copied, = pergola.json("backup", "backups/first")
    assert {path.name: path.stat().st_size for path in (pergola.directory / "backups/first").iterdir()} == {
        "data.mdb": copied["bytes"]}
    pergola("verify", "--store", "backups/first")
    assert pergola.json("tags", "--store", "backups/first") == pergola.json("tags")
    assert "not empty" in pergola("backup", "backups/first", status=2).stderr

"""Named keys, and allow-lists that change while a coordinator runs."""
import signal

import pytest

from cluster import ENDLESS
from harness import FERRYMAN


@pytest.fixture
def keyed(cluster):
    cluster.pergola("keygen", "keys")
    cluster.flags = ["--keys", "keys"]
    cluster.start_coordinator()
    return cluster


def reload(cluster, outcome="read the allow-lists again"):
    before = cluster.coordinator.log().count(outcome)
    cluster.coordinator.signal(signal.SIGHUP)
    cluster.coordinator.await_log(outcome, times=before + 1)


def test_a_name_is_the_owner_of_its_runs_and_is_logged(keyed):
    keyed.pergola("keygen", "keys", "--add", "client", "--out", "lab", "--name", 'lab "7"')
    keyed.pergola("keygen", "keys", "--add", "worker", "--out", "rack", "--name", "rack 2")
    lab = ["--connect", keyed.endpoint, "--keys", "lab"]
    assert "allow-list" in keyed.pergola("status", *lab, status=3).stderr
    reload(keyed)
    keyed.start("worker", "--connect", keyed.endpoint, "--keys", "rack", "--threads", 1)
    keyed.pergola("submit", FERRYMAN, *lab)
    keyed.ask("submit", "-", "--detach", stdin=ENDLESS)
    keyed.pergola("cancel", 2, *lab)
    assert [run.get("owner") for run in keyed.status()["runs"]] == ['lab "7"', None]
    assert 'lab "7"' in keyed.ask("status").stdout
    assert r'owner="lab \"7\""' in keyed.ask("status", "--prometheus").stdout
    for line in 'run 1 submitted by lab "7"', 'cancelling run 2 (asked by lab "7")', "key of rack 2":
        assert line in keyed.coordinator.log()


def test_a_revoked_key_is_refused_on_its_open_connection(keyed):
    peer = keyed.peer(keys=[keyed.directory / "keys" / name for name in ("client.key", "coordinator.pub")])
    worker = keyed.worker()
    keyed.coordinator.await_log("joined")
    assert peer.ask("status")["type"] == "reply"
    keyed.pergola.write("keys/clients.allow", "")
    keyed.pergola.write("keys/workers.allow", "")
    reload(keyed)
    assert "no longer" in peer.ask("status")["error"]
    worker.finish(status=3)


def test_a_damaged_list_changes_nothing(keyed):
    keyed.pergola.write("keys/clients.allow", "# first\nno key\n")
    reload(keyed, "stay as they were: keys/clients.allow:2")
    assert keyed.status()["runs"] == []


@pytest.mark.parametrize("name", ["two\nlines", "a # b", "x" * 64])
def test_a_name_that_the_list_cannot_hold(pergola, name):
    pergola("keygen", "keys")
    assert "name" in pergola("keygen", "keys", "--add", "client", "--out", "new", "--name", name, status=2).stderr
    assert not (pergola.directory / "new").exists()


def test_a_private_key_that_others_can_read(keyed):
    assert keyed.ask("status").stderr == ""
    (keyed.directory / "keys/client.key").chmod(0o644)
    assert "others can read the private key keys/client.key" in keyed.ask("status").stderr

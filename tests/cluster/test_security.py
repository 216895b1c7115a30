"""Who may connect, and what a message can do."""
import random
import shutil
import socket
import stat

import msgpack
import pytest

from cluster import MIXED, Withhold, undisturbed
from harness import FERRYMAN, wait_for


@pytest.fixture
def keyed(cluster):
    cluster.pergola("keygen", "keys")
    cluster.pergola("keygen", "others")
    cluster.flags = ["--keys", "keys"]
    cluster.start_coordinator()
    return cluster


def key_directory(cluster, **files):
    """A directory whose files come from other places, such as worker_key="keys/client.key"."""
    (cluster.directory / "mixed").mkdir()
    for name, source in files.items():
        shutil.copy(cluster.directory / source, cluster.directory / "mixed" / name.replace("_", "."))
    return "mixed"


def refusals(cluster, *flags):
    """What a client and a worker are told."""
    return [cluster.pergola(command, "--connect", cluster.endpoint, *flags, status=3).stderr
            for command in ("status", "worker")]


@pytest.mark.parametrize("endpoint", ["tcp://*:0", "tcp://0.0.0.0:0", "tcp://[::]:0", "tcp://127.0.0.1.invalid:1"])
def test_only_loopback_is_open_without_keys(pergola, endpoint):
    assert "--insecure" in pergola("coordinator", "--listen", endpoint, status=2).stderr
    assert not (pergola.directory / ".pergola").exists()


def test_keys_are_private_and_never_overwritten(pergola):
    pergola("keygen", "keys")
    secrets = {path: path.read_bytes() for path in (pergola.directory / "keys").glob("*.key")}
    assert len(set(secrets.values())) == 3
    assert all(stat.S_IMODE(path.stat().st_mode) == 0o600 for path in secrets)
    assert "exists already" in pergola("keygen", "keys", status=2).stderr
    assert all(path.read_bytes() == secret for path, secret in secrets.items())


def test_a_cluster_with_keys_and_a_key_added_later(keyed):
    keyed.pergola("keygen", "keys", "--add", "worker", "--out", "second")
    keyed.coordinator.terminate()
    keyed.start_coordinator()
    keyed.start("worker", "--connect", keyed.endpoint, "--keys", "second")
    assert keyed.submit().finish() == undisturbed()


def test_a_stranger_who_knows_the_public_key(keyed):
    keys = key_directory(keyed, client_key="others/client.key", worker_key="others/worker.key",
                         coordinator_pub="keys/coordinator.pub")
    assert all("not on its allow-list" in told for told in refusals(keyed, "--keys", keys))
    keyed.coordinator.await_log("is on no allow-list")


def test_a_peer_with_no_key(keyed):
    assert all("--keys" in told for told in refusals(keyed))


def test_a_peer_with_another_clusters_keys(keyed):
    assert all("coordinator.pub" in told for told in refusals(keyed, "--keys", "others"))


def test_a_peer_with_keys_where_none_are_used(cluster):
    cluster.pergola("keygen", "keys")
    cluster.start_coordinator()
    assert all("--keys" in told for told in refusals(cluster, "--keys", "keys"))


def test_a_key_serves_one_role(keyed):
    keys = key_directory(keyed, client_key="keys/worker.key", worker_key="keys/client.key",
                         coordinator_pub="keys/coordinator.pub")
    client, worker = refusals(keyed, "--keys", keys)
    assert "may not act as a client" in client and "may not act as a worker" in worker
    assert keyed.status()["workers"] == []


@pytest.mark.parametrize("key, cause", [("protocol", "protocol version"), ("scheme", "certificate scheme"),
                                        ("order", "order version")])
def test_a_worker_of_another_release(cluster, key, cause):
    cluster.start_coordinator()
    worker = cluster.worker(endpoint=cluster.relay(up=lambda message: [message | {key: 77}]).endpoint)
    worker.finish(status=3)
    assert cause in worker.log()
    cluster.coordinator.await_log(cause)


def test_verify_does_not_take_another_scheme_for_damage(cluster):
    cluster.start_coordinator()
    relay = cluster.relay(down=lambda message: [message | {"scheme": 77}])
    assert "another certificate scheme" in cluster.pergola("verify", "--connect", relay.endpoint, status=3).stderr


def test_a_client_of_another_release(cluster):
    cluster.start_coordinator()
    reply = cluster.peer().ask("status", id=5, protocol=2)
    assert (reply["id"], reply["status"]) == (5, 3) and "version 2" in reply["error"]


def test_an_ipc_endpoint_never_replaces_a_file(pergola):
    precious = pergola.write("precious", "kept")
    assert "a file is there" in pergola("coordinator", "--listen", "ipc://precious", status=2).stderr
    assert precious.read_text() == "kept"


def nonsense(chance):
    valid = msgpack.packb({"type": "submit", "protocol": 1, "program": FERRYMAN.read_text()[:-40]})
    yield from ([b""], [b"\xdd\xff\xff\xff\xff"], [b"\x91" * 100_000 + b"\0"], [b"\xc1"])
    yield from ([valid + b"\0"], [valid, valid])
    yield from ([valid[:cut]] for cut in range(0, 60, 3))
    yield from ([chance.randbytes(chance.randrange(60))] for _ in range(100))
    odd = [None, -1, 0, 2, 2 ** 64 - 1, 1.5, float("nan"), "", "x" * 500, "a\0b", b"\xff", [], [1], [b""], {}, True]
    keys = ("run from token name program files file_names graphs graph_names defines max_graphs timeout hold after "
            "notebook grape tag graph bytes scan certificates call schema snapshot offset session sequence").split()
    for _ in range(1500):
        kind = chance.choice("submit poll close status submission tags grape blocks definition verify backup hello "
                             "answer beat goodbye shard unknown".split())
        fields = {key: chance.choice(odd) for key in chance.sample(keys, chance.randrange(8))}
        yield [msgpack.packb({"type": kind, "protocol": 1, **fields})]


def test_malformed_messages_harm_no_run(cluster):
    cluster.start_coordinator()
    stall = Withhold(30)
    worker = cluster.worker(endpoint=cluster.relay(up=stall).endpoint)
    client = cluster.submit(MIXED, "--shard-size", 2)
    stall.wait()
    peer = cluster.peer()
    for frames in nonsense(random.Random(4)):
        peer.socket.send_multipart(frames)
        assert peer.receive()["type"] in ("error", "reply", "reset")
    worker.terminate()
    cluster.worker()
    assert client.finish() == undisturbed()


def test_an_oversized_message_only_loses_its_connection(cluster):
    cluster.start_coordinator()
    host, port = cluster.endpoint.removeprefix("tcp://").split(":")
    ready = b"\x05READY\x0bSocket-Type\0\0\0\x06DEALER"
    with socket.create_connection((host, int(port)), timeout=30) as line:
        line.sendall(b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(52, b"\0") + bytes([4, len(ready)]) + ready)
        line.sendall(b"\x02" + (1 << 40).to_bytes(8, "big"))
        while line.recv(4096):
            pass
    assert cluster.status()["runs"] == []


def test_malformed_shards_do_not_crash_a_worker(cluster):
    chance, failures = random.Random(5), []

    def spoil(message):
        if message["type"] != "shard":
            return [message]
        key = chance.choice(["stage", "ranges", "blocks", "firsts", "resume"])
        return [message | {key: chance.choice([b"\x01\x02\x03", [b"\x01"], "text", 7])}]

    cluster.start_coordinator()
    relay = cluster.relay(down=spoil, up=lambda m: failures.extend([m] if "error" in m else []) or [m])
    cluster.worker(endpoint=relay.endpoint)
    peer = cluster.peer()
    for _ in range(30):
        run = peer.ask("submit", program=FERRYMAN.read_text())["run"]
        wait_for(lambda: not peer.ask("poll", run=run, **{"from": 99})["more"], "the run to fail")
    relay.down = lambda message: [message]
    assert len(failures) >= 30 and cluster.submit().finish() == undisturbed()


@pytest.mark.parametrize("form", ['(load "{}")', '(plant "{}")'])
def test_a_program_cannot_make_the_coordinator_read_a_file(cluster, form):
    cluster.start_coordinator()
    secret = cluster.pergola.write("secret.csv", "source,target\nswordfish,b\n")
    reply = cluster.peer().ask("submit", program=form.format(secret))
    assert reply["status"] == 2 and "swordfish" not in str(reply)


def test_a_program_cannot_make_the_coordinator_write_a_file(cluster):
    cluster.start_coordinator()
    peer, target = cluster.peer(), cluster.directory / "written.json"
    run = peer.ask("submit", program=f'(harvest (newgrape) "{target}") (view (newgrape))')["run"]
    assert cluster.await_run(run, lambda run: run["state"] != "running", "its end")["state"] == "finished"
    assert not target.exists() and not (cluster.directory / "pergola-pictures").exists()

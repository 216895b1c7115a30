"""A coordinator and three workers on hosts of their own, with keys, and a link that is cut in mid-run."""
import json
import secrets
import shutil
import signal
import subprocess

import pytest

from cluster import undisturbed
from harness import BINARY, WORKLOADS, environment, wait_for

PROGRAM = [WORKLOADS / "philosophers.gta", "-D", "n=8"]


def ip(*arguments):
    subprocess.run(["ip", *arguments], check=True, capture_output=True)


@pytest.fixture
def hosts():
    """Four namespaces. The first holds a bridge, and its address ends in 1; link i joins namespace i to it."""
    names = [f"pergola-{secrets.token_hex(4)}-{i}" for i in range(4)]
    if not shutil.which("ip"):
        pytest.skip("iproute2 is not installed")
    try:
        try:
            for name in names:
                ip("netns", "add", name)
            ip("-n", names[0], "link", "add", "lan", "type", "bridge")
        except subprocess.CalledProcessError as failure:
            pytest.skip(f"cannot make network namespaces: {failure.stderr.decode().strip()}")
        for i, name in enumerate(names):
            if i:
                ip("-n", names[0], "link", "add", f"link{i}", "type", "veth", "peer", "name", "lan", "netns", name)
                ip("-n", names[0], "link", "set", f"link{i}", "master", "lan", "up")
            ip("-n", name, "address", "add", f"192.0.2.{i + 1}/24", "dev", "lan")
            ip("-n", name, "link", "set", "lan", "up")
            ip("-n", name, "link", "set", "lo", "up")
        yield names
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], capture_output=True)


def test_a_link_is_cut_in_mid_run(cluster, hosts):
    def on(host):
        return ["ip", "netns", "exec", hosts[host]]

    def workers():
        done = subprocess.run([*on(0), BINARY, "status", "--json", "--connect", cluster.endpoint, *cluster.flags],
                              cwd=cluster.directory, env=environment(), capture_output=True, check=True)
        return json.loads(done.stdout)["workers"]

    cluster.pergola("keygen", "keys")
    cluster.endpoint, cluster.flags = "tcp://192.0.2.1:7470", ["--keys", "keys"]
    cluster.start_coordinator(prefix=on(0))
    crew = [cluster.worker(prefix=on(host)) for host in (1, 2, 3)]
    wait_for(lambda: len(workers()) == 3, "the workers")

    # Stopping the first worker holds the run up, with shards in its hands, until the link is cut.
    crew[0].signal(signal.SIGSTOP)
    client = cluster.submit(*PROGRAM, "--shard-size", 20, prefix=on(0))
    name = f":{crew[0].popen.pid}"
    wait_for(lambda: all(w["busy"] for w in workers() if w["name"].endswith(name)), "shards to reach the first worker")
    ip("-n", hosts[0], "link", "set", "link1", "down")
    crew[0].signal(signal.SIGCONT)
    assert client.finish() == undisturbed(*PROGRAM)
    cluster.coordinator.await_log(f"{name} lost")

    ip("-n", hosts[0], "link", "set", "link1", "up")
    cluster.coordinator.await_log(f"{name} joined", times=2)
    for worker in crew[1:]:
        worker.terminate()
    assert cluster.submit(*PROGRAM, prefix=on(0)).finish() == undisturbed(*PROGRAM)


def test_insecure_opens_an_address_without_keys(cluster, hosts):
    cluster.endpoint, cluster.flags = "tcp://192.0.2.1:7470", ["--insecure"]
    cluster.start_coordinator(prefix=["ip", "netns", "exec", hosts[0]])
    cluster.worker(prefix=["ip", "netns", "exec", hosts[1]])
    assert cluster.submit(prefix=["ip", "netns", "exec", hosts[2]]).finish() == undisturbed()

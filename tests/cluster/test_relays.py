"""Workers and clients behind `ssh -L` or a container's published port, which accept even while the far side is down."""
import select
import socket
import threading

import pytest

from cluster import MIXED, undisturbed
from harness import wait_for


class Tunnel:
    def __init__(self, endpoint):
        host, port = endpoint.removeprefix("tcp://").split(":")
        self.far, self.turned_away, self.open = (host, int(port)), 0, True
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.endpoint = f"tcp://127.0.0.1:{self.listener.getsockname()[1]}"
        self.partners = {}
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def accept(self):
        near = self.listener.accept()[0]
        try:
            far = socket.create_connection(self.far)
            self.partners |= {near: far, far: near}
        except OSError:
            self.turned_away += 1
            near.close()

    def forward(self, end):
        try:
            if data := end.recv(1 << 16):
                return self.partners[end].sendall(data)
        except OSError:
            pass
        self.partners.pop(self.partners[end]).close()
        self.partners.pop(end).close()

    def serve(self):
        while self.open:
            for end in select.select([self.listener, *self.partners], [], [], 0.05)[0]:
                if end is self.listener:
                    self.accept()
                elif end in self.partners:
                    self.forward(end)

    def close(self):
        self.open = False
        self.thread.join()
        for end in [self.listener, *self.partners]:
            end.close()


@pytest.mark.parametrize("keyed", [False, True])
def test_a_restart_behind_a_relay_is_no_refusal(cluster, keyed):
    if keyed:
        cluster.pergola("keygen", "keys")
        cluster.flags = ["--keys", "keys"]
    cluster.start_coordinator()
    cluster.relays.append(tunnel := Tunnel(cluster.endpoint))
    client = cluster.submit(MIXED, "--connect", tunnel.endpoint)
    client.await_log("waiting for workers")
    cluster.coordinator.kill()
    peers = [client, cluster.worker(endpoint=tunnel.endpoint)]
    wait_for(lambda: tunnel.turned_away > 30 or any(peer.popen.poll() for peer in peers), "many attempts")
    cluster.start_coordinator()
    assert [peer.log() for peer in peers if "refused" in peer.log()] == []
    assert client.finish() == undisturbed()

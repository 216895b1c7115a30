#!/usr/bin/env python3
"""Submit a program to a Pergola coordinator and print its results as JSON lines. It follows docs/protocol.md.

    client.py PROGRAM.gta [ENDPOINT [KEY_DIRECTORY]]
"""
import json
import secrets
import sys
from pathlib import Path
from typing import Any

import msgpack
import zmq

Reply = dict[str, Any]


class Refused(Exception):
    """The coordinator's `error` reply, or its silence."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Coordinator:
    def __init__(self, endpoint: str, keys: Path | None) -> None:
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        self.socket.linger = 0
        if keys:
            secret = (keys / "client.key").read_bytes().strip()
            self.socket.curve_secretkey = secret
            self.socket.curve_publickey = zmq.curve_public(secret)
            self.socket.curve_serverkey = (keys / "coordinator.pub").read_bytes().strip()
        self.socket.connect(endpoint)
        self.last_id = 0

    def ask(self, kind: str, **keys: object) -> Reply:
        """Every request is safe to repeat, so silence is answered by asking again."""
        self.last_id += 1
        request = msgpack.packb({"type": kind, "protocol": 1, "id": self.last_id, **keys})
        for _ in range(30):
            if self.socket.poll(0, zmq.POLLOUT):
                self.socket.send(request)
            while self.socket.poll(2000):
                reply: Reply = msgpack.unpackb(self.socket.recv())
                if reply.get("id") != self.last_id or reply["type"] == "busy":
                    continue
                if reply["type"] == "error":
                    raise Refused(reply["status"], reply.get("report", reply["error"]))
                return reply
        raise Refused(3, "the coordinator does not answer")


def run(coordinator: Coordinator, program: Path) -> None:
    run_id = coordinator.ask("submit", token=secrets.token_hex(16), name=program.name,
                             program=program.read_bytes())["run"]
    seen = 0
    while True:
        reply = coordinator.ask("poll", run=run_id, **{"from": seen})
        seen += len(reply["events"])
        for event in reply["events"]:
            if "json" in event:
                print(json.dumps(event["json"]))
        if not reply["more"]:
            break
    if reply["run"]["state"] != "finished":
        raise Refused(reply["run"]["status"], reply["run"]["message"])


def main(program: str, endpoint: str = "tcp://127.0.0.1:7470", keys: str | None = None) -> int:
    try:
        run(Coordinator(endpoint, Path(keys) if keys else None), Path(program))
    except Refused as refusal:
        print(refusal, file=sys.stderr)
        return refusal.status
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 4 else __doc__)

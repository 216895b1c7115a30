"""The client commands, against a real coordinator and against one that misbehaves."""
import signal
import threading

import msgpack
import pytest
import zmq

from background import ENDLESS, Coordinator
from harness import FERRYMAN, Process, json_lines, wait_for


@pytest.fixture
def connect(pergola):
    """The flags for a coordinator that has a worker."""
    with Coordinator(pergola) as coordinator, Process(pergola, "worker", *coordinator.connect) as worker:
        yield coordinator.connect
        assert (worker.end(signal.SIGTERM), coordinator.end(signal.SIGTERM)) == (0, 0)


def state(pergola, connect):
    return pergola.json("status", 1, *connect)[0]["runs"][0]["state"]


def test_submit_and_wait_print_what_run_prints(pergola, connect):
    here = pergola.json("run", FERRYMAN, "--graphs")
    assert pergola.json("submit", FERRYMAN, "--graphs", *connect) == here
    assert pergola("submit", FERRYMAN, "--detach", *connect).stdout == "2\n"
    assert pergola.json("submit", FERRYMAN, "--detach", *connect) == [{"run": 3}]
    assert pergola.json("wait", 3, "--graphs", env={"PERGOLA_CONNECT": connect[1]}) == here
    assert set(pergola.json("status", *connect)[0]) == {"runs", "workers", "store", "coordinator"}
    listing = pergola("status", *connect).stdout
    assert "finished" in listing and "THREADS" in listing
    assert "already finished" in pergola("cancel", 1, *connect).stdout
    assert "9" in pergola("wait", 9, *connect, status=2).stderr


def test_ctrl_c_cancels_under_submit_and_resume_but_not_under_wait(pergola, connect):
    pergola.write("p.gta", ENDLESS)

    def interrupt(*command):
        with Process(pergola, *command, *connect) as client:
            client.await_output("line 3")
            assert client.end(signal.SIGINT) == 130
            return client.err.read_text(), state(pergola, connect)

    for command in ["submit", "p.gta"], ["resume"]:
        said, now = interrupt(*command)
        assert f"pergola resume 1 --connect {connect[1]}" in said and now == "stopped"
    assert pergola("resume", "--detach", *connect).stdout == "1\n"
    said, now = interrupt("wait", 1)
    assert "pergola cancel 1" in said and now == "running"
    assert pergola.json("cancel", 1, *connect)[0]["state"] == "stopped"
    assert "pergola resume 1" in pergola("wait", 1, *connect, status=4).stderr


def test_a_run_without_workers_says_so_and_waits(pergola):
    with Coordinator(pergola) as coordinator, Process(pergola, "submit", FERRYMAN, *coordinator.connect) as client:
        client.await_log("waiting for workers")
        assert "waiting for workers" in pergola("status", *coordinator.connect).stdout
        with Process(pergola, "worker", *coordinator.connect):
            assert client.end() == 0
        assert client.err.read_text().count("waiting for workers") == 1


def test_keys_from_the_environment(pergola):
    pergola("keygen", "keys")
    with Coordinator(pergola, "--keys", "keys") as coordinator:
        assert "no workers" in pergola("status", *coordinator.connect, env={"PERGOLA_KEYS": "keys"}).stdout


class Impostor:
    """Answers each request with what the function gives for it; None is silence."""

    def __init__(self, answer):
        self.answer, self.ending = answer, threading.Event()
        self.socket = zmq.Context.instance().socket(zmq.ROUTER)
        self.connect = ["--connect", f"tcp://127.0.0.1:{self.socket.bind_to_random_port('tcp://127.0.0.1')}"]
        self.thread = threading.Thread(target=self.serve)

    def serve(self):
        while not self.ending.is_set():
            if self.socket.poll(20):
                peer, frame = self.socket.recv_multipart()
                request = msgpack.unpackb(frame)
                if (reply := self.answer(request)) is not None:
                    reply = {"type": "reply", "protocol": 1, "id": request["id"], **reply}
                    self.socket.send_multipart([peer, msgpack.packb(reply)])

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.ending.set()
        self.thread.join()
        self.socket.close(0)


def finished(*events):
    return {"events": list(events), "more": False, "run": {"id": 1, "state": "finished"}}


@pytest.mark.parametrize("command", [["submit", "p.gta"], ["wait", 1]])
def test_a_coordinator_cannot_choose_a_file_to_write(pergola, command):
    program = pergola.write("p.gta", '(harvest (newgrape) "named.json")').read_text()
    answers = {
        "submit": {"run": 1},
        "submission": {"submission": msgpack.packb({"type": "submit", "name": "p.gta", "program": program})},
        "poll": finished({"event": "harvest", "file": "other.json", "graph": 1})}
    with Impostor(lambda request: answers.get(request["type"], {})) as impostor:
        assert "refusing to write `other.json`" in pergola(*command, *impostor.connect, status=3).stderr
    assert not list(pergola.directory.glob("*.json"))


@pytest.mark.parametrize("command", ["gc", "verify"])
def test_a_coordinator_that_is_busy_with_upkeep_is_not_taken_for_absent(pergola, command):
    with Impostor(lambda request: {} if request["type"] == "status" else None) as impostor:
        with Process(pergola, command, *impostor.connect) as client:
            client.await_log("waiting up to 120 s")


def test_a_lost_submission_is_repeated_and_a_silent_coordinator_is_waited_for(pergola):
    tokens, back = [], threading.Event()

    def answer(request):
        if request["type"] == "status":
            return {}
        if request["type"] == "submit":
            tokens.append(request["token"])
            return {"run": 1} if len(tokens) > 1 else None
        return finished({"event": "result", "json": {"line": 1, "value": 5}}) if back.is_set() else None

    pergola.write("p.gta", "5")
    with Impostor(answer) as impostor, Process(pergola, "submit", "p.gta", "--json", *impostor.connect) as client:
        client.await_log("lost contact.*waiting up to 120 s")
        back.set()
        assert client.end() == 0
        assert json_lines(client.out.read_text()) == [{"line": 1, "value": 5}]
    assert len(tokens) >= 2 and len(set(tokens)) == 1


def test_nothing_is_submitted_to_a_coordinator_that_has_not_answered(pergola):
    asked = []
    with Impostor(lambda request: asked.append(request["type"])) as impostor:
        with Process(pergola, "submit", FERRYMAN, *impostor.connect) as client:
            wait_for(lambda: asked, "a request")
            assert client.end(signal.SIGINT) == 130
    assert set(asked) == {"status"}


def test_ctrl_c_cancels_a_run_that_was_not_yet_acknowledged(pergola):
    asked = []

    def answer(request):
        asked.append(request["type"])
        if request["type"] == "submit":
            return {"run": 5} if asked.count("submit") > 1 else None
        return {"run": {"state": "stopped" if "cancel" in asked else "running"}, "more": True}

    with Impostor(answer) as impostor, Process(pergola, "submit", FERRYMAN, *impostor.connect) as client:
        wait_for(lambda: "submit" in asked, "the submission")
        assert client.end(signal.SIGINT) == 130
        client.await_log("pergola resume 5")
    assert asked[-1] == "cancel"


def test_a_backup_that_breaks_off_leaves_nothing(pergola):
    def answer(request):
        if request.get("offset"):
            return {"type": "error", "status": 3, "error": "no such snapshot"}
        return {"snapshot": 7, "size": 100, "data": b"half" * 10}

    with Impostor(answer) as impostor:
        assert "no such snapshot" in pergola("backup", "copy", *impostor.connect, status=3).stderr
    assert not (pergola.directory / "copy").exists()


def test_verify_computes_the_certificates_again(pergola):
    """A coordinator's own checks cannot see a certificate that is wrong but intact, so one is changed on the way."""
    pergola("run", FERRYMAN, "--store", "served")
    with Coordinator(pergola) as coordinator, zmq.Context.instance().socket(zmq.DEALER) as real:
        real.connect(coordinator.connect[1])

        def answer(request):
            real.send(msgpack.packb(request))
            reply = msgpack.unpackb(real.recv())
            reply["certificates"] = [b"\x01" * len(block) for block in reply.get("certificates", [])]
            return reply

        with Impostor(answer) as impostor:
            assert "certificate" in pergola("verify", *impostor.connect, status=3).stderr
        assert pergola.json("verify", *coordinator.connect)[0]["certificates"] > 0

"""A cluster of real processes over TCP, and a relay that can misbehave between a worker and its coordinator."""
import functools
import io
import secrets
import signal
import tempfile
import threading
from pathlib import Path

import msgpack
import zmq

from harness import Pergola, Process, json_lines, wait_for

MIXED = Path(__file__).with_name("mixed.gta")
ENDLESS = """(rule start [] (create (node :C {:n 0})))
(rule count-up [] (read (node c:C)) (set c {:n "c.n + 1"}))
(-> (newgrape) start (->* count-up))"""
# 200^5 ways to bind, none of which matches, and no way to know that early.
HUGE_MATCH = """(rule add [] (create (node :V)))
(rule never [] (read (node a) (node b) (node c) (node d) (node e)
                     (condition "id(a) + id(b) + id(c) + id(d) + id(e) < 0")))
(-> (newgrape) (->n* 200 add) never)"""


@functools.cache
def undisturbed(program=MIXED, *flags):
    with tempfile.TemporaryDirectory() as directory:
        return Pergola(Path(directory)).json("run", program, "--temp", "--graphs", "--workers", 1, *flags)


def private_loopback():
    """An address of its own lets a coordinator come back on the same port while other tests run."""
    return "127." + ".".join(str(1 + secrets.randbelow(250)) for _ in range(3))


class Cluster:
    def __init__(self, directory):
        self.directory = directory
        self.pergola = Pergola(directory)
        self.endpoint = f"tcp://{private_loopback()}:7470"
        self.flags = []  # for every process
        self.processes, self.relays, self.peers = [], [], []
        self.coordinator = None

    def start(self, *arguments, **options):
        self.processes.append(Process(self.pergola, *arguments, **options))
        return self.processes[-1]

    def start_coordinator(self, *flags, **options):
        self.coordinator = self.start("coordinator", "--store", "store", "--listen", self.endpoint, *self.flags, *flags,
                                      **options)
        self.coordinator.await_log("listening on")
        return self.coordinator

    def worker(self, threads=1, endpoint=None, **options):
        endpoint = endpoint or self.endpoint
        return self.start("worker", "--connect", endpoint, "--threads", threads, *self.flags, **options)

    def submit(self, program=MIXED, *flags, **options):
        if not isinstance(program, Path):
            program = self.pergola.write(f"program-{len(self.processes)}.gta", program)
        return self.start("submit", program, "--connect", self.endpoint, "--json", "--graphs", *self.flags, *flags,
                          **options)

    def ask(self, *arguments, **options):
        return self.pergola(*arguments, "--connect", self.endpoint, *self.flags, **options)

    def json(self, *arguments, **options):
        return json_lines(self.ask(*arguments, "--json", **options).stdout)

    def status(self):
        return self.json("status")[0]

    def stored(self):
        """The status as a reader of the store sees it, without asking the coordinator."""
        return self.pergola.json("status", "--store", "store")[0]

    def await_run(self, run, condition, what):
        return wait_for(lambda: [r for r in self.status()["runs"] if r["id"] == run and condition(r)], what)[0]

    def await_workers(self, condition, what):
        wait_for(lambda: condition(self.status()["workers"]), what)

    def relay(self, **hooks):
        self.relays.append(Relay(self.endpoint, **hooks))
        return self.relays[-1]

    def peer(self, **options):
        self.peers.append(Peer(self.endpoint, **options))
        return self.peers[-1]

    def close(self):
        """Whatever still runs must end cleanly, which is also when the sanitizers look for leaks."""
        for closable in self.relays + self.peers:
            closable.close()
        services = [p for p in self.processes if p.popen.poll() is None and p.out.name.startswith(("work", "coord"))]
        try:
            for process in services:
                process.signal(signal.SIGCONT)
                process.signal(signal.SIGTERM)
            for process in services:
                # One that had only just started may not have set up its signals yet.
                assert process.popen.wait(60) in (0, -signal.SIGTERM), process.log()
        finally:
            for process in self.processes:
                process.kill()
        for process in self.processes:
            assert "Sanitizer" not in process.log() and "runtime error" not in process.log(), process.log()


class Peer:
    """Speaks to the coordinator directly."""

    def __init__(self, endpoint, keys=None):
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        self.socket.linger = 0
        if keys:
            secret, server = (path.read_bytes().strip() for path in keys)
            self.socket.curve_secretkey, self.socket.curve_publickey = secret, zmq.curve_public(secret)
            self.socket.curve_serverkey = server
        self.socket.connect(endpoint)

    def send(self, kind, **keys):
        self.socket.send(msgpack.packb({"type": kind, "protocol": 1, **keys}))

    def receive(self):
        while True:
            assert self.socket.poll(30000), "no reply"
            reply = msgpack.unpackb(self.socket.recv())
            if reply["type"] not in ("busy", "beat"):
                return reply

    def ask(self, kind, **keys):
        self.send(kind, **keys)
        return self.receive()

    def close(self):
        self.socket.close()


def messages_in(frame):
    return list(msgpack.Unpacker(io.BytesIO(frame), max_buffer_size=len(frame)))


def unchanged(message):
    return [message]


def in_place_of(message, other):
    """The other message under this one's numbers, so that the session sees no gap."""
    return other | {key: message[key] for key in ("protocol", "session", "sequence")}


class Relay:
    """Workers connect to `endpoint`. `up` and `down` turn each message into the list of those to pass on."""

    def __init__(self, coordinator, up=unchanged, down=unchanged):
        self.up, self.down, self.coordinator = up, down, coordinator
        self.front = zmq.Context.instance().socket(zmq.ROUTER)
        self.front.linger = 0
        self.front.bind("tcp://127.0.0.1:0")
        self.endpoint = self.front.last_endpoint.decode()
        self.closing = threading.Event()
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def serve(self):
        backs, poller = {}, zmq.Poller()
        poller.register(self.front, zmq.POLLIN)
        while not self.closing.is_set():
            ready = dict(poller.poll(50))
            if self.front in ready:
                route, frame = self.front.recv_multipart()
                if route not in backs:
                    backs[route] = Peer(self.coordinator).socket
                    poller.register(backs[route], zmq.POLLIN)
                for message in self.up(msgpack.unpackb(frame)):
                    if backs[route].poll(0, zmq.POLLOUT):
                        backs[route].send(message if isinstance(message, bytes) else msgpack.packb(message))
            for route, back in backs.items():
                if back in ready:
                    passed = [msgpack.packb(new) for old in messages_in(back.recv()) for new in self.down(old)]
                    if passed:
                        self.front.send_multipart([route, b"".join(passed)])
        for socket in [self.front, *backs.values()]:
            socket.close()

    def close(self):
        self.closing.set()
        self.thread.join()


class Withhold:
    """A hook for answers. From the nth that `chosen` accepts, the worker seems to be busy for ever: it only beats."""

    def __init__(self, nth, chosen=lambda answer: True):
        self.left, self.chosen, self.reached = nth, chosen, threading.Event()

    def __call__(self, message):
        if message["type"] == "answer" and self.left and self.chosen(message):
            self.left -= 1
        if message["type"] != "answer" or self.left:
            return [message]
        self.reached.set()
        return [in_place_of(message, {"type": "beat"})]

    def wait(self):
        assert self.reached.wait(60), "the run never got that far"


def is_offer(answer):
    return "certificates" in answer and "derived" in answer


def is_second_answer(answer):
    return "second" in answer

"""Runs a program on a new coordinator and one worker process, over TCP."""
import json
import re
import time
from dataclasses import dataclass
from typing import Any

from .processes import Process, run
from .programs import Program
from .runner import Runner, checked_line


@dataclass(frozen=True)
class Hosts:
    """Where the processes run. The client is beside the coordinator."""
    address: str = "127.0.0.1"
    on_coordinator: tuple[str, ...] = ()  # what goes before a command to run it there
    on_worker: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    sampled: bool = False  # ask for the status all along, which takes a little of a core


@dataclass(frozen=True)
class Sample:
    time: float
    worker_cpu: float
    members: int  # of the step in hand


@dataclass(frozen=True)
class ClusterRun:
    seconds: float
    derived: int
    worker_cpu: float
    wire_bytes: int  # of messages, in both directions
    samples: list[Sample]


def await_endpoint(coordinator: Process) -> str:
    def endpoints() -> list[str]:
        return re.findall(r"tcp://[\d.]+:[1-9]\d*(?=\D)", coordinator.output() + coordinator.errors())

    coordinator.wait_until(endpoints, "the coordinator to listen")
    return endpoints()[0]


def run_once(runner: Runner, program: Program, threads: int, hosts: Hosts) -> ClusterRun:
    here = [*hosts.on_coordinator, str(runner.binary)]
    listen = ["--store", str(runner.new_store()), "--listen", f"tcp://{hosts.address}:0", *hosts.flags]
    with Process([*here, "coordinator", *listen]) as coordinator:
        connect = ["--connect", await_endpoint(coordinator), *hosts.flags]

        def status() -> Any:
            return json.loads(run([*here, "status", "--json", *connect])[0])

        with Process([*hosts.on_worker, runner.binary, "worker", "--threads", str(threads), *connect]) as worker:
            worker.wait_until(lambda: sum(w["threads"] for w in status()["workers"]) == threads, "the worker to join")
            before = status()["coordinator"]
            samples = []
            with Process([*here, "submit", *program.arguments(), *connect]) as submit:
                while hosts.sampled and submit.runs_after(0.1):
                    members = sum(r.get("progress", {}).get("members", 0) for r in status()["runs"])
                    samples.append(Sample(time.monotonic(), worker.cpu_seconds(), members))
                client, output = submit.finish(), submit.output()
            after = status()["coordinator"]
            worker_cpu = worker.terminate().cpu_seconds
    wire_bytes = sum(after[key] - before[key] for key in ("bytes_in", "bytes_out"))
    return ClusterRun(client.seconds, checked_line(program, output)["derived"], worker_cpu, wire_bytes, samples)


def median_run(runner: Runner, program: Program, threads: int, hosts: Hosts) -> ClusterRun:
    """The run whose time is the median, so that its figures belong together."""
    runs = sorted((run_once(runner, program, threads, hosts) for _ in range(runner.repeats)), key=lambda r: r.seconds)
    return runs[len(runs) // 2]

"""Two network namespaces, joined by nothing but a link with a delay.

The link is VDE's wirefilter between two tap devices, since not every kernel has netem.
"""
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .cluster import Hosts
from .processes import Failure, Process, missing_tools, run

NEAR_ADDRESS, FAR_ADDRESS = "10.77.0.1", "10.77.0.2"

# Nothing listens on the port, so a refusal comes back after one round trip.
TIME_ROUND_TRIP = f"""
import errno, socket, statistics, time
def once():
    with socket.socket() as probe:
        probe.settimeout(5)
        start = time.monotonic()
        assert probe.connect_ex(("{NEAR_ADDRESS}", 9)) == errno.ECONNREFUSED, "the link carries nothing"
        return time.monotonic() - start
print(statistics.median(once() for _ in range(9)))
"""


@contextmanager
def namespace(role: str) -> Iterator[str]:
    name = f"pergola-bench-{os.getpid()}-{role}"
    run(["ip", "netns", "add", name])
    try:
        run(["ip", "-n", name, "link", "set", "lo", "up"])
        yield name
    finally:
        run(["ip", "netns", "delete", name])


def obstacle() -> str | None:
    """Why no such link can be made here, if so."""
    if reason := missing_tools({"ip": "iproute2", "vde_switch": "vde-switch", "wirefilter": "vde-wirefilter"}):
        return reason
    try:
        with namespace("trial") as name:
            run(["ip", "-n", name, "tuntap", "add", "trial", "mode", "tap"])
    except Failure as failure:
        return f"cannot make a network namespace with a tap device, which needs root: {str(failure).splitlines()[-1]}"
    return None


@contextmanager
def delayed_link(milliseconds: int) -> Iterator[Hosts]:
    """The delay holds in each direction."""
    with ExitStack() as stack:
        near, far = stack.enter_context(namespace("near")), stack.enter_context(namespace("far"))
        in_near, in_far = ("ip", "netns", "exec", near), ("ip", "netns", "exec", far)
        for name, address in (near, NEAR_ADDRESS), (far, FAR_ADDRESS):
            run(["ip", "-n", name, "tuntap", "add", "wire", "mode", "tap"])
            run(["ip", "-n", name, "address", "add", f"{address}/24", "dev", "wire"])
            run(["ip", "-n", name, "link", "set", "wire", "up"])
        hub = Path(stack.enter_context(TemporaryDirectory())) / "hub"
        switch = stack.enter_context(Process([*in_near, "vde_switch", "--hub", "--tap", "wire", "--sock", hub]))
        switch.wait_until((hub / "ctl").exists, "the hub")
        wirefilter = ["wirefilter", "-v", f"{hub}:tap://wire", "-d", str(milliseconds)]
        relay = stack.enter_context(Process([*in_far, *wirefilter]))
        relay.wait_until(lambda: "LOWER_UP" in run(["ip", "-n", far, "link", "show", "wire"])[0], "the link")
        # Only the benchmark's own processes can reach these addresses, so they need no keys.
        yield Hosts(NEAR_ADDRESS, in_near, in_far, ("--insecure",))


def round_trip_seconds(hosts: Hosts) -> float:
    return float(run([*hosts.on_worker, sys.executable, "-c", TIME_ROUND_TRIP])[0])

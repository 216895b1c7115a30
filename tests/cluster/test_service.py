"""The coordinator, its workers and its clients, when nothing goes wrong."""
import re
import subprocess
import sys

from cluster import ENDLESS, HUGE_MATCH, MIXED, Withhold, undisturbed
from harness import FERRYMAN, ROOT, WORKLOADS, json_lines, wait_for


def test_processes_start_in_any_order(cluster):
    client = cluster.submit()
    cluster.worker(threads=2)
    cluster.start_coordinator()
    assert client.finish() == undisturbed()


def test_a_run_waits_for_workers_and_says_so(cluster):
    cluster.start_coordinator()
    client = cluster.submit()
    client.await_log("waiting for (a )?worker")
    assert cluster.status()["runs"][0]["progress"]["workers"] == 0
    cluster.worker()
    assert client.finish() == undisturbed()


def test_no_coordinator(cluster):
    assert "cannot reach" in cluster.ask("submit", FERRYMAN, status=3).stderr


def test_the_result_depends_on_neither_workers_nor_shards_nor_memory(cluster):
    cluster.start_coordinator("--memory", "1M")
    for threads, flags in (1, []), (2, ["--shard-size", 1]), (3, ["--shard-size", 7, "--plain"]):
        cluster.worker(threads)
        assert cluster.submit(MIXED, *flags).finish() == undisturbed()


def test_workers_join_and_leave_in_mid_run(cluster):
    cluster.start_coordinator()
    stall = Withhold(40)
    first = cluster.worker(endpoint=cluster.relay(up=stall).endpoint)
    client = cluster.submit(MIXED, "--shard-size", 2)
    stall.wait()
    first.terminate()
    cluster.coordinator.await_log("worker .* left")
    cluster.worker()
    assert client.finish() == undisturbed()


def test_detach_wait_and_status(cluster):
    cluster.start_coordinator()
    run = int(cluster.ask("submit", MIXED, "--detach").stdout)
    cluster.worker(threads=2)
    for _ in range(2):
        assert cluster.json("wait", run, "--graphs") == undisturbed()
    cluster.await_workers(lambda workers: [worker["threads"] for worker in workers] == [2], "both threads")
    status = cluster.status()
    assert [(r["id"], r["state"], r["status"]) for r in status["runs"]] == [(run, "finished", 0)]
    assert status["workers"][0]["derived"] == status["runs"][0]["derived"] > 0
    assert status["store"]["graphs"] == status["runs"][0]["graphs"] and status["store"]["bytes"] > 0
    assert "finished" in cluster.ask("status").stdout
    assert "no run 99" in cluster.ask("wait", 99, status=2).stderr
    for event in "listening on", "worker .* joined with 2 threads", "run 1 submitted", "run 1 finished":
        assert len(re.findall(event, cluster.coordinator.log())) == 1


def test_a_small_run_is_not_stuck_behind_huge_ones(cluster):
    cluster.start_coordinator()
    cluster.worker(threads=2)
    cluster.submit(WORKLOADS / "simple-graphs.gta", "-D", "n=12")
    cluster.await_run(1, lambda run: run["graphs"] > 1000, "a wide step")
    cluster.submit(HUGE_MATCH)
    cluster.await_run(2, lambda run: run["progress"]["name"] == "never", "the huge match")
    assert cluster.submit().finish() == undisturbed()
    assert [run["state"] for run in cluster.status()["runs"]] == ["running", "running", "finished"]


def test_runs_do_not_see_each_other_in_dist(cluster):
    cluster.start_coordinator()
    clients = [cluster.submit(WORKLOADS / "hanoi.gta", "-D", "n=5") for _ in range(4)]
    wait_for(lambda: len(cluster.status()["runs"]) == 4, "all submissions")
    cluster.worker(threads=2)
    for client in clients:
        assert client.finish() == undisturbed(WORKLOADS / "hanoi.gta", "-D", "n=5")


def test_a_worker_that_lacks_the_parent_of_a_large_graph_fetches_it(cluster):
    cluster.start_coordinator()
    stall, misses = Withhold(400), []
    first = cluster.worker(endpoint=cluster.relay(up=stall).endpoint)
    client = cluster.submit(WORKLOADS / "chain.gta", "-D", "n=600", "--plain")  # so that each step is a shard
    stall.wait()
    first.terminate()
    cluster.worker(endpoint=cluster.relay(up=lambda m: misses.extend([m] if m.get("missed") else []) or [m]).endpoint)
    assert client.finish() == undisturbed(WORKLOADS / "chain.gta", "-D", "n=600")
    assert len(misses) == 1


def test_a_repeated_submission_runs_once(cluster):
    cluster.start_coordinator()
    submission = {"id": 1, "token": "once", "program": ENDLESS}
    assert cluster.peer().ask("submit", **submission)["run"] == 1
    cluster.coordinator.kill()
    cluster.start_coordinator()
    assert cluster.peer().ask("submit", **submission)["run"] == 1
    assert len(cluster.status()["runs"]) == 1


def test_a_coordinator_refuses_deleteall(cluster):
    cluster.start_coordinator()
    results = cluster.submit('(commit (newgrape) "kept") (deleteall)').finish(status=1)
    assert "refuses deleteall" in results[-1]["error"]
    assert "kept" in cluster.ask("tags").stdout


def test_a_second_writer_is_told_who_holds_the_store(cluster):
    holder = cluster.start_coordinator()
    refusal = cluster.pergola("run", FERRYMAN, "--store", "store", status=3).stderr
    assert "pergola coordinator" in refusal and str(holder.popen.pid) in refusal
    cluster.worker()
    cluster.submit(ENDLESS)
    wait_for(lambda: cluster.stored()["store"]["graphs"] > 10, "a reader to see it")
    holder.kill()
    assert cluster.stored()["runs"][0]["state"] == "interrupted"
    cluster.pergola("run", FERRYMAN, "--store", "store")


def test_the_python_client(cluster):
    cluster.pergola("keygen", "keys")
    cluster.flags = ["--keys", "keys"]
    cluster.start_coordinator()
    cluster.worker()

    def client(program):
        return subprocess.run([sys.executable, ROOT / "examples/client.py", program, cluster.endpoint, "keys"],
                              cwd=cluster.directory, capture_output=True, text=True, timeout=120)

    done = client(FERRYMAN)
    assert (done.returncode, json_lines(done.stdout)) == (0, cluster.pergola.json("run", FERRYMAN, "--temp"))
    refused = client(cluster.pergola.write("bad.gta", "(-> (newgrape) missing)"))
    assert refused.returncode == 2 and "bad.gta:1:16" in refused.stderr

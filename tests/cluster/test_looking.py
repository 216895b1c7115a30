"""Looking at a run through its coordinator, and in its store, while it goes on and after a crash."""
from cluster import ENDLESS


def test_a_run_in_progress_reads_the_same_both_ways_and_never_as_finished(cluster):
    coordinator = cluster.start_coordinator()
    cluster.worker()
    start, count_up, loop = ENDLESS.split("\n")
    cluster.submit("\n".join([start, count_up, "(-> (newgrape) start count-up count-up)", loop]))
    cluster.await_run(1, lambda run: run["events"], "the first result")
    for command in ("show", "trace", "history"):
        remote = cluster.ask(command).stdout
        assert remote.startswith("UNFINISHED: run 1 is still running\nrun 1, line 3 of ")
        assert cluster.pergola(command, "--store", "store").stdout == remote
    assert "<title>[running] " in cluster.ask("report").stdout

    coordinator.kill()
    text = cluster.pergola("show", "--store", "store").stdout
    assert text.startswith("UNFINISHED: run 1 was interrupted") and "n0 C {n: 2}" in text

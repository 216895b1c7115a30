"""A notebook's cells are runs that build on each other, and are replayed when their names are no longer in memory."""
import pytest

from harness import wait_for

RULE = "(rule a [] (create (node :A)))"


class Notebook:
    def __init__(self, cluster):
        self.cluster, self.last = cluster, 0

    def start(self, program, **limits):
        self.peer = self.cluster.peer()
        self.last = self.peer.ask("submit", program=program, notebook=True, after=self.last, **limits)["run"]

    def poll(self, condition):
        return wait_for(lambda: condition(reply := self.peer.ask("poll", run=self.last)) and reply, "the cell")

    def run(self, program, state="finished", **limits):
        """The sizes of the elements of each grape that the cell gives."""
        self.start(program, **limits)
        reply = self.poll(lambda reply: not reply["more"])
        assert reply["run"]["state"] == state, reply
        return [event["json"]["steps"] for event in reply["events"] if "grape" in event]

    def restart(self):
        self.cluster.coordinator.kill()
        self.cluster.start_coordinator()


@pytest.fixture
def notebook(cluster):
    cluster.start_coordinator()
    cluster.worker()
    return Notebook(cluster)


def test_a_notebook_goes_on_after_a_restart(cluster, notebook):
    notebook.run(RULE + "(def two (-> (newgrape) a a)) (expect {:graphs 9} two)", "failed")
    cluster.ask("gc")
    notebook.restart()
    assert notebook.run("(a two)") == [[1, 1, 1, 1]]


def test_a_stopped_cell_is_replayed_only_up_to_the_form_that_was_stopped(cluster, notebook):
    notebook.start(RULE + "(def x (-> (newgrape) a)) x (def x (-> x (->n* 1000000000000 cut)))")
    notebook.poll(lambda reply: any("grape" in event for event in reply["events"]))
    cluster.ask("cancel", notebook.last)
    notebook.restart()
    assert notebook.run("(a x)") == [[1, 1, 1]]


def test_a_stopped_cell_stays_as_later_cells_found_it(cluster, notebook):
    notebook.run(RULE + "(def x (newgrape)) (def x (-> x a a a))", "stopped", max_graphs=2)
    notebook.run("(def y (a x))")
    refusal = cluster.ask("resume", 1, status=None)
    notebook.restart()
    assert notebook.run("x y") == [[1], [1, 1]]
    assert refusal.returncode == 2 and "later cells" in refusal.stderr
    assert "no unfinished run" in cluster.ask("resume", status=2).stderr


def test_a_stopped_cell_is_freed_with_its_notebook(cluster, notebook):
    notebook.run(RULE + "(-> (newgrape) a a a)", "stopped", max_graphs=2)
    notebook.run("(+ 1 2)")
    assert cluster.json("gc")[0]["graphs"] == 0
    notebook.peer.ask("close", run=notebook.last)
    assert cluster.json("gc")[0]["graphs"] == 2


def test_rollback_spares_what_a_finished_run_took_from_a_tag(cluster, notebook):
    notebook.run(RULE + '(count (commit (-> (newgrape) a a) "lent")) (newgrape)')
    result = cluster.submit('(grape "lent")').finish()
    notebook.run('(uncommit "lent") (rollback)')
    cluster.ask("verify")
    assert cluster.json("wait", 2, "--graphs") == result

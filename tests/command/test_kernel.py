"""The Jupyter kernel, driven by Jupyter's own client."""
import json
import signal
import xml.etree.ElementTree as ElementTree
from contextlib import contextmanager

import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_client.session import Session

from background import COUNTER, ENDLESS, ENDLESS_FORM, Coordinator
from harness import Process, environment, wait_for


class Notebook:
    def __init__(self, manager):
        self.manager, self.client = manager, manager.client()

    def run(self, code, watch=None):
        """The reply, and the outputs as (type, content)."""
        outputs = []

        def collect(message):
            if message["msg_type"] not in ("status", "execute_input"):
                outputs.append((message["msg_type"], message["content"]))
                if watch:
                    watch(message)

        return self.client.execute_interactive(code, output_hook=collect, timeout=60)["content"], outputs

    def shown(self, code, kind="text/plain"):
        reply, outputs = self.run(code)
        assert reply["status"] == "ok", reply
        return [content["data"][kind] for _, content in outputs
                if kind in content.get("data", {}) and "transient" not in content]


@contextmanager
def kernel(pergola, **env):
    pergola("kernel", "--install", "--prefix", "prefix")
    kernels = KernelSpecManager(kernel_dirs=[str(pergola.directory / "prefix/share/jupyter/kernels")])
    manager = KernelManager(kernel_name="pergola", kernel_spec_manager=kernels, transport="ipc", shutdown_wait_time=60,
                            ip=str(pergola.directory / "k"), connection_file=str(pergola.directory / "kernel.json"))
    manager.start_kernel(cwd=pergola.directory, env=environment(**env))
    process, notebook = manager.provisioner.process, Notebook(manager)
    try:
        notebook.client.start_channels()
        notebook.client.wait_for_ready(60)
        yield notebook
    finally:
        notebook.client.stop_channels()
        manager.shutdown_kernel()
    assert process.returncode == 0


@pytest.fixture
def notebook(pergola):
    with kernel(pergola) as started:
        yield started


def test_a_space_and_its_counterexample(notebook):
    notebook.run("""(rule lamp [] (create (node :Lamp {:on false :note "'<b>'"})))
                    (rule flip [] (read (node l:Lamp)) (set l {:on "not l.on"}))""")
    counts, caption = notebook.shown("(-> (newgrape) lamp (explore flip))")
    assert counts.startswith("2 states, 2 transitions, 0 deadlocks") and caption == "state space"
    steps, picture = notebook.shown("(holds _ (AF deadlock))", "text/html")
    stem, loop = steps.split("the loop begins here")
    assert (stem.count("<details>"), loop.count("<details>")) == (1, 2) and "&lt;b&gt;" in loop and "<img" in picture


def test_pictures_summaries_and_tables(notebook):
    picture, = notebook.shown('(rule r [] (create (node :A {:text "\'<script>$x$\'"})))', "image/svg+xml")
    assert any("<script>" in text for text in ElementTree.fromstring(picture).itertext())
    assert notebook.shown("(-> (newgrape) r r)")[0].startswith("1 graph (2 derived")
    assert len(notebook.shown("_", "image/svg+xml")) == 1
    _, table = notebook.shown("(query q? [] (node a:A)) (q? _)", "text/html")
    assert table.count("&lt;script&gt;") == 2 and "<script>" not in table
    assert notebook.run('(println "hello")')[1] == [("stream", {"name": "stdout", "text": "hello\n"})]


def test_an_error_points_into_the_cell_and_stops_the_cells_behind_it(notebook):
    notebook.run("(def a 1)")
    reply, ((kind, error),) = notebook.run("a\n  (+ a missing)")
    assert (reply["status"], kind) == ("error", "error")
    assert error["traceback"][0].startswith("In[2]:2:8:")
    assert error["traceback"][2].index("^") == error["traceback"][1].index("missing")

    notebook.client.execute(COUNTER + "(expect {:graphs 0} (-> (newgrape) start (->n* 2000 tick)))")
    notebook.client.execute("(def a 2)")
    assert [notebook.client.get_shell_msg(timeout=60)["content"]["status"] for _ in "ab"] == ["error", "aborted"]
    assert notebook.shown("a") == ["1"]


def test_completion_counts_in_code_points(notebook):
    notebook.run("(def größe 1)")
    code = '"🍇" (+ grö 1)'
    reply = notebook.client.complete(code, code.index(" 1"), reply=True, timeout=60)["content"]
    assert (reply["matches"], code[reply["cursor_start"]:reply["cursor_end"]]) == (["größe"], "grö")
    for code, status in ("(+ 1", "incomplete"), ("(+ 1)", "complete"):
        notebook.client.is_complete(code)
        assert notebook.client.get_shell_msg(timeout=60)["content"]["status"] == status


def test_shift_tab_describes_names(notebook):
    def described(before, after=""):
        reply = notebook.client.inspect(before + after, len(before), reply=True, timeout=60)["content"]
        return reply["data"]["text/plain"] if reply["found"] else None

    for name in notebook.client.complete("", 0, reply=True, timeout=60)["content"]["matches"]:
        assert name in (described(name) or ""), f"docs/language.md does not explain {name}"
    assert described('"🍇" (-> g (sel', "ect 2 nodes))").startswith("(select k MEASURE ...)")
    assert described("(|| (a 1) 2 ").startswith("(|| STEP ...)") and "union" in described("||")
    assert described("unknown") is None and described("") is None
    rule = "(rule grow [kind]\n  (create (node :&kind)))"
    notebook.run("(def grow 1)")
    notebook.run("(def s 1)\n" + rule)
    assert described("(grow ") == described("grow<1") == "grow, from line 2 of In[2]:\n" + rule
    assert described("select").startswith("(select") and described("s").endswith("(def s 1)")


@pytest.mark.parametrize("by_signal", [False, True])
def test_an_interrupt_cancels_the_run_and_keeps_the_names(pergola, notebook, by_signal):
    def interrupt_on_progress(message):
        if message["msg_type"] == "display_data" and "transient" in message["content"]:
            notebook.manager.signal_kernel(signal.SIGINT) if by_signal else notebook.manager.interrupt_kernel()

    notebook.run(COUNTER)
    reply, outputs = notebook.run("(def kept 7) " + ENDLESS_FORM, interrupt_on_progress)
    assert reply["ename"] == "Interrupted"
    assert "graphs" in outputs[0][1]["data"]["text/plain"]
    assert (outputs[-2][0], outputs[-2][1]["data"]) == ("update_display_data", {"text/plain": ""})
    assert notebook.shown("(* kept (count (-> (newgrape) start)))") == ["7"]
    assert pergola.json("status", 2)[0]["runs"][0]["state"] == "stopped"


def test_a_wrongly_signed_message_is_ignored(notebook):
    notebook.run("(def a 1)")
    socket = notebook.client.shell_channel.socket
    for key in b"wrong", b"":
        Session(key=key).send(socket, "execute_request", {"code": "(def a 2)"})
    socket.send_multipart([b"<IDS|MSG>", b"too short"])
    assert notebook.shown("a") == ["1"]
    wait_for(notebook.client.hb_channel.is_beating, "a heartbeat")


def test_a_store_in_use_gives_a_temporary_one(pergola):
    pergola.write("p.gta", ENDLESS)
    with Process(pergola, "run", "p.gta") as writer, kernel(pergola, TMPDIR=str(pergola.directory)) as notebook:
        writer.await_output("line 3")
        reply, outputs = notebook.run("1")
        assert reply["status"] == "ok" and "temporary" in outputs[0][1]["text"]
    assert not list(pergola.directory.glob("pergola-*"))


def test_a_store_that_cannot_be_opened_is_the_error_of_a_cell(pergola, notebook):
    obstacle = pergola.write(".pergola", "a file")
    assert ".pergola" in notebook.run("1")[0]["evalue"]
    obstacle.unlink()
    assert notebook.shown("1") == ["1"]


def test_on_a_cluster(pergola):
    with Coordinator(pergola) as coordinator, Process(pergola, "worker", *coordinator.connect):
        with kernel(pergola, PERGOLA_CONNECT=coordinator.connect[1]) as notebook:
            notebook.shown(COUNTER)
            notebook.shown('(commit (-> (newgrape) start) "there")')
        assert pergola.json("tags", *coordinator.connect)[0]["name"] == "there"
    assert not (pergola.directory / ".pergola").exists()


def test_install_records_its_options(pergola):
    pergola("kernel", "--install", "--store", "kept", env={"JUPYTER_DATA_DIR": "data"})
    specification = json.loads((pergola.directory / "data/kernels/pergola/kernel.json").read_text())
    assert specification["argv"][1:] == ["kernel", "{connection_file}", "--store", str(pergola.directory / "kept")]

"""The page of `pergola report`."""
import html
import os
import pty
import re
import shutil
import subprocess

import pytest

from browser import CHROMIUM, Browser
from harness import BINARY, FERRYMAN, WORKLOADS, environment

WITHOUT_GRAPHVIZ = {"PATH": "/nonexistent"}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not CHROMIUM or not shutil.which("dot"):
        pytest.skip("Chromium or Graphviz is not installed")
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


def open_report(pergola, browser):
    """Checks that the page is sound and stands alone."""
    pergola("report", "-o", "report.html")
    page = pergola.directory / "report.html"
    browser.open(page)
    assert browser.evaluate("document.images.length && [...document.images].every(image => image.naturalWidth > 0)")
    assert browser.reported("Runtime.exceptionThrown") == browser.reported("Log.entryAdded") == []
    loaded = {request["request"]["url"] for request in browser.reported("Network.requestWillBeSent")}
    assert {url for url in loaded if not url.startswith("data:")} == {page.as_uri()}


def plain_report(pergola, *arguments):
    return pergola("report", *arguments, env=WITHOUT_GRAPHVIZ).stdout


def chart_rows(page):
    return [(element, int(graphs.replace(",", "")), int(duplicates.replace(",", ""))) for element, graphs, duplicates
            in re.findall(r"<tr><td>([\d,–]+)</td><td>([\d,]+)</td><td>([\d,]+)</td></tr>", page)]


def test_the_ferrymans_report_in_a_browser(pergola, browser):
    pergola("run", FERRYMAN)
    open_report(pergola, browser)
    assert browser.texts(".definition h3") == ["rule setup", "rule carry", "rule row-alone",
                                               "constraint eats! [hunter prey]", "constraint all-across!"]
    assert browser.texts(".warning") == []
    heights = browser.evaluate("[...document.querySelectorAll('.bar .kept')].map(bar => bar.getBBox().height)")
    assert [round(height / heights[0]) for height in heights] == [1, 1, 1, 2, 2, 1, 1, 1]

    def shown():
        [heading] = browser.texts(".step h3")
        return re.split("[:,]", heading)[0]

    seen = [shown()]
    while not browser.evaluate("document.querySelectorAll('.controls button')[1].disabled"):
        browser.evaluate("document.querySelectorAll('.controls button')[1].click()")
        seen.append(shown())
    [trace] = pergola.json("trace")
    assert seen == [f"{step['step']}. {step['rule']}" for step in trace["steps"]] + ["The final graph"]
    browser.call("Input.dispatchKeyEvent", type="keyDown", key="ArrowLeft")
    assert shown() == "8. carry" and browser.texts(".controls output") == ["8 of 8"]
    assert "Cargo {kind: 'goat'} -at-> n1 Bank {name: 'far'}" in browser.texts(".step .created")[-1]


def test_a_users_text_stays_text_in_a_browser(pergola, browser):
    text = "</pre></title><script>document.title='ran'</script><img src=x>\"&amp;"
    pergola.write("<i>.gta", f"""(def text "")
      (rule make [t] (create (node a:&t {{:note "&t"}}) (edge :&t a a))) ; {text}
      (query all? [] (node a))
      (println text)
      (-> (newgrape) (make text))
      (all? _)""")
    pergola("run", "<i>.gta", "-D", f"text={text}")
    open_report(pergola, browser)
    assert browser.evaluate("document.title") == "<i>.gta, run 1"
    assert browser.evaluate("document.querySelectorAll('script, i, img:not([src^=data])').length") == 1
    assert browser.texts("main > pre") == [text]
    for selector in (".facts", ".source", ".step pre", ".matches"):
        assert any("</title><script>" in shown for shown in browser.texts(selector))


def test_the_chart_has_the_graphs_and_duplicates_of_each_element(pergola):
    pergola("run", WORKLOADS / "philosophers.gta", "-D", "n=4")
    [history] = pergola.json("history")
    assert chart_rows(plain_report(pergola)) == [(str(element["element"]), element["graphs"], element["duplicates"])
                                                 for element in history["elements"]]


def test_a_long_run_is_summed_and_cut_down(pergola):
    pergola("run", WORKLOADS / "hanoi.gta", "-D", "n=8")
    page = plain_report(pergola)
    rows = chart_rows(page)
    assert rows[0][0] == "1–3" and sum(graphs for _, graphs, _ in rows) == 3 ** 8
    assert page.count('class="step"') < 70 and re.search(r"Derivations 41 to \d+ are not on this page", page)


def test_without_graphviz_the_page_has_text(pergola):
    pergola("run", FERRYMAN)
    done = pergola("report", env=WITHOUT_GRAPHVIZ)
    assert "install the package graphviz" in done.stderr and "<img" not in done.stdout
    sources = [html.unescape(source) for source in re.findall(r"<details open>.*?<pre>(.*?)</pre>", done.stdout, re.S)]
    assert len(sources) == 5
    assert all(source in FERRYMAN.read_text() and source.count("(") == source.count(")") > 3 for source in sources)


def test_rules_come_from_loaded_files_and_recalled_grapes(pergola):
    pergola.run('(rule old [] (create (node :Old))) (commit (-> (newgrape) old) "base")')
    pergola.write("library.gta", "(rule unused [] (read (node a:Old)) (delete a))\n(unique single! Old key)")
    pergola.run('(load "library.gta")\n(constraint-clause fine! [single! (to-one e)])\n(grape "base")')
    page = plain_report(pergola)
    assert re.findall(r'definition">\n<h3>(.*?)</h3>', page) == [
        "rule unused", "constraint single!", "constraint fine!", "rule old"]
    assert "Line 2 of library.gta</summary><pre>(unique single! Old key)</pre>" in page


def test_a_cells_report_has_the_rules_of_earlier_cells(pergola):
    pergola("repl",
            stdin="(rule early [] (create (node :A)))\n(rule unused [] (create (node :B)))\n(early (newgrape))\n")
    assert re.findall(r'definition">\n<h3>(.*?)</h3>', plain_report(pergola)) == ["rule early", "rule unused"]


def test_unfinished_and_failed_runs_are_marked(pergola):
    pergola.run("(rule grow [] (create (node :N))) (-> (newgrape) (->* grow))", "--max-graphs", 50, status=4)
    page = plain_report(pergola)
    assert "<title>[stopped] " in page and 'role="alert">UNFINISHED: run 1 was stopped' in page
    assert "There is no graph to trace" in page and "rule grow" in page

    [_, failure] = pergola.run("(newgrape)\n(expect {:graphs 2} (newgrape))", status=1)
    page = plain_report(pergola)
    assert 'role="alert">FAILED: run 2' in page and failure["error"] in html.unescape(page.split("card error")[1])


def test_the_subject_chooses_the_trace(pergola):
    pergola.run("""(rule a [] (create (node :A))) (rule b [] (create (node :B)))
                   (-> (newgrape) (|| a b))
                   (-> (newgrape) a a)""")
    assert re.findall(r"<h3>\d\. (\w)", plain_report(pergola)) == ["a", "a"]
    assert re.findall(r"<h3>\d\. (\w)", plain_report(pergola, "1:2", "--member", 2)) == ["b"]


def test_on_a_terminal_the_page_goes_to_a_file(pergola):
    pergola.run("(newgrape)")
    keyboard, terminal = pty.openpty()
    subprocess.run([BINARY, "report"], cwd=pergola.directory, env=environment(), stdout=terminal, check=True)
    assert os.read(keyboard, 1000).split() == [b"report-1.html"]
    os.close(keyboard)
    os.close(terminal)
    assert (pergola.directory / "report-1.html").read_text().endswith("</html>\n")

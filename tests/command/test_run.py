"""What run and check print and write."""
import re
import xml.etree.ElementTree as ElementTree

import pytest

from background import COUNTER
from harness import FERRYMAN, json_lines

FIVE = """(rule five [] (create (node :A {:n 1}) (node :A {:n 2}) (node :A {:n 3}) (node :A {:n 4}) (node :A {:n 5})))
(rule mark [] (read (node a:A)) (set a:Marked))
"""


def test_a_readable_result(pergola):
    done = pergola("run", FERRYMAN)
    assert re.match(r"line \d+: 1 graph \(27 derived in [\d.]+ s\)\n  10 graphs in 8 elements: 1 1 1 2 2 1 1 1\n",
                    done.stdout)
    assert "'goat'" in done.stdout
    assert done.stderr == ""


def test_how_many_graphs_are_shown(pergola):
    pergola.write("p.gta", FIVE + "(-> (newgrape) five mark)")
    shown = [pergola("run", "p.gta", *flags).stdout.count("Marked") for flags in ([], ["--graphs"], ["--quiet"])]
    assert shown == [3, 5, 0]


def test_a_long_grape_is_summarised(pergola):
    done = pergola("run", "-", "--quiet", stdin=COUNTER + "(-> (newgrape) start (->n* 1500 tick))")
    assert done.stdout.split("\n")[1] == "  1,502 graphs in 1,502 elements: 1 1 1 1 1 1 ... 1 1 1 1 1 1"


def test_json_has_a_line_for_each_expression_and_nothing_else(pergola):
    pergola.write("p.gta", FIVE + '(query q? [] (node a:A))\n(-> (newgrape) five)\n(q? _)\n(println "hi")\n(* 2 0.5)')
    done = pergola("run", "p.gta", "--json")
    grape, rows, printed, value = json_lines(done.stdout)
    assert grape.items() >= {"line": 4, "graphs": 1, "steps": [1, 1], "derived": 1}.items()
    assert (rows["line"], rows["rows"], len(rows["matches"])) == (5, 5, 5)
    assert (printed["line"], done.stderr) == (6, "hi\n")
    assert repr(value["value"]) == "1.0"


def test_json_graphs(pergola):
    program = '(rule r [] (create (node a:A {:x 1.0}) (node b) (edge :e a b)))\n(-> (newgrape) r)\n7'
    grape, value = pergola.run(program, "--graphs")
    assert grape["last"] == [{
        "nodes": [{"id": 0, "label": "A", "attrs": {"x": 1.0}}, {"id": 1, "label": None, "attrs": {}}],
        "edges": [{"src": 0, "tar": 1, "label": "e", "attrs": {}}]}]
    assert isinstance(grape["last"][0]["nodes"][0]["attrs"]["x"], float)
    assert "last" not in value


def test_a_failing_form_is_reported_once(pergola):
    pergola.write("p.gta", "1\n(expect {:value 3} 2)\n4")
    done = pergola("run", "p.gta", "--json", status=1)
    assert [(line["line"], "error" in line) for line in json_lines(done.stdout)] == [(1, False), (2, True)]
    assert done.stderr.count("p.gta:2:") == 1 and "resume" not in done.stderr
    assert [line["line"] for line in pergola.json("run", "p.gta", "--keep-going", status=1)] == [1, 2, 3]


def test_a_refused_program_runs_nothing(pergola):
    done = pergola("run", "-", "--json", stdin="1\n(-> (newgrape) missing)", status=2)
    assert done.stdout == ""
    assert "<stdin>:2:16:" in done.stderr
    assert not (pergola.directory / ".pergola").exists()


def test_check(pergola):
    assert pergola("check", FERRYMAN).stdout == f"{FERRYMAN}: no errors\n"
    pergola.write("p.gta", "(-> (newgrape) one)\n(-> (newgrape) two)")
    done = pergola("check", "p.gta", status=2)
    assert (done.stdout, done.stderr.count("^")) == ("p.gta: 2 errors\n", 2)
    findings = pergola.json("check", "p.gta", status=2)
    assert [(finding["severity"], finding["line"]) for finding in findings] == [("error", 1), ("error", 2)]


def test_a_warning_is_given_once_unless_quiet(pergola):
    pergola.write("p.gta", "(rule r [] (read (node :Nowhere)))\n(-> (newgrape) r)")
    assert pergola("run", "p.gta").stderr.count("warning") == 1
    assert pergola("run", "p.gta", "--quiet").stderr == ""


def test_text_is_not_terminal_control(pergola):
    pergola.write("p.gta", '(println "\\u001b[2J")\n"\\u001b[2J"')
    done = pergola("run", "p.gta")
    assert "\x1b" not in done.stdout and done.stdout.count("[2J") == 2


def test_files_are_relative_to_the_program(pergola):
    pergola.write("in/rules.gta", FIVE)
    pergola.write("in/write.gta", '(load "rules.gta") (harvest (-> (newgrape) five) "five.json")')
    assert "wrote in/five.json" in pergola("run", "in/write.gta").stderr
    pergola.write("in/read.gta", '(load "rules.gta") (-> (plant "five.json") mark)')
    assert pergola.json("run", "in/read.gta")[-1]["graphs"] == 5


@pytest.mark.parametrize("form, cause", [
    ('(harvest (newgrape) "g.xls")', "must end in"), ('(harvest (newgrape) "no/g.json")', "cannot write no/g.json"),
    ('(plant "g.json")', "cannot read g.json"), ('(load "no.gta")', "No such file")])
def test_a_file_that_cannot_be_used_runs_nothing_or_fails_only_its_form(pergola, form, cause):
    program = f'1 {form} (count (harvest (newgrape) "g.json"))'
    assert pergola.run(program, "--temp", status=2) == []
    before, failed, after = pergola.run(program, "--temp", "--keep-going", status=2)
    assert cause in failed["error"] and before["value"] == after["value"] == 1


def test_a_finished_run_whose_graphs_are_gone_is_not_said_to_go_on(pergola):
    pergola.run("(newgrape)")
    pergola("gc")
    complaint = pergola("wait", 1, "--graphs", status=2).stderr
    assert "freed" in complaint and "pergola wait" not in complaint


def test_pictures_are_written_and_listed(pergola):
    pergola.write("my program.gta", FIVE + "(view (-> (newgrape) five mark))\n(mark-show) (mark-show)")
    printed = pergola("run", "my program.gta").stdout
    paths = re.findall(r"^.*\.svg$", printed, re.M)
    assert "Marked" not in printed
    assert len(set(paths)) == 7
    for path in paths:
        assert path.startswith("pergola-pictures/my-program-")
        assert ElementTree.parse(pergola.directory / path).getroot().tag.endswith("svg")
    lines = pergola.json("run", "my program.gta", "--pictures", "a/b")
    assert [len(line["pictures"]) for line in lines] == [5, 1, 1]
    assert len(list((pergola.directory / "a/b").iterdir())) == 7


def test_pictures_are_dot_without_graphviz(pergola):
    done = pergola("run", "-", stdin=FIVE + "(five-show) (mark-show)", env={"PATH": str(pergola.directory)})
    assert done.stderr.count("apt install") == 1
    assert [(pergola.directory / path).read_text()[:7] for path in done.stdout.splitlines()] == ["digraph"] * 2

"""show, trace, history and export, as text and as JSON."""
import json
import re
from collections import Counter

import pytest

from harness import FERRYMAN, WORKLOADS

GROW = """(rule grow [] (create (node :N)))
(rule link [] (read (node a) (node b)) (create (edge :e a b)))
(def three (-> (newgrape) grow grow grow))
three
(-> three link)
(count three)
"""


def one(pergola, *arguments):
    [line] = pergola.json(*arguments)
    return line


def without_ids(members):
    return [{"nodes": member["nodes"], "edges": member["edges"]} for member in members]


def test_the_ferrymans_trace_is_the_seven_crossings(pergola):
    pergola("run", FERRYMAN)
    setup, *crossings = one(pergola, "trace")["steps"]
    assert setup["rule"] == "setup" and len(setup["created"]["nodes"]) == 6
    matches = [step["matches"][0] for step in crossings]
    assert [match["there"]["attrs"]["name"] for match in matches] == ["far", "near"] * 3 + ["far"]
    cargo = [match["cargo"]["attrs"]["kind"] if "cargo" in match else None for match in matches]
    assert cargo in (["goat", None, "wolf", "goat", "grape", None, "goat"],
                     ["goat", None, "grape", "goat", "wolf", None, "goat"])

    text = pergola("trace").stdout
    moves = re.findall(r"\+ created +n\d Cargo \{kind: '(\w+)'\} -at-> n\d Bank \{name: '(\w+)'\}", text)
    assert moves[3:] == [(kind, match["there"]["attrs"]["name"]) for kind, match in zip(cargo, matches) if kind]
    assert re.findall(r"^\d\. ([\w-]+):", text, re.M) == ["setup"] + ["carry" if c else "row-alone" for c in cargo]


def test_a_trace_tells_what_was_deleted_changed_and_created(pergola):
    pergola.run("""
      (rule start [] (create (node :Old) (node a:Egg {:age 1 :shell true}) (node b:Nest) (edge :in a b {:warm 1})))
      (rule hatch [name]
        (read (node old:Old) (node a:Egg) (node _:Nest) (node fox:Fox :opt) (node b:Nest) (edge e:in a b))
        (delete old)
        (set a:Hen {:age "a.age + 1" :shell nil :name "&name"})
        (set e {:warm 2.0})
        (create (node c:Egg) (edge :laid a c)))
      (-> (newgrape) start (hatch "Ada"))""")
    step = one(pergola, "trace")["steps"][1]
    assert step["arguments"] == {"name": "Ada"}
    assert step["matches"][0]["fox"] is None and step["matches"][0]["_3"]["label"] == "Nest"
    assert [node["label"] for node in step["deleted"]["nodes"]] == ["Old"] and step["deleted"]["edges"] == []
    [hen], [edge] = step["changed"]["nodes"], step["changed"]["edges"]
    assert (hen["before"]["attrs"], hen["after"]["attrs"]) == ({"age": 1, "shell": True}, {"age": 2, "name": "Ada"})
    assert repr((edge["before"]["attrs"], edge["after"]["attrs"])) == "({'warm': 1}, {'warm': 2.0})"
    [egg], [laid] = step["created"]["nodes"], step["created"]["edges"]
    assert (laid["src"], laid["tar"]) == (hen["after"]["id"], egg["id"])

    text = pergola("trace").stdout
    assert '2. (hatch "Ada"): ' in text and re.search(r"fox +unbound", text)
    assert "~ changed  n1 Egg → Hen {age: 1 → 2, shell: true → null, name: null → 'Ada'}" in text
    assert "-in {warm: 1 → 2.0}-> n2 Nest" in text


@pytest.mark.parametrize("workload, n", [("philosophers", 4), ("sierpinski", 3), ("hanoi", 3)])
def test_each_step_of_a_trace_accounts_for_the_difference(pergola, workload, n):
    def census(*parts):
        return Counter((kind, item["label"], json.dumps(item["attrs"]))
                       for part in parts for kind in ("nodes", "edges") for item in part[kind])

    def side(changed, which):
        return {kind: [pair[which] for pair in changed[kind]] for kind in changed}

    pergola("run", WORKLOADS / f"{workload}.gta", "-D", f"n={n}")
    trace = one(pergola, "trace")
    held, graph = Counter(), trace["start"]
    for step in trace["steps"]:
        assert step["parent"] == graph
        held.subtract(census(step["deleted"], side(step["changed"], "before")))
        assert min(held.values(), default=0) >= 0
        held.update(census(step["created"], side(step["changed"], "after")))
        graph = step["graph"]
    assert graph == trace["graph"] and len(trace["steps"]) == trace["derivations"] > 3
    assert +held == census(one(pergola, "show", "--member", 1)["members"][0])


def test_subjects(pergola):
    three, linked, _, _ = pergola.run(GROW + '(commit three "7")\n', "--graphs")
    pergola.run('(commit (grape "7") "three")')
    assert one(pergola, "show")["run"] == 2
    assert without_ids(one(pergola, "show", "1:5")["members"]) == linked["last"]
    assert one(pergola, "show", "1")["line"] == 7
    first = one(pergola, "show", "1:4")["members"]
    assert without_ids(first) == three["last"]
    for subject in ("three", "tag:7", f"#{first[0]['graph']}"):
        assert one(pergola, "show", subject)["members"] == first
    assert len(one(pergola, "show", "three", "--element", 2)["members"][0]["nodes"]) == 1


def test_mistakes_are_named(pergola):
    pergola.run(GROW)
    for arguments, message in [
        (["show", "9"], "run 9"),
        (["show", "1:6"], "no grape on line 6; the lines that have one: 4, 5"),
        (["show", "1:"], "not RUN, RUN:LINE"),
        (["show", "#0"], "not RUN, RUN:LINE"),
        (["show", "#9999"], "no graph 9999"),
        (["show", "nothing"], "no tag"),
        (["show", "--member", 10], "the element has 9 graphs"),
        (["show", "--element", 6], "the grape has 5 elements"),
        (["trace", "--page", 2], "the last is 1"),
        (["history", "--member", 1], "--member"),
        (["show", "-o", "graph.txt"], ".svg, .png, .pdf or .dot"),
        (["show", "-o", "graph.svg", "--json"], "one of them"),
        (["show", "-o", "missing/graph.dot"], "missing/graph.dot"),
        (["export"], "-o FILE"),
        (["report", "#1"], "about a run"),
    ]:
        done = pergola(*arguments, status=2)
        assert message in done.stderr and done.stdout == "", arguments


def test_pages_add_up_to_the_whole(pergola):
    pergola.run(GROW)
    for command, key in (("show", "members"), ("trace", "steps"), ("history", "elements")):
        whole = one(pergola, command)[key]
        count = one(pergola, command, "--page-size", 3)["pages"]
        pages = [one(pergola, command, "--page-size", 3, "--page", page + 1)[key] for page in range(count)]
        assert count > 1 and sum(pages, []) == whole
    text = pergola("show", "--page-size", 4, "--page", 2).stdout
    assert re.findall(r"graph (\d) of 9", text) == list("5678") and "page 2 of 3; --page 3" in text


def test_a_large_graph_comes_a_page_at_a_time(pergola):
    assert "more nodes and edges: pergola show '#" in pergola("run", WORKLOADS / "chain.gta", "-D", "n=300").stdout
    pages = [pergola("show", "--page", page).stdout for page in (1, 2)]
    assert "page 1 of 2" in pages[0]
    assert set(re.findall(r"index: (\d+)", "".join(pages))) == {str(index) for index in range(301)}
    assert "".join(pages).count("-next->") == 300
    last = pergola("trace", "--page", 7).stdout
    assert "301. append" in last and "final graph" in last and "start graph" not in last


def test_history_lists_each_derivation(pergola):
    [result] = pergola.json("run", WORKLOADS / "philosophers.gta", "-D", "n=4")
    elements = one(pergola, "history")["elements"]
    assert [len(element["members"]) for element in elements] == result["steps"]
    for above, below in zip(elements, elements[1:]):
        assert {member["parent"] for member in below["members"]} <= {member["graph"] for member in above["members"]}
    assert [(member["rule"], member["arguments"]) for member in elements[1]["members"]] == [("get-hungry", {})]
    assert elements[1]["duplicates"] == 3
    assert "element 2: 1 graph, 3 duplicates dropped" in pergola("history").stdout
    widest = max(elements, key=lambda element: element["graphs"])
    listed = re.findall(r"#(\d+) from", pergola("history", "--element", widest["element"]).stdout)
    assert list(map(int, listed)) == [member["graph"] for member in widest["members"]]


def test_an_unfinished_or_failed_run_says_so(pergola):
    pergola.run(GROW + "(-> three (->* link))", "--max-graphs", 500, status=4)
    pergola.run(GROW + "(expect {:graphs 2} three)", status=1)
    for run, word, state in ((1, "UNFINISHED", "stopped"), (2, "FAILED", "failed")):
        for command in ("show", "trace", "history"):
            assert pergola(command, run).stdout.startswith(f"{word}: run {run} ")
            line = one(pergola, command, run)
            assert (line["finished"], line["state"]) == (False, state)
            pergola(command, run, "-o", "picture.dot")
            assert word in (pergola.directory / "picture.dot").read_text()
        assert word in pergola("export", run, "-o", "graph.json").stderr


def test_freed_results_get_a_message(pergola):
    pergola.run(GROW + '(commit three "kept")')
    pergola("gc")
    for command in ("show", "trace", "history", "report"):
        assert "`pergola gc` has freed the graphs of run 1" in pergola(command, status=2).stderr
    assert len(one(pergola, "trace", "kept")["steps"]) == 3

    pergola.run("(rule grow [] (create (node :N)))\n(-> (newgrape) grow)\n(newgrape)\n(rollback)")
    assert "`rollback` has freed" in pergola("show", "2:2", status=2).stderr
    assert "Not shown: `rollback` has freed" in pergola("report", "2:2").stdout


def test_an_empty_result(pergola):
    pergola.run(GROW + "(-> (newgrape) link)")
    assert "0 graphs in element 2 of 2" in pergola("show").stdout
    assert "element 2 has no graphs" in pergola("trace", status=2).stderr
    assert one(pergola, "trace", "--element", 1)["steps"] == []


def test_export_writes_the_chosen_graph(pergola):
    linked = pergola.run(GROW, "--graphs")[1]["last"]
    assert "--member picks another" in pergola("export", "-o", "first.graphml").stderr
    pergola("export", "--member", 2, "-o", "second.json")
    assert json.loads(pergola("export", "--member", 2, "--json").stdout) == json.loads(
        (pergola.directory / "second.json").read_text())
    planted = pergola.run('(plant "first.graphml") (plant "second.json")', "--graphs")
    assert [line["last"][0] for line in planted] == linked[:2]


def test_control_characters_never_reach_the_terminal(pergola):
    pergola.run(r"""(rule make [text] (create (node a:&text {:note "&text"}) (edge :&text a a)))
                    (commit (-> (newgrape) (make "\u001b[2J\u009b\r\n")) "\u001b[2J")""")
    for command in ("show", "trace", "history"):
        for flags in ([], ["--json"]):
            text = pergola(command, "\x1b[2J", *flags).stdout
            assert "\\u001b[2J\\u009b\\r\\n" in text and not re.search("[\x1b\x9b\r]", text)

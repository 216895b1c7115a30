"""The forms that reach beyond one program's text: defines, files, tags, provenance and --keep-going."""
import codecs

import pytest

from harness import ROOT, json_lines

RULES = """(rule a [] (create (node :A)))
(rule b [] (create (node :B)))
(constraint has-b! [] (node :B))
"""
FERRYMAN = (ROOT / "tests/cases/ferryman.gta").read_text().split("(expect")[0] + """
(def solved (-> (newgrape) setup
  (->?+ all-across! (|| carry row-alone) (eats!- "wolf" "goat") (eats!- "goat" "grape"))))
"""


def values(lines):
    return [line["value"] for line in lines]


@pytest.mark.parametrize("text, value", [
    ("12", 12), ("-1.5", -1.5), ("true", True), ("nil", None), ('"12"', "12"), ("two words", "two words"),
    ("12 13", "12 13"), ("(newgrape)", "(newgrape)"), ("", ""), ("a=b", "a=b"), ("'7", "'7"), ("3d", "3d")])
def test_a_define_is_a_literal_or_else_text(pergola, text, value):
    assert values(pergola.run('(def x (plant "absent.csv")) x', "--temp", "-D", f"x={text}")) == [value]


@pytest.mark.parametrize("flags", [[], ["--keep-going"]])
def test_an_unknown_define_runs_nothing(pergola, flags):
    pergola.write("p.gta", "(def rows 3) rows")
    done = pergola("run", "p.gta", "--temp", "-D", "row=4", *flags, status=2)
    assert "did you mean `rows`" in done.stderr and done.stdout == ""


def test_load_is_relative_to_the_file_that_names_it(pergola):
    pergola.write("top/main.gta", '(def name "none")\n(load name)\n(-> (newgrape) a b)')
    pergola.write("top/lib/all.gta", '(load "../rules.gta")\n\n(+ 1 1)')
    pergola.write("top/rules.gta", RULES)
    assert pergola.json("run", "top/main.gta", "--temp", "-D", "name=lib/all.gta") == [
        {"line": 3, "file": "top/lib/all.gta", "value": 2}, {"line": 3, "graphs": 1, "steps": [1, 1, 1], "derived": 2}]


def test_a_worksheet_loads_without_the_extension(pergola):
    pergola.write("rules.clj", RULES)
    assert pergola.run("(use 'grape.core) (load \"rules\") (a (newgrape))", "--temp")[0]["graphs"] == 1


def test_a_failure_in_a_loaded_rule_shows_that_file(pergola):
    pergola.write("lib.gta", '\n(rule halve [d]\n  (create (node :A {:v "2 +\n\t\\"x\\" / &d"})))')
    pergola.write("p.gta", '(load "lib.gta")\n(halve (newgrape) 2)')
    done = pergola("run", "p.gta", "--temp", "--json", status=1)
    assert done.stderr.startswith("lib.gta:4:8: error: ")
    assert '\n   \\"x\\" / &d"})))\n         ^\n' in done.stderr
    [line] = json_lines(done.stdout)
    assert (line["line"], line["at"]) == (2, {"file": "lib.gta", "line": 4, "column": 8})


def test_a_cycle_of_loads_is_refused(pergola):
    pergola.write("p.gta", '(load "lib/q.gta")')
    pergola.write("lib/q.gta", '(load ".././p.gta")')
    assert "lib/q.gta:1:7: error: lib/.././p.gta is already being loaded" in pergola("run", "p.gta", status=2).stderr


def test_keep_going_runs_every_form_that_it_can(pergola):
    lines = pergola.run(RULES + r"""(doseq [x (map #(* 2 %) #{1 2})] (prn @x \) #"a\d" 1/2))
(def g (expect {:graphs 0} (newgrape)))
(a g)
(rule a [] (create (node :A {:v "broken ("})))
(-> (newgrape) a (b
(-> (newgrape) a b)
""", "--temp", "--keep-going", status=2)
    assert [line["line"] for line in lines] == [4, 5, 6, 7, 8, 9]
    reasons = ["`doseq` is Clojure", ":graphs 0", "`g` is not declared", "`broken`", "never closed"]
    for line, words in zip(lines, reasons):
        assert words in line["error"]
    assert lines[-1]["steps"] == [1, 1, 1]


def test_print_and_time(pergola):
    pergola.write("p.gta", '(time (println "a\\u001b" 1.0 nil (list "b" true) (newgrape)))')
    done = pergola("run", "p.gta", "--temp")
    assert done.stdout == "a\\u001b 1.0 nil (b true) <a grape with 1 graph>\n"
    assert done.stderr.startswith("Elapsed time: ")


@pytest.mark.parametrize("program, place, step", [
    ("(-> (newgrape) a has-b! b)", "4:18", "has-b!"),
    ("(def none (-> (newgrape) has-b!))\n(-> (newgrape) b (->* has-b!-))\n(a none)", "4:26", "has-b!"),
    ("(-> (newgrape) (|| has-b! a) (select 0))", "4:31", "select")])
def test_an_empty_result_names_the_step_that_emptied_it(pergola, program, place, step):
    pergola.write("p.gta", RULES + program)
    for flags in [], ["--plain"]:
        done = pergola("run", "p.gta", "--temp", *flags)
        assert f"p.gta:{place}: note: no graphs are left after `{step}`" in done.stderr


def test_warnings_reach_the_user_of_run_once(pergola):
    pergola.write("p.gta", RULES + "(constraint c! [] (node :b))\n(newgrape)")
    for flags in [], ["--keep-going"]:
        assert pergola("run", "p.gta", "--temp", *flags).stderr.count("p.gta:4:25: warning: the label `b`") == 1


def test_a_recalled_grape_keeps_its_elements_and_schemas(pergola):
    pergola.run(RULES + '(-> (newgrape) (schema has-b!-) a (commit "t"))')
    lines = pergola.run("""(rule grow [kind] (create (node :&kind)))
        (rule shrink [] (read (node x)) (delete x))
        (grape "t") (-> (grape "t") shrink dist) (-> (grape "t") (|| (grow "A") (grow "B"))) (schema-list _)""")
    assert [line["steps"] for line in lines[:3]] == [[1, 1], [1, 1, 0], [1, 1, 1]]
    assert lines[3]["value"] == [["has-b!-"]]


def test_a_tag_is_moved_only_when_asked(pergola):
    lines = pergola.run(RULES + """(commit (newgrape) "start")
        (commit (a _) "start") (grape "start") (commit (a _) "start" :replace) (grape "strat")
        (grape "start") (uncommit "start") (uncommit "start") (grape "start")""", "--keep-going", status=1)
    assert "in use" in lines[1]["error"] and "did you mean `start`" in lines[4]["error"]
    assert (lines[2]["steps"], lines[5]["steps"]) == ([1], [1, 1])
    assert values(lines[6:8]) == [True, False] and "no tag" in lines[8]["error"]


def test_rollback_frees_only_what_nothing_needs(pergola):
    pergola.write("p.gta", RULES + """(def named (-> (newgrape) a))
        (def captured (-> (newgrape) a a))
        (defn recall [] captured)
        (def captured (-> (newgrape) b b b))
        (def captured 0)
        (count (commit (-> (newgrape) a b) "t"))
        (count (-> (newgrape) b))
        (count (first (list (-> (newgrape) b a) (rollback) (count (a _)))))
        (list (count (a named)) (count (a (recall))) (count (a (grape "t"))))""")
    done = pergola("run", "p.gta", "--json")
    assert "rollback freed 4 graphs" in done.stderr
    assert values(json_lines(done.stdout)) == [1, 1, 1, [1, 1, 1]]


@pytest.mark.parametrize("steps", [
    "(->n* 4 (|| a b) (|| (-> a cut) (-> b b cut)) first cut tidy)",
    "(|| a b) (|| (-> a a cut) (-> first b cut tidy) (-> b first cut tidy) (-> a dist)) a",
    "(->* (|| (-> has-b!- a b) (-> b b b has-b!-)) (|| a b) cut tidy has-b!) (|| a b) dist",
    "(|| (-> a cut) (-> b cut)) (->* has-b!- b cut tidy has-b!-) a dist",
    "(->?+ has-b! (|| (-> b has-b!-) (-> a a b) a) tidy) b"])
@pytest.mark.parametrize("flags", [[], ["--plain"]])
def test_rollback_in_a_loop_or_an_alternative_changes_no_result(pergola, steps, flags):
    def outcome(store, body):
        lines = pergola.run(RULES + f"(defn tidy [g] {body} g) (-> (newgrape) {steps}) (traces _)",
                            "--graphs", "--shard-size", 1, "--store", store, *flags)
        return lines, pergola.json("verify", "--store", store)[0]["graphs"]

    # With a function in it too, or a worker would run the loop and never store what it drops.
    (tidied, left), (untidied, made) = outcome("tidied", "(rollback)"), outcome("untidied", "(count g)")
    assert tidied == untidied and tidied[0]["graphs"]
    assert left < made if "first" in steps else left <= made


def test_rollback_keeps_what_the_client_is_yet_to_print(pergola):
    lines = pergola.run(RULES + "(-> (newgrape) (|| a b)) (newgrape) (rollback)", "--graphs")
    assert [graph["nodes"][0]["label"] for graph in lines[0]["last"]] == ["A", "B"]


def test_deleteall_drops_tags(pergola):
    pergola.run('(commit (newgrape) "t")')
    assert "no tag" in pergola.run('(deleteall) (grape "t")', status=1)[1]["error"]


def test_a_resumed_run_does_not_repeat_what_it_did_to_the_store(pergola):
    pergola.write("p.gta", RULES + """(query as? [] (node x:A))
        (as? (-> (newgrape) a a)) (count (traces _)) (commit (newgrape) "t") (rollback) (uncommit "t")
        (commit (b _) "t") (-> (grape "t") (->n* 30 a) (select 1 (distance (grape "t"))))""")
    whole = pergola.json("run", "p.gta", "--temp")
    assert pergola.json("run", "p.gta", "--max-graphs", 20, status=4) == whole[:-1]
    assert pergola.json("resume") == whole


def occurrences(graph):
    assert all(node["label"] == "Graph" and not node["attrs"] for node in graph["nodes"])
    assert all(edge["label"] == "occ" for edge in graph["edges"])
    return [(edge["src"], edge["tar"], edge["attrs"]["rule"], edge["attrs"]["step"]) for edge in graph["edges"]]


def test_history_and_traces_reach_back_through_a_cut(pergola):
    history, traces = pergola.run(RULES + "(def g (-> (newgrape) a cut (|| a b))) (history g) (traces g)", "--graphs")
    assert [occurrences(graph) for graph in history["last"]] == [[(0, 1, "a", 1), (1, 2, "a", 2), (1, 3, "b", 2)]]
    assert [occurrences(graph) for graph in traces["last"]] == [
        [(0, 1, "a", 1), (1, 2, "a", 2)], [(0, 1, "a", 1), (1, 2, "b", 2)]]


def test_the_steps_of_the_ferryman(pergola):
    trace, by_trace, by_history = pergola.run(
        FERRYMAN + "(traces solved) (-> solved traces steps) (-> solved history steps)", "--graphs")
    assert [rule for _, _, rule, _ in occurrences(trace["last"][0])] == [
        "setup", "carry", "row-alone", "carry", "carry", "carry", "row-alone", "carry"]
    assert [len(ids) for ids in by_history["value"]] == [1, 1, 1, 2, 2, 1, 1, 1]
    assert len(by_trace["value"]) == 8
    assert all(step[0] in element for step, element in zip(by_trace["value"], by_history["value"]))


def test_a_graph_is_kept_in_the_store_under_a_plain_name(pergola):
    pergola.run(RULES + '(-> (newgrape) (|| b a) (harvest "kept"))')
    planted, trace = pergola.run('(plant "kept") (-> _ traces steps)', "--graphs")
    assert [node["label"] for node in planted["last"][0]["nodes"]] == ["B"] and trace["value"] == []
    assert "has none left" in pergola.run(RULES + '(-> (newgrape) has-b! (harvest "kept"))', status=1)[0]["error"]


def test_a_graph_goes_through_a_file_beside_the_program(pergola):
    pergola.write("in/lib/save.gta", "(defn save [g file] (harvest g file))")
    pergola.write("in/write.gta", RULES + '(load "lib/save.gta") (-> (newgrape) b (save "g.json"))')
    pergola.write("in/read.gta", '(query b? [] (node x:B)) (b? (plant "g.json"))')
    pergola("run", "in/write.gta", "--temp")
    done = pergola("run", "in/read.gta", "--temp", "--json")
    [line] = json_lines(done.stdout)
    assert line["matches"] == [{"member": 0, "handles": {"x": {"id": 0, "label": "B", "attrs": {}}}}]
    assert "warning" not in done.stderr


def test_a_file_is_planted_as_it_was_last_harvested(pergola):
    pergola.run(RULES + '(harvest (b (newgrape)) "g.json")')
    lines = pergola.run(RULES + """(plant "g.json")
        (count (harvest (a _) "./g.json")) (count (->n* (plant "g.json") 2 a (harvest "g.json")))
        (count (newgrape)) (rollback) (plant "./g.json")
        (harvest (has-b! (newgrape)) "none.json") (plant "none.json")""", "--graphs", "--keep-going", status=1)
    assert [(line["steps"], len(line["last"][0]["nodes"])) for line in (lines[0], lines[5])] == [([1], 1), ([1], 4)]
    assert pergola.run('(plant "g.json")', "--graphs")[0]["last"] == lines[5]["last"]
    assert "none.json has not done so" in lines[7]["error"]


@pytest.mark.parametrize("items, rows", [
    ("(node x) (node y)", 4), ("(node x) :iso (node y)", 2), ("(node x) (node y) (global INJ)", 2)])
def test_a_query_is_injective_wherever_it_says_so(pergola, items, rows):
    assert pergola.run(RULES + f"(query q? [] {items}) (-> (newgrape) a a q?)")[0]["rows"] == rows


def test_a_huge_query_lists_every_row_or_says_what_it_leaves_out(pergola):
    pergola.write("p.gta", RULES + "(query two? [] (node x) (node y)) (-> (newgrape) (->n* 125 a) two?) 1")
    line, after = pergola.json("run", "p.gta")
    pairs = {(row["handles"]["x"]["id"], row["handles"]["y"]["id"]) for row in line["matches"]}
    assert line["rows"] == len(line["matches"]) == len(pairs) == 125 ** 2
    assert "omitted" not in line and after["value"] == 1
    assert "only the first 10000 of 15625 rows" in pergola("run", "p.gta").stderr
    line, _ = pergola.json("wait", 2)
    assert (line["rows"], len(line["matches"]), line["omitted"]) == (125 ** 2, 10000, 5625)


@pytest.mark.parametrize("program, words", [
    ("(-> (first (list 1)) a)", "`a` needs a grape here, but gets a number"),
    ("(->n* (newgrape) (- (count (newgrape))) a)", "a whole number from 0 up, but gets -1"),
    ("(* (count (newgrape)) 9223372036854775807 2)", "overflow"),
    ("(select (newgrape) 1 (distance (has-b! (newgrape))))", "`distance` needs a graph"),
    ("(viewsteps [[1]])", "the lists that `steps` gives"),
    ("(expect {:rows 1} (list 1))", "the rows of a query"),
    ("(expect {:graphs 1 :steps [1] :derived 2} (a (newgrape)))",
     "expected :steps (1), but found (1 1); expected :derived 2, but found 1"),
    ("(def x [1 1])" + "(def x [x x x x x x x x x x])" * 9, "larger than the limit"),
    ("(def x [1])" + "(def x [x])" * 30, "nested deeper than the limit")])
def test_what_only_the_run_can_tell_fails_it(pergola, program, words):
    assert words in pergola.run(RULES + program, "--temp", status=1)[-1]["error"]


SAVED = '(rule a [] ; café\n  (create (node :Café {:v "\'é\' +\n 1"})))\n\n(a (newgrape))\n'


@pytest.mark.parametrize("saved", [
    codecs.BOM_UTF8 + SAVED.encode(), SAVED.encode("utf-16"), SAVED.encode("utf-16-be"), SAVED.encode("cp1252"),
    SAVED.replace("\n", "\r\n").encode(), SAVED.replace("\n", "\r").encode(), SAVED.replace(" ", "\u00a0").encode(),
    SAVED.replace(" ", "\u00a0").encode("cp1252")], ids=range(8))
def test_a_program_reads_the_same_however_it_was_saved(pergola, saved):
    [line] = pergola.run(saved, "--temp", "--graphs")
    assert (line["line"], line["last"][0]["nodes"]) == (5, [{"id": 0, "label": "Café", "attrs": {"v": "é1"}}])


def test_a_guessed_encoding_is_named(pergola):
    pergola.write("p.gta", SAVED.encode("cp1252"))
    assert "p.gta is not Unicode, and is read as Windows-1252" in pergola("run", "p.gta", "--temp").stderr

"""Grammars of GROOVE. The counts in tests/inputs/groove are those of GROOVE 7.5.3."""
import csv
import shutil

import pytest

from harness import ROOT
from reference.grammars import gxl
from test_manual import follow

PROBES = ROOT / "tests/inputs/groove"
ROWS = list(csv.DictReader((PROBES / "counts.tsv").read_text().splitlines(), delimiter="\t"))
# Their error states are deadlocks, and are not final in GROOVE.
ERROR_STATES = {"div0.gps": 1, "forbid-error.gps": 1, "invariant.gps": 1, "mult-error.gps": 1}


def graph(text, **properties):
    """From edges such as `a next b` and loops such as `a flag:f`, with semicolons between them."""
    words = [edge.split() for edge in text.split(";") if edge]
    return gxl([(each[0], each[1], each[-1] if each[2:] else each[0]) for each in words], **properties)


def grammar(pergola, start, rule="", settings="", **more):
    files = {"start.gst": graph(start), "r.gpr": graph(rule), "system.properties": settings, **more}
    for name, text in files.items():
        pergola.write(f"g.gps/{name}", text)
    return "g.gps"


def states(pergola, name, *flags):
    [line] = pergola.json("run", name, "--temp", "--graphs", *flags)
    assert line["states"] == len(line["last"])
    return line["last"]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["grammar"])
def test_the_counts_are_grooves(pergola, row):
    [line] = pergola.json("run", PROBES / row["grammar"], "--temp", "--workers", 1)
    assert (line["states"], line["deadlocks"]) == (int(row["states"]),
                                                   int(row["final"]) + ERROR_STATES.get(row["grammar"], 0))


@pytest.mark.parametrize("name, values", [
    ("ints", {"a": -2 ** 31, "b": -3, "c": -1, "d": 5, "e": "ab", "f": 2, "g": 2.0, "h": "2.5", "i": True, "j": True,
              "k": True, "l": 5, "m": True, "n": 12, "x": 0}),
    ("strings", {"a": "", "b": -1, "c": 0, "d": "bc", "e": "bc"}), ("sum-duplicates", {"s": 4})])
def test_the_values_are_javas(pergola, name, values):
    after = states(pergola, PROBES / f"{name}.gps")[1]
    loops = {edge["label"].split(":")[1]: edge["attrs"]["value"] for edge in after["edges"]}
    assert repr(sorted({**after["nodes"][0]["attrs"], **loops}.items())) == repr(sorted(values.items()))


@pytest.mark.parametrize("name, words", [
    ("recipe", ".gcp"), ("alg-big", "algebraFamily=big"), ("alg-point", "algebraFamily"), ("alg-term", "algebraFamily"),
    ("store-out", "storeOutParameters"), ("parin-any", "parin:0"), ("ambiguous-sort", "ambiguous")])
def test_probes_that_are_refused(pergola, name, words):
    for command in "run", "check", "import":
        done = pergola(command, PROBES / f"{name}.gps", status=2)
        assert words in done.stderr and f"{name}.gps/" in done.stderr and not done.stdout


@pytest.mark.parametrize("rule, settings, words", [
    ("", "checkIsomorphism=false", "system.properties:1:1: error: checkIsomorphism=false"),
    ("", "\r\ntypeGraph=t", "no type graph `t`"), ("", "matchInjective=yes", "true or false"),
    ("", "grammarVersion=3.10", "choose one with --start, from start"),
    ("a attr:", "", "r.gpr:3:1: error: the label `attr:`"), ("a x.-x b", "", "pass through a value"),
    ("a ?v.e b;a ?v b", "", "label variable"), ("a new:x v;v int:", "", "gives this `int:` node a value"),
    ("q forall:;a @ q;b not:;a e b", "", "two levels"), ('a test:isReal("1")', "", "`isReal`"),
    ("a let:x=1/x", "typePolicy=off", "division by zero"), ("a new:type:T", "", "type of a node that it keeps"),
    ("a let:x=2147483648", "", "out of range"), ("a " + "(" * 600 + "e", "", "limit of 500 parts"),
    ("q forall=q:;a @ q;a new:flag:f;a test:x<q.count", "", "decides its own matches"),
    ("a type:?t;n new:;n type:?t;n type:T", "", "both a type and a type variable"),
    ("p forall:;q exists:;p in q;q in p", "", "cycle of quantifiers")])
def test_what_is_not_translated_is_named(pergola, rule, settings, words):
    assert words in pergola("run", grammar(pergola, "a let:x=1", rule, settings), status=2).stderr


@pytest.mark.parametrize("start, rule, words", [
    ("a let:x=0.", "a let:x=x*-1.", "-0.0"), ("a let:x=0.", "a let:x=1./x", "division by zero"),
    ("a let:x=1", 'a let:x=toInt("+1")', "cannot tell")])
def test_a_value_that_java_may_give_otherwise_fails_the_run(pergola, start, rule, words):
    [line] = pergola.json("run", grammar(pergola, start, rule), "--temp", status=1)
    assert words in line["error"]


def test_a_known_defect_of_groove_gets_a_warning(pergola):
    name = grammar(pergola, "a e b", "a new:flag:f;q exists:;b @ q;a e b")
    assert "r.gpr:1: warning: GROOVE can miss matches" in pergola("check", name).stderr


@pytest.mark.parametrize("rule, warns", [("a not:test:x==1", True), ("a test:!(x==1)", False),
                                         ("a not:;a test:x==1", False)])
def test_a_forbidden_test_gets_a_warning(pergola, rule, warns):
    name = grammar(pergola, "a let:x=2;a flag:go", "b del:flag:go;" + rule)
    assert ("warning: this `not:test:`" in pergola("check", name).stderr) == warns
    assert len(states(pergola, name)) == 2


def test_only_part_edges_make_a_cycle_an_error(pergola):
    types = graph("a type:A;b type:B;a flag:f;a part:e b;b e a;a part:own")
    start, rule = "a type:A;b type:B;a e b;b e a", "a type:A;a cnew:flag:f"
    assert len(states(pergola, grammar(pergola, start, rule, "typeGraph=t", **{"t.gty": types}))) == 2
    assert len(states(pergola, grammar(pergola, start + ";a own", rule, "typeGraph=t"))) == 1


@pytest.mark.parametrize("label, matched", [("A", 3), ("#A", 1), ("M", 2), ("#M", 0), ("?[^B]", 1), ("?[M]", 2)])
def test_an_abstract_type_between_two_that_merge(pergola, label, matched):
    name = grammar(pergola, "a type:A;b type:B;c type:C;a flag:go", f"a del:flag:go;q forall:;n @ q;n type:{label};"
                   "n new:flag:f", "typeGraph=t", **{
                       "t.gty": graph("a type:A;m type:M;m abs:;b type:B;c type:C;m sub: a;b sub: m;c sub: b"),
                       "fuse.gpr": graph("a type:#A;b type:#B;b e a;b new:= a")})
    assert sum("f" in node["attrs"] for node in states(pergola, name)[1]["nodes"]) == matched


@pytest.mark.parametrize("more, count", [("", 1), ("a e b", 2)])
def test_an_edge_on_a_path_to_a_value_dangles(pergola, more, count):
    name = grammar(pergola, "a e b;b let:x=1", "a del:;v int:;a e.x v;" + more, "checkDangling=true")
    assert len(states(pergola, name)) == count


def test_a_test_on_a_forbidden_node_reads_its_own_value(pergola):
    rule = "a del:flag:go;b not:;a e b;v int:1;b x v;b test:x==2"
    assert len(states(pergola, grammar(pergola, "a flag:go;a e b;b let:x=1", rule))) == 2
    assert len(states(pergola, grammar(pergola, "a flag:go;a e b;b let:x=1;b let:x=2", rule))) == 1


@pytest.mark.parametrize("rule, deadlocks", [("a not:let:x=2", 0), ("a color:red", 0), ("a test:x!=2", 1)])
def test_which_rules_are_conditions_by_default(pergola, rule, deadlocks):
    [line] = pergola.json("run", grammar(pergola, "a let:x=1", rule), "--temp")
    assert line["deadlocks"] == deadlocks


@pytest.mark.parametrize("edge, rule", [("out=0..1:e", "a new:e b"), ("e", "a let:x=1/x")])
def test_a_rule_that_removes_states_beside_type_errors(pergola, edge, rule):
    more = {"t.gty": graph(f"a type:A;a int:x;a {edge}"), "bad.gpr": graph("a flag:f", actionRole="forbidden")}
    settings = "typeGraph=t\nactionPolicy=bad:remove\n"
    said = pergola("check", grammar(pergola, "a type:A;a let:x=1", rule, settings, **more), status=2).stderr
    assert "bad.gpr:1:1: error: this rule's policy `remove`" in said
    pergola("check", grammar(pergola, "a type:A;a let:x=1", rule, settings + "typePolicy=remove"))


def test_start_graphs_are_united_by_their_names(pergola):
    name = grammar(pergola, "a id:hub;a e b", **{"more/other.gst": graph("x id:hub;x flag:f;x e y;v int:3;x n v")})
    [state] = states(pergola, name + "/", "--start", "start+more.other")
    assert [node["attrs"] for node in state["nodes"]] == [{"f": True, "n": 3}, {}, {}]
    assert len(state["edges"]) == 2
    said = pergola("run", name, "--start", "nowhere", status=2).stderr
    assert "`nowhere`; the grammar has more.other, start" in said


def test_the_program_has_the_grammars_names_and_takes_formulas(pergola):
    name = grammar(pergola, "a type:Counter;a let:n=0", "c type:Counter;c let:n=n+1;c test:n<2", **{
        "checks/full.gpr": graph("c test:n==2"), "try.gpr": graph("c test:n==2;c cnew:flag:done", priority=1)})
    pergola("import", name, "-o", "g.gta")
    text = (pergola.directory / "g.gta").read_text()
    assert "(node counter:Counter)" in text and '(set counter {:n "int32(counter.n + 1)"})' in text
    assert text == pergola("import", name).stdout
    lines = pergola.run(text + "(holds _ (AF (applies checks.full))) (holds _ (AG (applies r)))", "--temp")
    assert [lines[0]["states"], lines[1]["value"], lines[2]["value"]] == [4, True, False]
    pergola("run", name)
    assert "4. try_" in pergola("trace", "--member", 4).stdout
    assert "Counter" in pergola("show").stdout and "Counter" in pergola("report").stdout


def test_odd_text_stays_text(pergola):
    label, text = ':a "b" (c);\n&d:\\', "it's \\\"&x\\\"\n) é"
    pergola.write("g.gps/start.gst", gxl([("1 (", label, "true"), ("true", f'let:s="{text}"', "true"),
                                          ("true", "type:&T )", "true"), ("true", "flag:a b", "true")]))
    pergola.write("g.gps/1 (x).gpr", gxl([("a", "del:" + label, "b"), ("b", "del:flag:'a b'", "b")], remark='x\n(oops'))
    before, after = states(pergola, "g.gps")
    assert before["edges"][0]["label"] == label and after["edges"] == []
    assert before["nodes"][1] == {"id": 1, "label": "&T )", "attrs": {"a b": True, "s": text.replace("\\", "")}}


@pytest.mark.parametrize("encoding, line_end", [("utf-16", "\r\n"), ("utf-8-sig", "\r")])
def test_files_are_read_as_they_were_saved(pergola, encoding, line_end):
    for path in shutil.copytree(PROBES / "forall-inj.gps", pergola.directory / "g.gps").iterdir():
        path.write_bytes(path.read_text().replace("\n", line_end).encode(encoding))
    pergola.write("g.gps/._r.gpr", b"\0\5\26\7")
    assert pergola("import", "g.gps").stdout.split("\n")[1:] == pergola(
        "import", PROBES / "forall-inj.gps").stdout.split("\n")[1:]


@pytest.mark.parametrize("text, words", [
    ("<gxl>\n<graph><node id='a'></graph></gxl>", "r.gpr:2:23: error: cannot read this as XML"),
    ("<!DOCTYPE gxl [<!ENTITY x SYSTEM 'start.gst'>]><gxl>&x;</gxl>", "DOCTYPE"), ("<gxl/>", "no <graph>"),
    ("<gxl><graph><edge from='a' to='a'/></graph></gxl>", "not among the nodes")])
def test_bad_xml_is_refused(pergola, text, words):
    assert words in pergola("check", grammar(pergola, "", **{"r.gpr": text}), status=2).stderr


@pytest.mark.parametrize("name", ["g.gst", "g.gxl"])
def test_planting_a_start_graph(pergola, name):
    pergola.write(name, graph("a type:T;a id:first;a flag:f;a let:x=1;a let:y=1;a let:y=2;a e b;a e b;r rem:;r on a"))
    [planted] = pergola.run(f'(plant "{name}" :ids "name")', "--temp", "--graphs")[0]["last"]
    assert [(node["label"], node["attrs"]) for node in planted["nodes"]] == [
        ("T", {"f": True, "name": "first", "x": 1}), (None, {"name": "b"})]
    assert [(edge["label"], edge["attrs"]) for edge in planted["edges"]] == [
        ("int:y", {"value": 1}), ("int:y", {"value": 2}), ("e", {})]


def test_planting_gxl_from_other_tools(pergola):
    pergola.write("g.gxl", """<gxl xmlns:xlink="http://www.w3.org/1999/xlink"><graph edgemode="undirected">
        <node id="a"><type xlink:href="schema.gxl#Town"/><attr name="x"><float> 2 </float></attr></node>
        <node id="b"><attr name="label"><string>a:b</string></attr></node>
        <edge from="a" to="b"><attr name="km"><int>7</int></attr></edge></graph></gxl>""")
    [planted] = pergola.run('(plant "g.gxl")', "--temp", "--graphs")[0]["last"]
    assert repr([(node["label"], node["attrs"]) for node in planted["nodes"]]) == "[('Town', {'x': 2.0}), ('a:b', {})]"
    assert [edge["attrs"] for edge in planted["edges"]] == [{"km": 7}] * 2


def test_the_page_about_groove(tmp_path):
    shutil.copytree(PROBES, tmp_path / "tests/inputs/groove")
    printed = follow("from-groove.md", tmp_path)
    assert "3 states" in printed and "true" in printed

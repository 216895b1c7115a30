"""Merges, SIMPLE, `either` and quoted labels, where the reference interpreter does not reach."""
import pytest

from test_look_pictures import drawn, text_of

PAIR = """(rule pair []
  (create (node a:A {:k 1}) (node b:B {:k 2 :only true}) (node c:C) (edge :e a c) (edge :e b c) (edge :f c b)))
"""


def last(pergola, program):
    return pergola.run(PAIR + program, "--graphs")[-1]["last"]


def edges_of(graph):
    labels = {node["id"]: node["label"] for node in graph["nodes"]}
    return sorted((labels[edge["src"]], edge["label"], labels[edge["tar"]]) for edge in graph["edges"])


@pytest.mark.parametrize("flag, copies", [("SIMPLE", 1), ("", 2)])
def test_the_first_node_outranks_the_others(pergola, flag, copies):
    [graph] = last(pergola, f"(rule r [] (global {flag}) (read (node a:A) (node b:B)) (merge a b))"
                            "(-> (newgrape) pair r)")
    assert [node["attrs"] for node in graph["nodes"]] == [{"k": 1, "only": True}, {}]
    assert edges_of(graph) == [("A", "e", "C")] * copies + [("C", "f", "A")]


@pytest.mark.parametrize("parts, edges", [
    ("(create (edge :e a c))", 3), ("(create (edge :e a c {:w 1}) (edge :e a c {:w 1}) (edge :e a c {:w 1.0}))", 5),
    ("(delete e) (create (edge :e a c))", 3), ("(delete e) (create (edge :e b c))", 2),
    ("(set e:g) (create (edge :g a c))", 3), ("(set e:g) (create (edge :e a c))", 4)])
def test_simple_judges_the_result(pergola, parts, edges):
    [graph] = last(pergola, f"(rule r [] (global SIMPLE) (read (node a:A) (node b:B) (node c:C) (edge e:e a c))"
                            f"{parts}) (-> (newgrape) pair r)")
    assert len(graph["edges"]) == edges
    assert "2. r" in pergola("trace").stdout


def test_nodes_of_equal_rank_must_agree(pergola):
    [line] = pergola.run(PAIR + "(rule r [] (read (node a:A) (node b:B) (node c:C)) (merge c a b))"
                         "(-> (newgrape) pair r)", "--temp", status=1)
    assert "differ in `k`, 1 and 2" in line["error"] and "rule r" in line["error"]


def test_a_trace_and_a_picture_show_a_merge_in_its_level(pergola):
    [picture] = drawn(pergola, PAIR + """(rule r [] (global SIMPLE) (read (node a:A))
        (either (exists (read (node _:None))) (exists (read (node b:B)) (merge a b))))
        (r-show) (-> (newgrape) pair r)""")
    lines = [" ".join(line.split()) for line in pergola("trace").stdout.split("2. r")[1].split("\n")]
    assert lines[2:6] == ["either at line 4: 1 match", "exists at line 4: 0 matches", "exists at line 4: 1 match",
                          "b n1 B {k: 2, only: true}"]
    assert any(line.startswith("- deleted n1 B") for line in lines[6:])
    assert any(line.startswith("+ created") and "-f-> n0" in line for line in lines[6:])
    assert all(words in text_of(picture) for words in ["merges into", "GLUE SIMPLE", "either"])


def test_a_quoted_label_is_text(pergola):
    [graph] = last(pergola, """(rule r [p] (create (node "a:&p") (node b) (edge ":x: (y)" a b)))
        (rule s [] (read (node a) (node b) (edge "e:x: (y)" a b)) (set "e:a\\"b")) (-> (newgrape) (r 1) s)""")
    assert edges_of(graph) == [("&p", 'a"b', None)]


@pytest.mark.parametrize("parts, words", [
    ("(merge a)", "two or more nodes"), ("(merge a e)", "only nodes can be merged"), ("(merge a b)", "handle `b`"),
    ("(create (merge a a))", "a part of a rule"), ("(either)", "one or more (exists"),
    ("(either (exists) (forall))", "nothing else"), ('(set "a:")', "a label must follow"),
    ('(set a {:k "substring(\'a\')"})', "two or three arguments"), ('(forall (read (path a a "[A")))', "`]`")])
def test_what_the_checker_refuses(pergola, parts, words):
    pergola.write("program.gta", f"(rule r [] (read (node a) (edge e a a)) {parts})")
    assert words in pergola("check", "program.gta", status=2).stderr

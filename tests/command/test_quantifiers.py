"""Levels, groups, paths, links and columns, where the reference interpreter does not reach."""
import shutil

import pytest

from harness import ROOT, json_lines
from test_look_pictures import drawn, find, groups, text_of

CASE = ROOT / "tests/cases/quantifiers.gta"
NET = """(rule net []
  (create (node p:Place) (node q:Place) (node t:Transition) (edge :arc p t) (edge :arc t q)
          (node a:Token {:n 1}) (edge :on a p)))
(rule fire []
  (read (node t:Transition))
  (forall (read (node p:Place) (edge :arc p t)) (set p {:fired true})
          (exists (read (node k:Token) (edge on:on k p)) (delete k on)))
  (forall (read (node p:Place) (edge :arc t p)) (create (node k:Token {:n 2}) (edge :on k p))))
"""
# 64 nodes, each of which can choose any node.
CHOICES = """(rule one [] (create (node :V)))
(rule double [] (forall (read (node _)) (create (node :V))))
(rule choose [] (forall (read (node a)) (exists (read (node b)) (create (edge :to a b)))))
(constraint never! [] (node _) (condition false))
(def g (-> (newgrape) one (->n* 6 double)))
"""


def test_choices_come_one_at_a_time(pergola):
    lines = pergola.run(CHOICES + "(choose<1 g) (choose<n g 130) (measure _ edges)", "--temp", "--shard-size", 7)
    assert [lines[0]["graphs"], lines[1]["graphs"], lines[2]["value"]] == [1, 130, [64] * 130]
    pergola.run(CHOICES + "(-> g choose never!)", "--temp", "--timeout", 0.3, status=4)


# The hub has two edges. Beside it stand 64 nodes V, each with an edge to a node W.
HUB = CHOICES + """(rule hub []
  (create (node h:Hub) (node t:T) (edge :e h t {:k 1}) (edge :e h t {:k 2}))
  (forall (read (node v:V)) (create (node w:W) (edge :e v w) (edge :f v w))))
(rule tokens [] (forall (read (node v:V)) (create (node a:Token) (edge :on a v) (edge :tag a v {:loose false})
                                                  (node b:Token) (edge :on b v) (edge :tag b v {:loose true}))))
"""
CUT_ONE = "(forall (read (node v:V)) (exists (read (node w:W) (edge x v w)) (delete x)))"


@pytest.mark.parametrize("parts, graphs", [
    ("(read (node h:Hub)) (delete h) (exists (read (node t) (edge e h t)) (delete e))"
     "(forall (read (node v:V)) (exists (read (node _))))", 0),
    ("(read (node h:Hub)) (delete h) (forall (read (node v:V)) (exists (read (node _))))"
     "(exists (read (node t) (edge e h t)) (delete e))", 0),
    ("(read (node h:Hub)) (delete h) (exists (read (node t) (edge e h t)) (delete e))"
     "(forall (read (node v:V)) (either (exists (set v {:k 1})) (exists (set v {:k 2}))))", 0),
    ("(read (node h:Hub)) (delete h) (forall (read (node t:T) (edge e h t {:k 1})) (delete e))" + CUT_ONE, 0),
    ("(forall (read (node v:V)) (exists (read (node k:Token) (edge on:on k v)) (delete k on)"
     "  (forall (read (edge tag:tag k v {:loose true})) (delete tag))))", 1)])
def test_choices_that_cannot_meet_the_dangling_condition_are_not_all_tried(pergola, parts, graphs):
    [line] = pergola.run(HUB + f"(rule r [] {parts}) (-> g hub tokens r)", "--temp", "--timeout", 60)
    assert line["graphs"] == graphs


def test_many_links_between_two_nodes_are_paired_off_in_one_pass(pergola):
    lines = pergola.run(CHOICES + """(rule bond [] (create (node a:A) (node b:B))
          (forall (read (node _) (node _) (node _)) (create (link :l a b)))
          (forall (read (node _)) (create (edge :l a b))))
        (rule cut-all [] (read (node a:A) (node b:B)) (forall (read (link l a b)) (delete l)))
        (measure (-> g bond cut-all) edges)""", "--temp", "--timeout", 30)
    assert lines[0]["value"] == [64]


def test_a_group_may_forbid_the_group_that_is_being_summed(pergola):
    [line] = pergola.run("""(rule three [] (create (node _ {:k 1}) (node _ {:k 10}) (node _ {:k 100})))
        (query q? [] (group g (node x)) (group h (node _) (condition "count(g) = 0")))
        (measure (three (newgrape)) (sum q? "sum(g, case when x.k > 1 then count(h) + x.k end)"))""", "--temp")
    assert line["value"] == [110]


def test_groups_that_forbid_one_another_are_planned_once(pergola):
    chain = "".join(f"(group g{i + 1}" + f' (condition "count(g{i}) = 0")' * 10 + ")" for i in range(9))
    [line] = pergola.run(f"""(rule one [] (create (node _)))
        (query q? [] (group g0 (node _)) {chain} (condition "count(g9) = 0"))
        (measure (one (newgrape)) (count q?))""", "--temp")
    assert line["value"] == [1]


@pytest.mark.parametrize("change, words", [
    ('(set t {:k "id(p)"})', "two matches set `k` of the node n2 (`t`) to different values, 0 and 1"),
    ('(set t {:k "case id(p) when 0 then 1 else 1.0 end"})', "to different values, 1 and 1.0"),
    ("(set t:A) (exists (set t:B))", "the label of the node n2 (`t`) to different values, 'A' and 'B'")])
def test_different_values_for_one_item_fail_the_run(pergola, change, words):
    [line] = pergola.run(NET + f"(rule clash [] (read (node t:Transition)) (forall (read (node p:Place)) {change}))"
                         "(-> (newgrape) net clash)", "--temp", status=1)
    assert words in line["error"] and "rule clash" in line["error"]


def test_a_stored_schema_keeps_its_groups_and_paths(pergola):
    pergola.run("""(rule two [] (create (node a:V) (node b:V) (edge :e a b)))
        (constraint cycle! [] (node a) (path a a "e+"))
        (constraint fork! [] (node a) (group out (node b) (edge _ a b)) (condition "count(out) > 1"))
        (-> (newgrape) two (schema cycle!- fork!-) (commit "t"))""")
    lines = pergola.run("""(rule join [] (read (node a) (node b)) (create (edge :e a b)))
        (rule grow [] (read (node a)) (create (node b:V) (edge :e a b)))
        (join (grape "t")) (grow (grape "t"))""")
    assert [(line["derived"], line["graphs"]) for line in lines] == [(4, 0), (2, 1)]


def test_a_trace_shows_what_each_level_matched_and_changed(pergola):
    pergola.run(NET + "(-> (newgrape) net fire)")
    lines = [" ".join(line.split()) for line in pergola("trace").stdout.split("2. fire")[1].split("\n")[1:14]]
    assert lines == [
        "t n2 Transition",
        "forall at line 6: 1 match", "p n0 Place", "_3 n0 -arc-> n2", "~ changed n0 Place {fired: null → true}",
        "exists at line 7: 1 match", "k n3 Token {n: 1}", "on n3 -on-> n0",
        "- deleted n3 Token {n: 1}", "- deleted n3 Token {n: 1} -on-> n0 Place",
        "forall at line 8: 1 match", "p n1 Place", "_7 n2 -arc-> n1"]
    levels = pergola.json("trace")[0]["steps"][1]["levels"]
    assert [(level["quantifier"], level["within"], len(level["matches"]), len(level["deleted"]["nodes"]),
             len(level["changed"]["nodes"]), len(level["created"]["edges"])) for level in levels] == [
        ("forall", 0, 1, 0, 1, 0), ("exists", 1, 1, 1, 0, 0), ("forall", 0, 1, 0, 0, 1)]


def test_a_trace_has_one_line_for_a_link(pergola):
    pergola.run("""(rule bond [] (create (node a:A) (node b:B) (link :l a b) (link :l a b) (edge :l a b) (link :m a b)))
        (rule edit [] (read (node a:A) (node b:B) (link l:l a b) (link m:m a b)) (delete l) (set m {:k 1}))
        (rule plain [] (read (node a:A) (node b:B)) (create (edge :p a b) (edge :p b a)))
        (-> (newgrape) bond edit<1 plain)""")
    lines = [" ".join(line.split()) for line in pergola("trace").stdout.split("\n")]
    assert [line for line in lines if line[:2] in ("+ ", "- ", "~ ")][2:] == [
        "+ created n0 A -l- n1 B", "+ created n0 A -l- n1 B", "+ created n0 A -l-> n1 B", "+ created n0 A -m- n1 B",
        "- deleted n0 A -l- n1 B", "~ changed n0 A -m {k: null → 1}- n1 B",
        "+ created n0 A -p-> n1 B", "+ created n1 B -p-> n0 A"]


def test_every_derivation_of_the_case_replays(pergola):
    results = [line["line"] for line in pergola.json("run", CASE) if line.get("graphs")]
    assert len(results) > 5
    for line in results:
        assert pergola.json("trace", f"1:{line}")[0]["steps"]
    assert "sound" in pergola("verify").stdout


def test_a_query_chooses_and_computes_its_columns(pergola):
    pergola.write("p.gta", NET + """(query places? [] (node p:Place) (group on (node k) (edge :on k p))
        (columns {:tokens "count(on)" "least n" "min(on, k.n)" :kind "label(p)"} p))
        (places? (net (newgrape)))""")
    rows = [match["handles"] for match in json_lines(pergola("run", "p.gta", "--json").stdout)[0]["matches"]]
    assert [list(row) for row in rows] == [["tokens", "least n", "kind", "p"]] * 2
    assert [(row["tokens"], row["least n"], row["kind"], row["p"]["id"]) for row in rows] == [
        (1, 1, "Place", 0), (0, None, "Place", 1)]


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_a_rule_picture_has_a_box_for_each_level_and_group_and_one_line_for_a_link(pergola):
    fire, query = drawn(pergola, NET + """(fire-show)
        (query q? [] (node a) (node b) (link :arc a b) (path a b "on.arc*") (group near (node c) (edge :on c a)))
        (q?-show)""")
    assert sorted(map(text_of, groups(fire, "cluster"))) == ["exists", "forall 1", "forall 2"]
    assert [text_of(box) for box in groups(query, "cluster")] == ["group near"]
    assert len(groups(query, "edge")) == 3 and find(query, "edge", "on.arc*") is not None


def test_a_successor_much_larger_than_its_parent_is_tested_in_mid_search(pergola):
    [result] = pergola.run("""(rule hub [] (create (node :Hub)))
        (rule leaf [] (read (node h:Hub)) (create (node l:Leaf) (edge :to h l)))
        (rule bloom [] (read (node h:Hub) (node l:Leaf) (edge :to h l)) (set l:Chosen)
          (forall (read (node a:Leaf) (node b:Leaf)) (create (node :Pair))))
        (constraint hub! [] (node :Hub))
        (-> (newgrape) hub (->n* 20 leaf) cut bloom hub!)""", "--temp", "--workers", 2)
    assert result["graphs"] == 20

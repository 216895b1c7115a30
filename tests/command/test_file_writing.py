"""Many graphs, lists and tables, as `harvest` and `export` write them."""
import csv
import json

import networkx as nx
import pytest

TREES = """(rule root [] (create (node :Tree {:depth 0})))
(rule leaf [] (read (node a)) (create (node b:Tree {:depth "a.depth + 1"}) (edge :to a b)))
(def trees (-> (newgrape) root (->n* 5 leaf dist)))
"""
FORMULAS = ["=1+1", "+41", "-x", "@A1", "\t=1", "'=1"]


def table(path, **options):
    with path.open(newline="") as file:
        return list(csv.DictReader(file, **options))


def graphs_of(pergola, program):
    return pergola.run(program, "--graphs")[-1]["last"]


def test_all_graphs_in_one_command(pergola, tmp_path):
    made = graphs_of(pergola, TREES + '(harvest trees "all.jsonl") (harvest trees "all.d6") (harvest trees "t{}.json")')
    pergola("export", "-o", "exported.jsonl")
    pergola("export", "-o", "e{}.json")
    lines = (tmp_path / "all.jsonl").read_text().splitlines()
    assert len(lines) == 20 and (tmp_path / "exported.jsonl").read_text().splitlines() == lines
    for letter in "te":
        files = [tmp_path / f"{letter}{n:02}.json" for n in range(1, 21)]
        assert [json.loads(file.read_text()) for file in files] == list(map(json.loads, lines))
    assert graphs_of(pergola, '(plant "all.jsonl")') == made

    def shapes(graphs):
        return [sorted((edge["src"], edge["tar"]) for edge in graph["edges"]) for graph in graphs]
    assert shapes(graphs_of(pergola, '(plant "all.d6")')) == shapes(made)
    assert graphs_of(pergola, TREES + '(harvest trees "again.jsonl") (plant "again.jsonl")') == made


def test_what_a_file_leaves_out_is_told(pergola):
    said = pergola("run", "-", stdin=TREES + '(harvest trees "one.json") (harvest trees "all.g6")').stderr
    for words in "one.json gets only the first of 20 graphs", "no labels, attributes or ids", "lost its direction":
        assert said.count(words) == 1


def test_a_graph_that_the_format_cannot_hold_leaves_the_old_file(pergola, tmp_path):
    pergola.write("loop.s6", b"Bw\n" + nx.to_sparse6_bytes(nx.Graph([(0, 0)])))
    pergola.write("out.g6", "old")
    said = pergola("run", "-", stdin='(harvest (plant "loop.s6") "out.g6")', status=2).stderr
    assert "in graph 2, the node n0 has a loop" in said
    assert (tmp_path / "out.g6").read_text() == "old" and not list(tmp_path.glob("*.part"))


@pytest.mark.parametrize("name", ["g.graphml", "g.json", "g.jsonl", "g.csv", "g-edges.tsv"])
def test_names_go_out_as_ids_and_come_back(pergola, tmp_path, name):
    names = ["Ann", "B & <o>", 'C, "y"', "# 4", "007", "source", *FORMULAS[:4]]
    pergola.write("in.json", json.dumps({
        "directed": True,
        "nodes": [{"id": id, "label": "P", "zip": f"{i}000", "id2": i / 2, "ok": i > 1} for i, id in enumerate(names)],
        "links": [{"source": a, "target": b, "type": "Undirected", "id": 1} for a, b in zip(names, names[1:])]}))
    made = graphs_of(pergola, f'(harvest (plant "in.json" :ids "name") "{name}" :ids "name")')
    pergola("export", "-o", f"exported-{name}", "--ids", "name")
    assert (tmp_path / f"exported-{name}").read_bytes() == (tmp_path / name).read_bytes()
    assert graphs_of(pergola, f'(plant "{name}" :ids "name")') == made
    if name == "g.graphml":
        assert list(nx.read_graphml(tmp_path / name)) == names


@pytest.mark.parametrize("node, edge", [
    ({"id": "#7"}, {}), ({"id": "```"}, {}), ({"id": "id"}, {}), ({"id": "sum"}, {}), ({"id": "@a"}, {}),
    ({"label": "+"}, {"-k": 1}), ({"k": "'=1"}, {"label": "-"}), ({":GUARDED": 1}, {"k": "'x"}),
])
def test_lists_read_back_whatever_their_texts_resemble(pergola, node, edge):
    pergola.write("in.json", json.dumps({"nodes": [{"id": "b", **node}, {"id": "a", "n": 1}],
                                         "links": [{"source": "a", "target": "a", **edge}]}))
    made = graphs_of(pergola, '(harvest (plant "in.json" :ids "name") "g.csv" :ids "name")')
    assert graphs_of(pergola, '(plant "g.csv" :ids "name")') == made


def test_writing_lists_spares_the_nodes_of_another_list(pergola, tmp_path):
    pergola.write("edges.csv", "source,target\na,b\n")
    pergola.write("nodes.csv", "id,label\na,A\nb,B\n")
    made = graphs_of(pergola, '(harvest (plant "edges.csv") "links.csv")')
    assert (tmp_path / "nodes.csv").read_text() == "id,label\na,A\nb,B\n"
    assert graphs_of(pergola, '(plant "links.csv")') == made


def test_dot_shows_the_names_that_are_its_ids(pergola, tmp_path):
    pergola.write("in.json", '{"nodes": [{"id": "Ann", "label": "P"}, {"id": "Bo"}], "links": []}')
    pergola.run('(harvest (plant "in.json" :ids "name") "g.dot" :ids "name")')
    assert '"Ann" [label="Ann: P"];\n  "Bo" [label="Bo"];' in (tmp_path / "g.dot").read_text()


@pytest.mark.parametrize("key, said", [("name", "n0 has no 'name'"), ("depth", "would both have the id '1'")])
def test_ids_must_be_there_and_differ(pergola, key, said):
    assert said in pergola("run", "-", stdin=TREES + f'(harvest trees "t.json" :ids "{key}")', status=2).stderr


def test_rows_make_a_table_in_which_text_stays_text(pergola, tmp_path):
    pergola.write("in.json", json.dumps({
        "nodes": [{"id": i, "label": "A", "text": text, "n": -i} for i, text in enumerate(FORMULAS + ['a,"b"\nc'])],
        "links": [{"source": 0, "target": 1, "label": "e", "km": 1.5}]}))
    pergola.run("""(def g (plant "in.json"))
      (query nodes? [] (node a)) (harvest (nodes? g) "nodes.csv")
      (query edges? [] (node a) (node _:A) (edge e a a)) (harvest (edges? g) "none.csv")
      (harvest (_any? g) "any.tsv")""")
    assert table(tmp_path / "nodes.csv") == [
        {"a": str(i), "a.label": "A", "a.n": str(-i), "a.text": text}
        for i, text in enumerate(["'" + formula for formula in FORMULAS] + ['a,"b"\nc'])]
    assert (tmp_path / "none.csv").read_text() == "a,e\n"
    edge = table(tmp_path / "any.tsv", delimiter="\t")[-1]
    assert [edge[f"e.{part}"] for part in ("source", "target", "label", "km")] == ["0", "1", "e", "1.5"]


def test_a_table_has_all_rows_of_all_graphs(pergola, tmp_path):
    [*_, result] = pergola.run(TREES + """(query all? [] (node a) (node b) (node c) (node d) (condition "d.depth = 1"))
                                          (harvest (all? trees) "t.csv")""")
    rows = table(tmp_path / "t.csv")
    assert len({tuple(row[key] for key in ("graph", *"abcd")) for row in rows}) == len(rows)
    assert len(rows) == 6**3 * 39  # the roots of the 20 trees have 39 children
    assert result["rows"] == len(rows) and rows[-1]["graph"] == "20"


def test_a_table_has_the_columns_that_the_query_chooses(pergola, tmp_path):
    pergola.run(TREES + """(query deep? [least] (node a) (node b) (edge :to a b) (condition "b.depth >= &least")
                             (columns {:depth "b.depth" :half "b.depth / 2.0" :sign "'=' + label(a)"
                                       :none "a.depth + null"}))
                           (harvest (deep? trees 5) "five.csv") (harvest (deep? trees 6) "six.csv")""")
    [row] = table(tmp_path / "five.csv")
    assert list(row.items())[1:] == [("depth", "5"), ("half", "2.5"), ("sign", "'=Tree"), ("none", "")]
    assert (tmp_path / "six.csv").read_text() == "graph,depth,half,sign,none\n"

"""The kinds of graph files that other programs write, and the names in them."""
import json
import random

import networkx as nx
import pytest

from harness import ROOT, json_lines

KINDS = ROOT / "tests/inputs/graphs/kinds"


def plant(pergola, path, options=""):
    """The graphs, as nodes (label, attributes) and edges (source, target, label, attributes); and the notes."""
    done = pergola("run", "-", "--temp", "--json", "--graphs", stdin=f'(plant "{path}" {options})')
    [result] = json_lines(done.stdout)
    return [([(node["label"], node["attrs"]) for node in graph["nodes"]],
             [(edge["src"], edge["tar"], edge["label"], edge["attrs"]) for edge in graph["edges"]])
            for graph in result["last"]], done.stderr


def bare(count):
    return [(None, {})] * count


def joining(*pairs):
    return [(a, b, None, {}) for a, b in pairs]


def weighing(key, *values):
    return [(i, i + 1, None, {key: value}) for i, value in enumerate(values)]


PATH = joining((0, 1), (1, 2))
TOWNS = [("Town", {"people": 120}), ("Town", {"people": 80})]


@pytest.mark.parametrize("name, nodes, edges, said", [
    ("town-edges.csv", [("Person", {"age": age}) for age in (31, 45, 28)], weighing("Weight", 2), "town-nodes.csv"),
    ("spaces.txt", bare(3), PATH, "no node list called spaces.nodes.txt"),
    ("weighted.edgelist", bare(3), weighing("weight", 0.5, 2.0), ""),
    ("tabs.tsv", bare(3), PATH, "this row was read as an edge"),
    ("net.edges", bare(3), PATH, "such as '10', were left out"),
    ("flights.csv", bare(2), weighing("count", 12), "'origin' and 'destination' were taken"),
    ("id-spaces.csv", bare(3), [(0, 1, "SAW", {}), (2, 1, "SAW", {})], ""),
    ("shops.csv", [("Place", {"key": "a", "labels": "Place;Shop"}), ("Place", {"key": "b"})],
     [(0, 1, "NEAR", {"since": "2020-01-01", "tags": "p;q"})], "several labels"),
    ("float-ids.csv", bare(3), PATH, "'2.0' and '2' are one node"),
    ("versions.csv", bare(3), weighing("release", "1.1", "1.10"), "'1.1' and '1.10' would become one value"),
    ("by-name.json", [(None, {"name": "a"}), (None, {"name": "b"})], joining((0, 1)), ""),
    ("cytoscape.json", [(None, {"size": 1}), (None, {"size": 2})], weighing("score", 0.5), ""),
    ("people.graphml", [(None, {"rank": 3.0}), *bare(2)], joining((0, 1), (0, 2)), "such as 'Ann', were left out"),
    ("pair.gml", TOWNS, weighing("km", 4.5), ""),
    ("pair.gexf", TOWNS, weighing("weight", 4.5), ""),
])
def test_each_kind(pergola, name, nodes, edges, said):
    graphs, notes = plant(pergola, KINDS / name)
    assert json.dumps(graphs, sort_keys=True) == json.dumps([(nodes, edges)], sort_keys=True)  # 2.0 is not 2
    assert said in notes


def test_graph6_has_a_member_for_each_line(pergola):
    graphs, _ = plant(pergola, KINDS / "two.g6")
    assert [(len(nodes), len(edges)) for nodes, edges in graphs] == [(3, 6), (3, 4)]


@pytest.mark.parametrize("name, said", [("typo.csv", "typo.csv:3:5"), ("one-line.json", "one-line.json:1:73")])
def test_an_error_points_at_the_cell_or_the_item(pergola, name, said):
    assert said in pergola("check", "-", stdin=f'(plant "{KINDS / name}")', status=2).stderr


def named(nodes, edges):
    names = [attributes["name"] for _, attributes in nodes]
    return sorted(names), sorted((names[a], names[b], data["weight"]) for a, b, _, data in edges)


@pytest.mark.parametrize("suffix, write, options", [
    (".graphml", nx.write_graphml, ""),
    (".gml", nx.write_gml, ""),
    (".gexf", nx.write_gexf, ""),
    (".json", lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))), ""),
    (".cyjs", lambda graph, path: path.write_text(json.dumps(nx.cytoscape_data(graph))), ""),
    (".edgelist", nx.write_edgelist, ":undirected true"),
    (".txt", nx.write_weighted_edgelist, ":undirected true"),
])
def test_names_and_links_from_networkx(pergola, tmp_path, suffix, write, options):
    graph = nx.les_miserables_graph()
    write(graph, tmp_path / f"g{suffix}")
    [read], notes = plant(pergola, f"g{suffix}", f':ids "name" {options}')
    assert named(*read) == (sorted(graph), sorted(graph.to_directed().edges(data="weight")))
    assert {label for label, _ in read[0]} == {None}
    assert "ids, such as" not in notes


def test_a_numbering_gets_no_note_and_can_be_kept(pergola):
    pergola.write("g.csv", "source,target\n2,1\n1,0\n")
    assert "left out" not in plant(pergola, "g.csv")[1]
    [(nodes, _)], _ = plant(pergola, "g.csv", ':ids "n"')
    assert nodes == [(None, {"n": n}) for n in (2, 1, 0)]


def test_ids_do_not_overwrite_an_attribute(pergola):
    pergola.write("g.json", '{"nodes": [{"id": "a", "name": "Ann"}], "links": []}')
    assert "another value for 'name'" in pergola("check", "-", stdin='(plant "g.json" :ids "name")', status=2).stderr


@pytest.mark.parametrize("edges, nodes", [
    ("edges.csv", "nodes.csv"), ("links.csv", "nodes.csv"), ("got_edges.tsv", "got_nodes.tsv"),
    ("Edges.CSV", "nodes.csv"), ("GotEdges.csv", "GotNodes.csv"), ("a.edges.csv", "a.nodes.csv"),
    ("edgelist-2.csv", "nodelist-2.csv"), ("relationships.csv", "nodes.csv"), ("edges.txt", "vertices.txt"),
])
def test_the_node_list_is_found(pergola, edges, nodes):
    pergola.write(f"data/{edges}", "source,target\nb,a\n")
    pergola.write(f"data/{nodes}", "id,label\na,A\nb,B\n")
    assert plant(pergola, f"data/{edges}")[0] == [([("A", {}), ("B", {})], joining((1, 0)))]
    assert plant(pergola, f"data/{edges}", ":nodes []")[0] == [(bare(2), joining((0, 1)))]


def test_a_node_list_of_another_graph_is_left_alone(pergola):
    pergola.write("edges.csv", "source,target\na,b\n")
    pergola.write("nodes.csv", "id,cores\nhost1,4\nTotal,\n")
    graphs, notes = plant(pergola, "edges.csv", ':ids "name"')
    assert graphs == [([(None, {"name": "a"}), (None, {"name": "b"})], joining((0, 1)))]
    assert "the edges name none of its ids" in notes
    pergola.write("nodes.csv", "id\na\na\n")
    assert ":nodes []" in pergola("check", "-", stdin='(plant "edges.csv")', status=2).stderr


def test_node_lists_can_be_named(pergola):
    pergola.write("saw-edges.csv", ":START_ID(Person),:END_ID(Film)\n1,1\n")
    assert "saw-edges.nodes.csv, saw-nodes.csv or saw-vertices.csv" in plant(pergola, "saw-edges.csv")[1]
    pergola.write("films.csv", ":ID(Film),:LABEL\n1,Film\n")
    pergola.write("people.csv", ":ID(Person),:LABEL\n1,Person\n")
    graphs, _ = plant(pergola, "saw-edges.csv", ':nodes ["films.csv" "people.csv"]')
    assert graphs == [([("Film", {}), ("Person", {})], joining((1, 0)))]


def test_undirected_does_not_double_what_is_listed_both_ways(pergola):
    pergola.write("g.edges", "1 2\n2 1\n2 2\n")
    assert plant(pergola, "g.edges", ":undirected true")[0] == [(bare(2), joining((0, 1), (1, 0), (1, 1)))]


@pytest.mark.parametrize("suffix, encode", [(".g6", nx.to_graph6_bytes), (".s6", nx.to_sparse6_bytes)])
def test_nautys_formats_in_and_out(pergola, tmp_path, suffix, encode):
    generator = random.Random(6)
    sizes = [*range(1, 18)] * 8 + [62, 63, 64]
    graphs = [nx.gnp_random_graph(n, generator.random() / 2, seed=generator) for n in sizes]
    if suffix == ".s6":
        graphs.append(nx.MultiGraph([(0, 1), (0, 1), (1, 1), (2, 3)]))
    pergola.write(f"in{suffix}", b"".join(encode(graph, header=i == 0) for i, graph in enumerate(graphs)))
    read, _ = plant(pergola, f"in{suffix}")
    assert [(len(nodes), sorted(edge[:2] for edge in edges)) for nodes, edges in read] == [
        (len(graph), sorted(graph.to_directed().edges())) for graph in graphs]
    pergola.run(f'(harvest (plant "in{suffix}") "out{suffix}")', "--temp")
    decode = nx.from_graph6_bytes if suffix == ".g6" else nx.from_sparse6_bytes
    written = map(decode, (tmp_path / f"out{suffix}").read_bytes().split())
    assert [(len(g), sorted(g.edges())) for g in written] == [(len(g), sorted(g.edges())) for g in graphs]


def test_a_file_of_many_graphs_may_take_several_blocks(pergola, tmp_path):
    atlas = [graph for graph in nx.graph_atlas_g() if len(graph) == 6]
    pergola.write("six.g6", b"".join(nx.to_graph6_bytes(graph, header=False) for graph in atlas) * 500)
    results = pergola.run('(plant "six.g6") (dist _)', "--temp")
    assert [result["graphs"] for result in results] == [78000, 156]


def test_the_checker_knows_the_keys_of_a_file(pergola):
    pergola.write("g.csv", "source,target,km:string\n1,2,7\n")
    program = '(plant "g.csv" :ids "n") (query q? [] (node a) (node b) (edge e a b) (condition "{}"))'
    for condition, warned in ("a.n > 1", False), ("a.m > 1", True), ("e.km > 1", True), ("e.km = '7'", False):
        assert ("warning" in pergola("check", "-", stdin=program.format(condition)).stderr) == warned, condition

"""plant, harvest and export, against NetworkX and Graphviz. The unit tests have the readers' finer points."""
import json
import shutil
import subprocess
from collections import Counter
from xml.etree import ElementTree

import networkx as nx
import pytest

from harness import ROOT

SAMPLES = ROOT / "tests/inputs/graphs"
VALUES = [1, 1.0, "1", True, False, "true", "", -2**63, 2**63 - 1, 0.1, 1e300, 5e-324, " two\r\n\tlines ",
          "<script>&amp;\"'\\N{}]]>\\", "Zürich 😀"]


def typed(attributes):
    """Python takes 1, 1.0 and True for equal."""
    return frozenset((key, type(value), value) for key, value in attributes.items())


def contents(graph):
    """All that there is to know of a NetworkX graph whose nodes differ."""
    nodes = {node: typed(data) for node, data in graph.nodes(data=True)}
    assert len(set(nodes.values())) == len(nodes)
    return set(nodes.values()), Counter((nodes[a], nodes[b], typed(data)) for a, b, data in graph.edges(data=True))


def planted(pergola, path):
    def data(item):
        return item["attrs"] | ({} if item["label"] is None else {"label": item["label"]})

    [result] = pergola.run(f'(plant "{path}")', "--graphs", "--temp")
    [last] = result["last"]
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node["id"], data(node)) for node in last["nodes"])
    graph.add_edges_from((edge["src"], edge["tar"], data(edge)) for edge in last["edges"])
    return graph


def save(graph, path):
    if path.suffix == ".json":
        path.write_text(json.dumps(nx.node_link_data(graph)))
    else:
        nx.write_graphml(graph, path)
    return path


def load(path):
    if path.suffix == ".graphml":
        return nx.read_graphml(path, force_multigraph=True)
    data = json.loads(path.read_text())
    return nx.node_link_graph(data | {"edges": data["links"]})


def every_value(suffix):
    # NetworkX does not escape a carriage return in GraphML, and reads an empty text there as no value.
    values = [value for value in VALUES if suffix == ".json" or value != "" and "\r" not in str(value)]
    graph = nx.MultiDiGraph()
    for i, value in enumerate(values):
        graph.add_node(i, label=f"<N {i % 2}>", place=i, value=value, **{'a "b" & c': i / 4})
        graph.add_edge(i, 0, value=value)
        graph.add_edge(i, 0, label="e")
    graph.add_node("alone")
    return graph


@pytest.mark.parametrize("name", ["roads.csv", "roads-excel.csv", "roads.json", "roads-utf16.json", "roads.graphml"])
def test_every_sample_is_the_same_graph(pergola, name):
    assert contents(planted(pergola, SAMPLES / name)) == contents(nx.read_graphml(SAMPLES / "roads.graphml"))


def test_tab_separated_lists_in_utf16(pergola):
    for part, extension in ("", "TSV"), (".nodes", "tsv"):
        text = (SAMPLES / f"roads-excel{part}.csv").read_text("cp1252")
        pergola.write(f"Roads{part}.{extension}", text.replace(";", "\t").encode("utf-16"))
    assert contents(planted(pergola, "Roads.TSV")) == contents(nx.read_graphml(SAMPLES / "roads.graphml"))


@pytest.mark.parametrize("suffix", [".graphml", ".json"])
def test_networkx_round_trip_keeps_types(pergola, tmp_path, suffix):
    graph = every_value(suffix)
    save(graph, tmp_path / f"in{suffix}")
    assert contents(planted(pergola, f"in{suffix}")) == contents(graph)
    pergola.run(f'(def g (plant "in{suffix}")) (harvest g "harvested{suffix}") g')
    pergola("export", "-o", f"exported{suffix}")
    for name in "harvested", "exported":
        assert contents(load(tmp_path / f"{name}{suffix}")) == contents(graph)


@pytest.mark.parametrize("suffix", [".graphml", ".json"])
def test_attributes_may_have_the_names_that_a_format_keeps(pergola, tmp_path, suffix):
    names = "{:id 1 :label 2 :source 3 :target 4 :key 5}"
    [*_, made] = pergola.run(f"""(rule r [] (create (node a:A {names}) (edge :e a a {names}) (edge :e a a {names})))
                                 (def g (r (newgrape))) (harvest g "g{suffix}") g""", "--graphs")
    [read] = pergola.run(f'(plant "g{suffix}")', "--graphs")
    assert read["last"] == made["last"]
    assert [data["label"] for _, _, data in load(tmp_path / f"g{suffix}").edges(data=True)] == ["e", "e"]


@pytest.mark.parametrize("suffix", [".graphml", ".json"])
def test_undirected_edges_are_doubled_and_the_user_is_told(pergola, tmp_path, suffix):
    graph = nx.les_miserables_graph()
    nx.set_node_attributes(graph, {name: name for name in graph}, "name")
    graph.add_edge("Valjean", "Valjean")
    assert contents(planted(pergola, save(graph, tmp_path / f"g{suffix}"))) == contents(graph.to_directed())
    assert "undirected edge became two edges, one in each direction (254 times)" in pergola("run", "program.gta").stderr


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_dot_keeps_text_as_text(pergola, tmp_path):
    graph = nx.MultiDiGraph()
    graph.add_node(0, label='\\N "&lt;{<b>}\\', href="x", control="\x1b[0m")
    graph.add_edge(0, 0, label="e", long="ü" * 9000)
    pergola.run(f'(harvest (plant "{save(graph, tmp_path / "g.json")}") "g.dot")')
    svg = subprocess.run(["dot", "-Kneato", "-Tsvg", tmp_path / "g.dot"], capture_output=True, check=True).stdout
    assert [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")] == [
        '\\N "&lt;{<b>}\\', "control = '\\u001b[0m'", "href = 'x'", "e", f"long = '{'ü' * 9000}'"]


def test_graphml_refuses_what_xml_cannot_hold(pergola, tmp_path):
    pergola.write("g.json", '{"nodes": [{"bell": "\\u0007"}], "links": []}')
    pergola.run('(plant "g.json")')
    assert "U+0007" in pergola("export", "-o", "g.graphml", status=2).stderr
    assert not (tmp_path / "g.graphml").exists()


@pytest.mark.parametrize("program, said", [
    ('(plant "absent.csv")', "absent.csv"),
    ('(plant "g.abc")', "must end in .graphml, .json, .csv or .tsv"),
    ('(plant "g.xlsx")', "which is a spreadsheet; save the sheet of edges"),
    ('(plant "g.net")', "nx.read_pajek"),
    ('(harvest (newgrape) "g.xlsx")', "must end in .graphml, .json, .csv, .tsv or .dot"),
    ('(plant "g.gml" :nodes "g.csv")', "g.gml"),
    ('(plant "g.csv" :nodes "absent.csv")', "absent.csv"),
    ('(plant "g.csv" :id "name")', "no option of `plant`"),
    ('(plant "g.csv" :ids)', "needs a value"),
    ('(plant "stored" :ids "name")', "options are for files"),
    ('(harvest (_any? (newgrape)) "rows.json")', "ends in .csv or .tsv"),
    ('(plant "g.csv")', "g.csv:3"),
])
def test_a_bad_file_stops_the_program_before_it_runs(pergola, program, said):
    pergola.write("g.csv", "source;target;km\na;b;7\nb;c;1.234\n")
    done = pergola("run", "-", "--temp", stdin=f'(println "ran") {program}', status=2)
    assert said in done.stderr and done.stdout == ""

"""Pictures, as Graphviz lays them out."""
import base64
import json
import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from harness import ROOT, WORKLOADS

pytestmark = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")

SVG = "{http://www.w3.org/2000/svg}"
RED, AMBER, GREEN, BLUE, BLACK = "#cf2e29", "#dd8f00", "#1a8a3f", "#1668dc", "#000000"
TOWNS = """(rule build [] (create (node a:Town {:name "'A'"}) (node b:Town {:name "'B'"}) (edge :road a b {:km 2.5})))
(rule back [] (read (node a) (node b) (edge r:road a b)) (delete r) (create (edge :track b a)))
(query roads? [] (node a) (node b) (edge r:road a b))
"""


def text_of(element):
    """Graphviz splits a line where its style changes, and keeps spaces as no-break ones."""
    return "".join(text.text for text in element.iter(SVG + "text")).replace("\xa0", " ")


def read_svg(pergola, name):
    return ElementTree.parse(pergola.directory / name).getroot()


def drawn(pergola, program):
    """The SVG of each picture that a program asks for."""
    pergola.write("program.gta", program)
    names = [line for line in pergola("run", "program.gta", "--quiet").stdout.split("\n") if line.endswith(".svg")]
    return [read_svg(pergola, name) for name in names]


def groups(svg, kind):
    return [group for group in svg.iter(SVG + "g") if group.get("class") == kind]


def outlines(group):
    return list(group.iter(SVG + "path"))


def find(svg, kind, text):
    [group] = [group for group in groups(svg, kind) if text in text_of(group)]
    return group


def colour(group):
    return outlines(group)[0].get("stroke").replace("black", BLACK)


def lies_in(node, box):
    def bounds(points):
        return [pick(point[axis] for point in points) for axis in (0, 1) for pick in (min, max)]

    left, right, top, bottom = bounds([tuple(map(float, point.split(",")))
                                       for point in re.findall(r"-?[\d.]+,-?[\d.]+", outlines(box)[0].get("d"))])
    text = next(node.iter(SVG + "text"))
    return left < float(text.get("x")) < right and top < float(text.get("y")) < bottom


def test_the_extension_chooses_the_format(pergola):
    pergola.run(TOWNS + "(-> (newgrape) build)")
    for name, start in (("g.svg", b"<?xml"), ("g.PNG", b"\x89PNG"), ("g.pdf", b"%PDF"), ("g.dot", b"digraph")):
        pergola("show", "-o", name)
        assert (pergola.directory / name).read_bytes().startswith(start)
    svg = read_svg(pergola, "g.svg")
    assert sorted(map(text_of, groups(svg, "node"))) == ["n0: Townname: 'A'", "n1: Townname: 'B'"]
    assert list(map(text_of, groups(svg, "edge"))) == ["roadkm: 2.5"]


def test_a_rule_is_one_drawing_whose_parts_differ_by_more_than_colour(pergola):
    [svg] = drawn(pergola, """
      (rule feed [dish] (global INJ)
        (read (node p:Phil {:state "'hungry'"}) (node f:Fork) (node c:&dish) (node w:Waiter :opt)
              (condition "p.age > 18")
              (NAC (node other:Rival) (edge :holds other f)) (NAC (edge :dropped p f)))
        (delete c) (set p:Diner {:state "'eat'"}) (create (node b:Bill) (edge :owes p b)))
      (feed-show)""")
    for words in ("rule feed [dish]", "flags: INJ GLUE", "where p.age > 18"):
        assert words in text_of(svg)
    kept, deleted, changed, created, optional = (find(svg, "node", text) for text in (
        "f: Fork", "− c: &dish", "~ p: Phil → Dinerstate = 'hungry'state := 'eat'", "+ b: Bill", "w: Waiter"))
    assert list(map(colour, (kept, deleted, changed, created))) == [BLACK, RED, AMBER, GREEN]
    looks = {(len(outlines(node)), outlines(node)[0].get("stroke-dasharray"), outlines(node)[0].get("stroke-width"))
             for node in (kept, deleted, changed, created, optional)}
    assert len(looks) == 5
    contents = [[text_of(node) for node in groups(svg, "node") if lies_in(node, box)] for box in groups(svg, "cluster")]
    assert contents == [["✕ other: Rival"], ["✕ dropped"]]


def test_constraints(pergola):
    conditional, clause = drawn(pergola, """
      (cond-constraint moored! [] (IF (node b:Boat)) (THEN (node k:Bank) (edge :at b k)))
      (constraint-clause fine! [moored!- (nodelabels [A B]) (edgelabels [e]) (sourceroles e [A]) (targetroles e [B])
                                (to-one e) (from-one e) (unique A key)])
      (moored!-show) (fine!-show)""")
    boat, bank = find(conditional, "node", "Boat"), find(conditional, "node", "Bank")
    assert (colour(boat), colour(bank)) == (BLACK, BLUE)
    then = find(conditional, "cluster", "THEN")
    assert lies_in(bank, then) and not lies_in(boat, then)
    for words in ("either moored!-", "NOT", "label(a) in ['A', 'B']", "label(e) in ['e']", "label(a) in ['A']",
                  "label(b) in ['B']", "or (to-one e)", "or (from-one e)", "a.key = b.key"):
        assert words in text_of(clause)


def test_views_of_graphs_matches_traces_and_steps(pergola):
    first, second, matches, trace, steps = drawn(pergola, TOWNS + """
      (def two (-> (newgrape) build build))
      (view (back two))
      (viewquery (roads? two))
      (view (traces (back<1 two)))
      (-> two back<1 traces steps viewsteps)""")
    assert "graph 1 of 2" in text_of(first) and "graph 2 of 2" in text_of(second)
    titles = [text_of(panel).split(",")[0] for panel in groups(matches, "cluster")]
    assert titles == ["query roads?", "match 1", "match 2"]
    assert re.findall(r"a = (n\d)", text_of(matches)) in (["n0", "n2"], ["n2", "n0"])
    assert text_of(matches).count("r: roadkm: 2.5") == 2
    for picture in (trace, steps):
        titles = [text_of(panel).split(":")[0] for panel in groups(picture, "cluster")]
        assert titles == ["1. build", "2. build", "3. back"]
        assert text_of(picture).count("− r: road") == text_of(picture).count("+ track") == 1


def test_a_history_has_a_row_for_each_element_and_an_arrow_for_each_derivation(pergola):
    pergola("run", ROOT / "examples/ferryman.gta")
    [history] = pergola.json("history")
    pergola("history", "-o", "history.svg")
    svg = read_svg(pergola, "history.svg")
    nodes = {node.findtext(SVG + "title"): node for node in groups(svg, "node")}
    heights = {text_of(node): next(node.iter(SVG + "text")).get("y") for node in nodes.values()}
    rows = [{float(heights[f"#{member['graph']}"]) for member in element["members"]} for element in history["elements"]]
    assert all(len(row) == 1 for row in rows) and all(min(a) < min(b) for a, b in zip(rows, rows[1:]))
    arrows = {(*(text_of(nodes[end]) for end in edge.findtext(SVG + "title").split("->")), text_of(edge))
              for edge in groups(svg, "edge")}
    assert arrows == {(f"#{member['parent']}", f"#{member['graph']}", member["rule"])
                      for element in history["elements"] for member in element["members"]}


def test_a_users_text_stays_text(pergola):
    texts = {"<script>&amp;</b>": "<script>&amp;</b>", '{"a"|\\N\\G\\l}\\': '{"a"|\\N\\G\\l}\\',
             "]]>--&#10;": "]]>--&#10;", "\x1b\x7f\uffff\n": "\\u001b\\u007f\\uffff\\n", "größe 木": "größe 木",
             "x" * 20000: "x" * 40}
    pergola.write("odd.json", json.dumps({
        "directed": True,
        "nodes": [{"id": i, "label": text, text[:100]: 1} for i, text in enumerate(texts)],
        "links": [{"source": i, "target": 0, "label": text} for i, text in enumerate(texts)]}))
    calls = " ".join(f"(make {json.dumps(text)})" for text in texts)
    graph, trace, history = drawn(pergola, f"""(rule make [text] (create (node a:&text) (edge :&text a a)))
      (view (plant "odd.json"))
      (def made (-> (newgrape) {calls}))
      (view (traces made)) (view (history made))""")
    for shown in texts.values():
        assert text_of(find(graph, "node", shown)).count(shown) == 2
        assert find(graph, "edge", shown) is not None
        assert f"+ `{shown}" in text_of(trace) or f"+ {shown}" in text_of(trace)
    assert '(make "<script>&amp;</b>")' in text_of(history)
    assert not any("script" in element.tag for svg in (graph, trace, history) for element in svg.iter())


def test_what_is_too_large_is_cut_down_with_a_note(pergola):
    pergola("run", WORKLOADS / "sierpinski.gta", "-D", "n=6", "--quiet")
    pergola("show", "-o", "graph.svg")
    svg = read_svg(pergola, "graph.svg")
    assert len(groups(svg, "node")) == 150 and "cut down to 150 of 1,095 nodes" in text_of(svg)
    pergola("show", "-o", "graph.svg", "--max-nodes", 2000)
    svg = read_svg(pergola, "graph.svg")
    assert len(groups(svg, "node")) == 1095 and "cut down" not in text_of(svg)

    pergola("run", WORKLOADS / "chain.gta", "-D", "n=200", "--quiet")
    pergola("trace", "--page-size", 1, "--page", 150, "-o", "step.svg")
    step = text_of(read_svg(pergola, "step.svg"))
    assert "of 151 nodes" in step and "− at: at" in step and "index: 149" in step

    pergola("run", WORKLOADS / "hanoi.gta", "-D", "n=6", "--quiet")
    pergola("history", "-o", "history.svg")
    history = text_of(read_svg(pergola, "history.svg"))
    assert "elements 1 to 25 of 64" in history and "cut down to 10 of 16 graphs" in history

    [rule] = drawn(pergola, f"(rule many [] (create {'(node :N) ' * 1000})) (many-show)")
    assert "120 of 1000 nodes and edges are drawn" in text_of(rule)


def centre(group):
    points = [tuple(map(float, point)) for point in re.findall(r"(-?[\d.]+),(-?[\d.]+)", outlines(group)[0].get("d"))]
    return [(min(point[axis] for point in points) + max(point[axis] for point in points)) / 2 for axis in (0, 1)]


def assert_nodes_stay(scenes, names, anchor):
    """Each scene is a list of nodes. Those with these texts lie alike, as seen from the anchor."""
    def offsets(nodes):
        places = {name: centre(node) for node in nodes for name in [anchor, *names] if name in text_of(node)}
        return [places[name][axis] - places[anchor][axis] for name in names for axis in (0, 1)]

    assert len(scenes) > 2
    for nodes in scenes:
        assert offsets(nodes) == pytest.approx(offsets(scenes[0]), abs=3)


def panels_of(svg):
    return [[node for node in groups(svg, "node") if outlines(node) and lies_in(node, panel)]
            for panel in groups(svg, "cluster")]


def test_nodes_keep_their_places_along_a_trace(pergola):
    pergola("run", ROOT / "examples/ferryman.gta")
    pergola("trace", "-o", "trace.svg")
    svg = read_svg(pergola, "trace.svg")
    names = ["'far'", "'wolf'", "'goat'", "'grape'", "Boat"]
    assert_nodes_stay(panels_of(svg), names, "'near'")
    assert "of ferryman.gta" in text_of(svg) and "examples" not in text_of(svg)

    stepper = pergola("report").stdout.split('id="stepper"')[1].split('id="rules"')[0]
    images = [ElementTree.fromstring(base64.b64decode(data)) for data in re.findall(r'base64,([^"]*)"', stepper)]
    assert_nodes_stay([groups(image, "node") for image in images], names, "'near'")


def test_a_node_keeps_its_place_when_it_is_renumbered(pergola):
    [svg] = drawn(pergola, """
      (rule make [] (create (node :Gone) (node :Gone) (node a:Ann) (node b:Bo) (node c:Cy) (edge :e a b)))
      (rule drop [] (read (node g:Gone)) (delete g))
      (rule turn [] (read (node a) (node b) (edge e a b)) (delete e) (create (edge :e b a)))
      (view (traces (-> (newgrape) make drop<1 turn drop<1 turn)))""")
    assert_nodes_stay(panels_of(svg), ["Bo", "Cy"], "Ann")
    tips = [float(tip.get("points").split()[0].split(",")[1]) for edge in groups(svg, "edge")
            for tip in edge.iter(SVG + "polygon")]
    ann, bo = (centre(next(node for node in panels_of(svg)[3] if name in text_of(node)))[1] for name in ("Ann", "Bo"))
    assert len(tips) == 7 and abs(tips[4] - ann) < abs(tips[4] - bo)  # the fourth step's edge runs from Bo to Ann


def test_two_opposite_equal_edges_are_one_line(pergola):
    [svg] = drawn(pergola, """(rule make [] (create (node a) (node b) (edge :x a b) (edge :x b a) (edge :x b a)
                                                    (edge :y a b {:w 1}) (edge :y b a {:w 2}) (edge :z a a)))
                              (view (make (newgrape)))""")
    arrows = sorted((text_of(edge), any(tip.get("fill") != "none" for tip in edge.iter(SVG + "polygon")))
                    for edge in groups(svg, "edge"))
    assert arrows == [("x", False), ("x", True), ("yw: 1", True), ("yw: 2", True), ("z", True)]


def test_labels_and_keys_can_be_hidden(pergola):
    [svg] = drawn(pergola, TOWNS + """(rule sign [] (read (node a:Town)) (create (node s:Sign) (edge :at s a)))
                                      (view (-> (newgrape) build sign<1) :hide ["Sign" "name" "road"])""")
    pergola("show", "-o", "g.svg", "--hide", "Sign,name,road")
    for picture in svg, read_svg(pergola, "g.svg"):
        assert sorted(map(text_of, groups(picture, "node"))) == ["n0: Town", "n1: Town"] and not groups(picture, "edge")
        assert "hidden: Sign, name, road" in text_of(picture)
    assert "add -o" in pergola("show", "--hide", "Sign", status=2).stderr


def test_nodes_can_be_placed_by_two_attributes(pergola):
    program = """(rule make [] (create (node :A {:x 0 :y 0}) (node :B {:x 2.0 :y 0}) (node :C {:x 1 :y "'1'"})
                                       (node :D)))
                 (rule keep [] (read (node :A)))
                 (view (make (newgrape)) :place ["x" "y"]) (view (traces (-> (newgrape) make keep)) :place [:x :y])"""
    graph, trace = drawn(pergola, program)
    for nodes in groups(graph, "node"), *panels_of(trace):
        a, b, c, d = (centre(node) for name in "ABCD" for node in nodes if text_of(node).endswith(name))
        unit = (b[0] - a[0]) / 2
        assert unit > 20 and [b[1], *c] == pytest.approx([a[1], a[0] + unit, a[1] - unit], abs=1) and d[1] > a[1]
    assert "for want of a place: 1 node" in text_of(graph)
    assert "two keys" in pergola("show", "-o", "g.svg", "--place", "x", status=2).stderr

    pergola("run", ROOT / "examples/snowflake.gta")
    pergola("show", "-o", "g.svg", "--place", "x,y")
    svg = read_svg(pergola, "g.svg")
    assert len(groups(svg, "node")) == 768 and "too crowded for text" in text_of(svg)


def test_dense_graphs_can_be_laid_out(pergola):
    generator = random.Random(1)
    for nodes, edges in ((2, 600), (20, 70), (300, 3000)):
        links = [{"source": generator.randrange(nodes), "target": generator.randrange(nodes), "label": "e"}
                 for _ in range(edges)]
        pergola.write("dense.json", json.dumps({"directed": True, "multigraph": True, "links": links,
                                                "nodes": [{"id": i} for i in range(nodes)]}))
        pergola.run('(rule add [] (create (node :N))) (-> (plant "dense.json") add add)')
        for command in ("show", "trace"):
            pergola(command, "-o", "dense.dot")
            subprocess.run(["dot", "-Tsvg", "-o", "dense.svg", "dense.dot"], cwd=pergola.directory, check=True)
            assert groups(read_svg(pergola, "dense.svg"), "edge")


def test_without_graphviz_there_is_still_dot(pergola):
    nothing = {"PATH": str(pergola.directory)}
    pergola.write("program.gta", TOWNS + "(view (-> (newgrape) build))")
    done = pergola("run", "program.gta", env=nothing)
    assert "install the package graphviz" in done.stderr
    [name] = [line for line in done.stdout.split("\n") if line.endswith(".dot")]
    assert "Town" in (pergola.directory / name).read_text()

    assert "wrote g.svg.dot instead of g.svg" in pergola("show", "-o", "g.svg", env=nothing, status=2).stderr
    assert "Town" in (pergola.directory / "g.svg.dot").read_text() and not (pergola.directory / "g.svg").exists()


def test_a_trace_shows_what_a_level_bound(pergola):
    [svg] = drawn(pergola, TOWNS + """(rule visit [] (maybe (read (node far:Town {:name "'B'"}))))
                                      (view (traces (-> (newgrape) build visit)))""")
    assert colour(find(svg, "node", "far = n1")) == BLACK

"""What GROOVE's rules mean, by trying everything. A graph is its nodes and a set of (source, label, target), where a
target may be a value: an integer, while nodes are strings."""
import itertools
from dataclasses import dataclass, field

from .values import Undecided

MOST_NODES, MOST_STATES, MOST_CHOICES = 4, 60, 200
SUPERTYPES = {"type:A": {"type:A"}, "type:B": {"type:A", "type:B"}, "type:C": {"type:C"}}


@dataclass(eq=False)
class Level:
    name: str
    quantifier: str
    outer: "Level | None"
    count: "Node | None" = None


@dataclass(eq=False)
class Node:
    name: str
    role: str
    level: Level
    is_value: bool = False
    constant: int | None = None
    after: "Node | None" = None  # it is one more than this, modulo 3


@dataclass(eq=False)
class Edge:
    source: Node
    label: str | tuple  # a tuple is a path: an operator and its operands
    target: Node
    role: str
    level: Level
    negated: bool = False


@dataclass
class Rule:
    priority: int
    injective: bool
    levels: list = field(default_factory=list)
    nodes: list = field(default_factory=list)
    edges: list = field(default_factory=list)


@dataclass
class Grammar:
    typed: bool
    dangling: bool
    start: tuple
    rules: list


def kind(label):
    return label[:5] if ":" in label else ""


class Matcher:
    def __init__(self, grammar, rule, graph):
        self.grammar, self.rule, (self.nodes, self.edges) = grammar, rule, graph

    def fits(self, wanted, label):
        if "?" in wanted:
            return kind(wanted) == kind(label)
        if self.grammar.typed and label in SUPERTYPES and "#" not in wanted:
            return wanted in SUPERTYPES[label]
        return wanted.replace("#", "") == label

    def pairs(self, path):
        staying = {(node, node) for node in self.nodes}
        if isinstance(path, str):
            return staying if path == "=" else {(a, b) for a, label, b in self.edges if self.fits(path, label)}
        first, last = self.pairs(path[1]), self.pairs(path[-1])
        if path[0] in "|-":
            return first | last if path[0] == "|" else {(b, a) for a, b in first}
        for _ in [0] if path[0] == "." else self.nodes:
            first = {(a, c) for a, b in first for d, c in last if b == d} | (set() if path[0] == "." else first)
        return first | staying if path[0] == "*" else first

    def images(self, edge, match):
        """The ways to match an edge whose ends are bound: each is an edge of the graph, or None."""
        ends = match[edge.source], match[edge.target]
        if edge.label == "=":
            found = [None] * (ends[0] == ends[1])
        elif isinstance(edge.label, tuple):
            found = [None] * (ends in self.pairs(edge.label))
        else:
            found = [each for each in self.edges if each[::2] == ends and self.fits(edge.label, each[1])]
            found = [each for each in found if each[1] == match.get(edge.label, each)[1]]
        return [None] * (not found) if edge.negated else found

    def candidates(self, node, match):
        if not node.is_value:
            taken = [match[other] for other in self.rule.nodes if other in match and self.rule.injective]
            return [each for each in self.nodes if each not in taken]
        if node.constant is not None or node.after:
            return [(match[node.after] + 1) % 3 if node.after else node.constant]
        return {target for _, _, target in self.edges if isinstance(target, int)}

    def extend(self, match, nodes, edges):
        if nodes:
            for image in self.candidates(nodes[0], match):
                yield from self.extend({**match, nodes[0]: image}, nodes[1:], edges)
        elif edges:
            for image in self.images(edges[0], match):
                variable = {edges[0].label: image} if "?v" in edges[0].label else {}
                yield from self.extend({**match, **variable, edges[0]: image}, [], edges[1:])
        else:
            yield match

    def nacs(self, level):
        groups = [([node], []) for node in self.rule.nodes if node.level is level and node.role == "not"]
        for edge in (edge for edge in self.rule.edges if edge.level is level and edge.role in ("not", "cnew")):
            touched = [group for group in groups if {edge.source, edge.target} & {*group[0]}]
            groups = [group for group in groups if group not in touched]
            groups.append((sum((nodes for nodes, _ in touched), []), sum((edges for _, edges in touched), [edge])))
        return groups

    def inner(self, level):
        return [each for each in self.rule.levels if each.outer is level]

    def matches(self, level, outer):
        counts = [each.count for each in self.rule.levels if each.count and each.count.constant is None]
        nodes, edges = ([each for each in elements if each.level is level and each.role in ("use", "del")
                         and each not in counts] for elements in (self.rule.nodes, self.rule.edges))
        for match in self.extend(outer, nodes, edges):
            holds = not any(True for nac in self.nacs(level) for _ in self.extend(match, *nac))
            for inner in (inner for inner in self.inner(level) if inner.count or inner.quantifier == "forallx"):
                number = len(list(self.matches(inner, match)))
                match = {inner.count: number, **match}
                holds &= (number > 0 or inner.quantifier == "forall") and (not inner.count
                                                                           or match[inner.count] == number)
            if holds:
                yield match

    def applications(self, level, outer):
        """Each is a list of (level, match), outer before inner."""
        def combined(choices):
            ways = list(itertools.islice(itertools.product(*choices), MOST_CHOICES))
            if len(ways) == MOST_CHOICES:
                raise Undecided("many choices")
            return [sum(way, []) for way in ways]

        universal, completions = level.quantifier.startswith("forall"), []
        for match in self.matches(level, outer):
            inside = [self.applications(inner, match) for inner in self.inner(level)]
            completions.append(combined([[[(level, match)]], *([sum(inside, [])] if universal and inside else inside)]))
        if universal:
            return combined(completions)
        return [[]] if level.quantifier == "existsx" and not completions else sum(completions, [])

    def dangles(self, match):
        for node in (node for node in self.rule.nodes if node.role == "del" and not node.level.outer):
            seen = [match.get(edge) for edge in self.rule.edges if node in (edge.source, edge.target)]
            if any(match[node] in edge[::2] and edge not in seen and not isinstance(edge[2], int)
                   and not (self.grammar.typed and edge[1] in SUPERTYPES) for edge in self.edges):
                return True
        return False

    def apply(self, application):
        nodes, lost, added, gone, merges, made = set(self.nodes), set(), set(), set(), [], {}
        for level, match in application:
            for node in (node for node in self.rule.nodes if node.level is level and node.role in ("new", "del")):
                made[node] = f"new{len(nodes)}"
                (nodes if node.role == "new" else gone).add(match.get(node, made[node]))
            images = {**made, **match}
            for edge in (edge for edge in self.rule.edges if edge.level is level):
                if edge.role == "del":
                    lost.add(match[edge])
                elif edge.role in ("new", "cnew"):
                    label = match[edge.label][1] if "?" in edge.label else edge.label
                    (merges.append if label == "=" else added.add)((images[edge.source], label, images[edge.target]))
        heir = {node: node for node in nodes}
        for source, _, target in merges:
            heir = {node: heir[target] if own == heir[source] else own for node, own in heir.items()}
        nodes = {*heir.values()} - {heir[node] for node in gone}
        edges = {(heir[a], label, heir.get(b, b)) for a, label, b in self.edges - lost | added}
        return nodes, {(a, label, b) for a, label, b in edges if a in nodes and (b in nodes or isinstance(b, int))
                       and not (self.grammar.typed and label == "type:A" and (a, "type:B", a) in edges)}

    def successors(self):
        return [self.apply(each) for each in self.applications(self.rule.levels[0], {})
                if not (self.grammar.dangling and self.dangles(each[0][1]))]


def canonical(graph):
    nodes, edges = graph
    if len(nodes) > MOST_NODES:
        raise Undecided("a large graph")
    return len(nodes), min(tuple(sorted((order.index(a), label, isinstance(b, int),
                                         b if isinstance(b, int) else order.index(b)) for a, label, b in edges))
                           for order in itertools.permutations(nodes))


def explore(grammar):
    """The numbers of states, and of those without a successor."""
    states, finals = [canonical(grammar.start)], 0
    for size, edges in states:
        graph = ({f"n{i}" for i in range(size)},
                 {(f"n{a}", label, b if is_value else f"n{b}") for a, label, is_value, b in edges})
        found = []
        for priority in (1, 0):
            found = found or [each for rule in grammar.rules if rule.priority == priority
                              for each in Matcher(grammar, rule, graph).successors()]
        finals += not found
        states += sorted({*map(canonical, found)} - {*states})
        if len(states) > MOST_STATES:
            raise Undecided("many states")
    return len(states), finals

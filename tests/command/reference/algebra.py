"""Tests, measures and steps. A member is (graph, schema), an element a list of members, a grape a list of elements."""
import itertools
import math
import re

from .expressions import evaluate
from .graphs import Graph
from .patterns import matches
from .reader import parts
from .rules import Rule
from .values import Failure, Undecided, compare

MOST_MATCHES, MOST_ROUNDS = 150, 12
SPELLING = re.compile(r"(\w+)(|#|\*|<1|<n|\*<n)")


def ready_made(graph, kind, first, second=None):
    edges = [edge.ends for edge in graph.edges if edge.label == first]
    if kind in ("nodelabels", "edgelabels"):
        return all(item.label in first for item in (graph.nodes if kind == "nodelabels" else graph.edges))
    if kind in ("sourceroles", "targetroles"):
        return all(node.label in second for node in graph.nodes for ends in edges
                   if ends[kind == "targetroles"] == node.id)
    if kind in ("to-one", "from-one"):
        return len(set(edges)) == len({ends[kind == "from-one"] for ends in edges})
    values = [node.attributes.get(second) for node in graph.nodes if node.label == first]
    return not any(compare("=", *pair) for pair in itertools.combinations(values, 2))


def distinct(members, earlier):
    seen = {graph.canonical for element in earlier for graph, _ in element}
    kept = {}
    for graph, schema in members:
        if graph.canonical not in seen and kept.setdefault(graph.canonical, (graph, schema))[1] != schema:
            raise Undecided("which schema comes first")
    return list(kept.values())


def as_set(members):
    return list(dict.fromkeys(members))


def frozen(test):
    return tuple(test) if isinstance(test, list) else (test,)


class Interpreter:
    """No name may be declared twice, and no two tests alike."""

    def __init__(self):
        self.declared, self.grapes, self.default, self.derived = {}, {}, "GLUE", 0

    def declare(self, form):
        if form[0] == "use":
            self.default = "SPO"
        elif form[0] == "def":
            self.grapes[form[1]] = self.run(form[2])
        else:
            self.declared[form[1]] = (form[0], form[2], form[3:], self.default)

    def run(self, form):
        """The grape of (-> START STEP ...)."""
        self.derived = 0
        return self.sequence([[(Graph(), frozenset())]] if form[1] == ["newgrape"] else self.grapes[form[1]], *form[2:])

    def holds(self, graph, name, *values):
        if name.endswith("!-"):
            return not self.holds(graph, name[:-1], *values)
        if name not in self.declared:
            return ready_made(graph, name, *values)
        kind, head, body, _ = self.declared[name]
        if kind == "constraint-clause":
            return any(self.holds(graph, *frozen(test)) for test in head)
        arguments = dict(zip(head, values))
        if kind == "constraint":
            return any(True for _ in matches(body, graph, arguments, True))
        return all(any(True for _ in matches(body[1][1:], graph, arguments, True, match))
                   for match in matches(body[0][1:], graph, arguments, True))

    def meets(self, graph, tests):
        return all(self.holds(graph, *test) for test in tests)

    def rows(self, graph, query):
        name, values = parts(query)
        _, parameters, pattern, _ = self.declared[name]
        return list(matches(pattern, graph, dict(zip(parameters, values)), ":iso" in pattern))

    def measure(self, graph, form):
        kind, rest = parts(form)
        if kind in ("nodes", "edges"):
            return len(getattr(graph, kind))
        if kind == "count":
            return len(self.rows(graph, rest[0]))
        if kind in ("sum", "min", "max"):
            values = [evaluate(rest[1], row, {}) for row in self.rows(graph, rest[0])]
            return {"sum": sum, "min": min, "max": max}[kind]([value for value in values if value is not None] or [0])
        values = [self.measure(graph, each) for each in rest]
        if kind == "-":
            return values[0] - sum(values[1:]) if values[1:] else -values[0]
        return sum(values) if kind == "+" else math.prod(values) if kind == "*" else kind

    def select(self, members, count, *measures):
        def score(member):
            return [self.measure(member[0], measure) for measure in measures]

        ranked = sorted(members, key=score, reverse=True)
        if 0 < count < len(ranked) and score(ranked[count - 1]) == score(ranked[count]):
            raise Undecided("which of a tie comes first")
        return [member for member in members if member in ranked[:count]]

    def derive(self, members, spelt, values):
        name, spelling = SPELLING.fullmatch(spelt).groups()
        limit = values[0] if spelling.endswith("<n") else 1 if spelling == "<1" else MOST_MATCHES
        _, parameters, body, default = self.declared[name]
        rule = Rule(body, dict(zip(parameters, values[spelling.endswith("<n"):])), default)
        made = []
        for graph, schema in members:
            found = list(itertools.islice(rule.matches(graph), limit + 1))
            if len(found) > limit or self.derived > MOST_MATCHES:
                raise Undecided("which matches come first")
            groups = [[match] for match in found]
            if "*" in spelling:
                clash = any(rule.conflict(*pair) for pair in itertools.permutations(found, 2))
                groups = [found] if found and not clash else []
            self.derived += len(groups)
            made += [(rule.apply(graph, group), schema) for group in groups]
        made = [member for member in made if self.meets(*member)]
        return distinct(made, []) if spelling == "#" else made

    def sequence(self, grape, *steps):
        for step in steps:
            grape = self.step(grape, step)
        return grape

    def first_fruitful(self, member, steps):
        return next(filter(None, (self.step([[member]], step)[-1] for step in steps)), [])

    def passes(self, member, test):
        name, rest = parts(test)
        if name == "not":
            return not self.passes(member, rest[0])
        if name in ("and", "or"):
            return (all if name == "and" else any)(self.passes(member, part) for part in rest)
        if name != "applies":
            return self.holds(member[0], *frozen(test))
        derived = self.derived
        try:
            return bool(self.sequence([[member]], *rest)[-1])
        except Failure as failure:
            raise Undecided("whether a graph is found before the failure") from failure
        finally:
            self.derived = derived

    def rounds(self, grape, steps):
        """The grape, and then the grape after each round."""
        for _ in range(MOST_ROUNDS):
            yield grape
            before, grape = grape, self.sequence(grape, *steps)
            if grape[-1] and list(map(set, grape)) == list(map(set, before)):
                raise Failure("a round changed nothing")
        raise Undecided("a long loop")

    def step(self, grape, form):
        name, rest = parts(form)
        *earlier, last = grape
        if name == "->":
            return self.sequence(grape, *rest)
        if name == "||":
            return [*grape, as_set(member for branch in rest for member in self.step(grape, branch)[-1])]
        if name == "each":
            return [*grape, as_set(found for member in last for found in self.sequence([[member]], *rest)[-1])]
        if name == "try":
            return [*grape, as_set(found for member in last for found in self.first_fruitful(member, rest))]
        if name == "all":
            return [*grape, as_set(member for element in grape for member in element)]
        if name == "skip":
            return grape
        if name in ("applies", "not", "and", "or"):
            return [*earlier, [member for member in last if self.passes(member, form)]]
        if name == "dist":
            return [*earlier, distinct(last, earlier)]
        if name == "cut":
            return [last]
        if name == "select":
            return [*earlier, self.select(last, *rest)]
        if name == "schema":
            tests = set(map(frozen, rest))
            return [*earlier, as_set((graph, schema | tests) for graph, schema in last if self.meets(graph, tests))]
        if name == "schema-drop":
            return [*earlier, as_set((graph, schema - set(map(frozen, rest))) for graph, schema in last)]
        if name == "->*":
            return next(before for before, after in itertools.pairwise(self.rounds(grape, rest)) if not after[-1])
        if name == "->?*":
            return next(each for each in self.rounds(grape, rest[1:])
                        if not each[-1] or self.step(each, rest[0])[-1])
        if name == "->?+":
            return self.step([last], ["->?*", *rest, "dist"])
        if name in ("->*?", "->*?#"):
            return self.sequence(grape, ["->?*" if name == "->*?" else "->?+", *rest], rest[0])
        if name == "->n*":
            return self.sequence(grape, *rest[1:], [name, rest[0] - 1, *rest[1:]]) if rest[0] and last else grape
        if (spelt := SPELLING.fullmatch(name)) and spelt[1] in self.declared:
            return [*grape, self.derive(last, name, rest)]
        return [*earlier, [member for member in last if self.holds(member[0], *frozen(form))]]

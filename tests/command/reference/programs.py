"""Random program text, over so few labels and values that patterns often match."""
import itertools
import random

RULES, CONSTRAINTS = 30, 5
READY_MADE = ["(nodelabels [A B])", "(edgelabels [e])", "(sourceroles e [A])", "(targetroles f [A B])", "(to-one e)",
              "(from-one e)", "(unique A k)"]
OPERANDS = {
    "number": ["0", "1", "2", "7", "-3", "0.5", "2.0", "-2.5", "9223372036854775807", "9007199254740992.0", "&n"],
    "text": ["''", "'a'", "'Ab'", "'é☃'", "'12'", "'1.5'", "'&n&m'", "&s"],
    "truth": ["true", "FALSE"]}
SHAPES = {
    "number": [f"{{number}} {sign} {{number}}" for sign in "+-*/%^"] + [
        f"{name}({{number}})" for name in "abs sign floor ceil ROUND sqrt toInteger toFloat -".split()] + [
        "size({text})", "toInteger({text})", "toFloat({text})", "coalesce({number}, 4)", "int32({number})",
        "int32(3000000000 * {number})", "indexOf({text}, {text})",
        "case when {truth} then {number} when {truth} then {number} else {number} end"],
    "text": ["{text} + {text}", "{text} + ({number})", "toString({number})", "toString({truth})", "toUpper({text})",
             "tolower({text})", "CASE WHEN {truth} THEN {text} END", "substring({text}, {number})",
             "substring({text} + 'é☃b', 1, {number})", "case when {truth} then error({text}) else '' end"],
    "truth": [f"({{number}} {sign} {{number}})" for sign in "= <> != < <= > >=".split()] + [
        f"({{text}} {sign} {{text}})" for sign in ["=", "<", "starts with", "ends with", "contains"]] + [
        "{truth} and {truth}", "{truth} or {truth}", "{truth} xor {truth}", "(not {truth})", "({number} is null)",
        "({text} is not null)", "({number} in [2, null, '1'])", "({number} in [1, 2.0])", "not {truth} and {truth}"]}


class Writer(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.numbers = itertools.count()
        self.usable = [f"r{number}" for number in range(RULES)]

    def maybe(self, chance, text):
        return text if self.random() < chance else ""

    def some(self, least, most, make):
        return " ".join(make() for _ in range(self.randint(least, most)))

    def __getitem__(self, kind):
        """An expression, most often of this kind."""
        if self.random() < 0.08:
            return self.choice(["null", f"({self[self.choice(list(SHAPES))]})"])
        if self.random() < 0.55:
            return self.choice(OPERANDS[kind])
        text = self.choice(SHAPES[kind]).format_map(self)
        return f"({text})" if text.startswith("not") else text

    def expression(self):
        return self.choice(SHAPES[self.choice(list(SHAPES))]).format_map(self)

    def values(self, chance, handles, *more):
        computed = [f'"{text}"' for handle in handles[-2:] for text in (f"{handle}.k", f"1 - {handle}.k")]
        return self.maybe(chance, f"{{:k {self.choice(['0', '1', '1', '1.0', *computed, *more])}}}")

    def condition(self, handles):
        one, other = self.choice(handles), self.choice(handles)
        return self.choice([f"{one} <> {other}", f"{one}.k < {other}.k", f"{one}.k is null", f"not {one}.k = 1",
                            f"label({one}) = label({other})", f"id({one}) <> id({other}) or {one}.k = 0",
                            f"{one} is not null", f"coalesce({one}.k, 1) = 1"])

    def edge_head(self):
        return "edge"

    def pattern(self, outer_nodes=(), outer_edges=(), depth=0):
        """The text of some items, and the nodes and edges that can then be named."""
        nodes, edges, items, required = list(outer_nodes), list(outer_edges), [], []
        for _ in range(self.randint(0, 1) if nodes else self.choice([1, 1, 2, 2, 2, 3])):
            name, optional = f"n{next(self.numbers)}", self.maybe(0.15, ":opt")
            label = self.choice(["", "", ":A", ":A", ":B", ":&p"])
            items.append(f"(node {name}{label} {self.values(0.15, nodes)} {optional})")
            nodes.append(name)
        for _ in range(self.choice([0, 0, 1, 1, 2]) if items else 1):
            name, optional = f"e{next(self.numbers)}", self.maybe(0.25, ":opt")
            (items if optional else required).append(
                f"({self.edge_head()} {name}{self.choice(['', '', ':e', ':f'])} {self.choice(nodes)} "
                f"{self.choice(nodes)} {self.values(0.1, nodes)} {optional})")
            edges.append(name)
        required.append(self.maybe(0.25, f'(condition "{self.condition(nodes + edges)}")'))
        while depth < 2 and self.random() < 0.3:
            required.append(f"(NAC {self.pattern(nodes, edges, depth + 1)[0]})")
        for item in required:
            items.insert(self.randint(0, len(items)), item)
        return " ".join(items), nodes, edges

    def creation(self, nodes, readable, new_nodes, new_edges):
        new = [f"n{next(self.numbers)}" for _ in range(new_nodes)]
        items = [f"(node {name}{self.choice(['', ':A', ':A', ':B', ':&p'])} {self.values(0.4, readable, 'nil')})"
                 for name in new]
        items += [f"({self.edge_head()} {self.choice(['_', ':e', ':e', ':f'])} {self.choice(nodes + new)} "
                  f"{self.choice(nodes + new)} {self.values(0.2, readable)})"
                  for _ in range(new_edges if nodes + new else 0)]
        return f"(create {' '.join(items)})" if items else ""

    def rule(self, name):
        items, nodes, edges = self.pattern()
        flags = self.choice(["", "", "", "INJ", "SPO", "SPO", "SPO INJ", "SPO ID", "SPO DANG", "GLUE", "ID", "DANG"])
        deleted = [name for name in nodes + edges if self.random() < (0.25 if name in nodes else 0.5)]
        kept = [name for name in nodes + edges if name not in deleted]
        sets = self.some(0, 2 * bool(kept), lambda: "(set {}{} {})".format(
            self.choice(kept), self.choice(["", "", ":A", ":B", ":e"]), self.values(1, nodes + edges, "nil")))
        created = self.creation([name for name in nodes if name in kept], nodes + edges,
                                self.choice([0, 0, 0, 1]), self.choice([0, 0, 1]))
        return (f"(rule {name} [p] {flags and f'(global {flags})'} (read {self.maybe(0.15, ':iso')} {items}) "
                f"{'(delete ' + ' '.join(deleted) + ')' if deleted else ''} {sets} {created})")

    def constraint(self, number):
        """Each has a condition of its own, so that no two are equal in a schema."""
        items, nodes, edges = self.pattern()
        items += f' (condition "{number} >= 0")'
        if number % 2:
            return f"(cond-constraint c{number}! [p] (IF {items}) (THEN {self.pattern(nodes, edges, 1)[0]}))"
        return f"(constraint c{number}! [p] {items})"

    def declarations(self):
        query, nodes, _ = self.pattern()
        self.summed = f'"{nodes[0]}.k"'
        forms = [self.rule(name) for name in self.usable]
        forms.insert(self.randint(RULES // 2, RULES), "(use grape.core)")
        return forms + [self.constraint(number) for number in range(CONSTRAINTS)] + [
            f"(constraint-clause inner! [{self.simple_test()} {self.simple_test()}])",
            f"(constraint-clause outer! [inner!- {self.simple_test()}])",
            f"(query q? [p] {self.maybe(0.5, ':iso')} {query})",
            *(f"(rule s{number} [p] {self.creation([], [], self.randint(2, 4), self.randint(1, 5))})"
              for number in range(4)),
            '(def g0 (-> (newgrape) (s0 "A")))', '(def g1 (-> (newgrape) (|| (s1 "A") (s1 "B") (s2 "A"))))',
            '(def g2 (-> (newgrape) (|| (s0 "B") (s2 "B") (s3 "A")) cut))']

    def label(self):
        return self.choice(['"A"', '"A"', '"B"'])

    def simple_test(self):
        if self.random() < 0.25:
            return self.choice(READY_MADE)
        return f"(c{self.randrange(CONSTRAINTS)}!{self.maybe(0.5, '-')} {self.label()})"

    def test(self):
        return self.choice(["inner!", "outer!", "outer!-"]) if self.random() < 0.2 else self.simple_test()

    def measure(self):
        return self.choice(["nodes", "edges", '(count (q? "A"))', "(- edges)", "(+ nodes (* 0.5 edges))",
                            "(- nodes edges 1)", f'({self.choice(["sum", "min", "max"])} (q? "B") {self.summed})'])

    def application(self):
        spelling = self.choice(["", "", "", "", "", "#", "*", "*", "<1", "<n 4", "*<n 3"])
        return f"({self.choice(self.usable)}{spelling} {self.label()})"

    def step(self, depth):
        def steps(most):
            return self.some(1, most, lambda: self.step(depth - 1))

        def constrained():
            test = self.test()
            return f"(-> (|| (schema {test}) {steps(1)}) {steps(1)} {self.maybe(0.6, f'(schema-drop {test})')})"

        def logic(levels=2):
            return self.choice([self.test, lambda: f"(applies {steps(2)})", lambda: f"(applies {steps(2)})"] + [
                lambda: f"(not {logic(levels - 1)})",
                lambda: f"({self.choice(['and', 'or'])} {self.some(1, 3, lambda: logic(levels - 1))})"] * levels)()

        simple = [self.application] * 9 + [
            lambda: self.choice(["skip", "all"]),
            self.test, lambda: "dist", lambda: "dist", lambda: "cut", lambda: f"(schema {self.some(1, 2, self.test)})",
            lambda: f"(select {self.randint(1, 4)} {self.some(1, 3, self.measure)})"]
        nested = [lambda: f"(|| {steps(2)} {steps(2)})"] * 8 + [constrained] * 2 + [
            lambda: f"(-> {steps(3)})", lambda: f"(->n* {self.randint(0, 3)} {steps(2)})",
            lambda: f"(->* {steps(2)})", lambda: f"(->* {steps(1)} dist)", lambda: f"(->* {steps(2)} dist)"] + [
            lambda: f"(each {steps(3)})", lambda: f"(try {steps(3)})", logic] * 2 + [
            lambda: f"(->?+ {logic()} {steps(2)})"] + [
            lambda: f"({self.choice(['->?*', '->?+', '->*?', '->*?#'])} {self.test()} {steps(2)})"] * 3
        return self.choice(simple + nested if depth else simple)()

    def form(self):
        return f"(-> g{self.randrange(3)} {self.some(1, 2, lambda: self.step(self.randint(0, 2)))})"

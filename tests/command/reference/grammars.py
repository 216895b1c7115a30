"""Random grammars for groove.py, and the files that GROOVE would keep them in."""
import random
from xml.sax.saxutils import escape

from .groove import Edge, Grammar, Level, Node, Rule

TYPES, FLAGS, PLAIN, FIELDS = ["type:A", "type:B", "type:C"], ["flag:f", "flag:g"], ["a", "b"], ["x", "y"]


def gxl(edges, nodes=(), **properties):
    """A graph's file, from its (source, label, target)."""
    def attribute(name, text):
        return f'<attr name="{name}"><string>{escape(str(text))}</string></attr>'

    ids = dict.fromkeys([*nodes, *(end for edge in edges for end in edge[::2])])
    return "\n".join(['<gxl><graph role="graph">', *(attribute(*each) for each in properties.items()),
                      *(f'<node id="{each}"/>' for each in ids),
                      *(f'<edge from="{a}" to="{b}">{attribute("label", label)}</edge>' for a, label, b in edges),
                      "</graph></gxl>"])


def spelt(label):
    if isinstance(label, str):
        return label
    parts = [f"({spelt(part)})" for part in label[1:]]
    return "-" + parts[0] if label[0] == "-" else parts[0] + label[0] + "".join(parts[1:])


def rule_file(rule):
    edges = []
    for level in rule.levels[1:]:
        edges += [(level.name, f"{level.quantifier}={level.name}:", level.name)]
        edges += [(level.name, "in", level.outer.name)] if level.outer.outer else []
        edges += [(level.name, "count", level.count.name)] if level.count else []
    for node in rule.nodes:
        value = f"({node.after.name}+1)%3" if node.after else "" if node.constant is None else node.constant
        loops = [f"{node.role}:", f"id:{node.name}"] + [f"int:{value}"] * node.is_value
        edges += [(node.name, loop, node.name) for loop in loops]
        edges += [(node.name, "@", node.level.name)] if node.level.outer else []
    for edge in rule.edges:
        level = "" if edge.level in (edge.source.level, edge.target.level) else f"={edge.level.name}"
        edges += [(edge.source.name, f"{edge.role}{level}:{'!' * edge.negated}{spelt(edge.label)}", edge.target.name)]
    return gxl(edges, priority=rule.priority, injective=rule.injective, actionRole="transformer")


def files(grammar):
    nodes, edges = grammar.start
    declared = [(name, label, name) for name in TYPES for label in [name, *FLAGS, *(f"int:{each}" for each in FIELDS)]]
    return {"system.properties": f"checkDangling={grammar.dangling}\ntypeGraph={'types' * grammar.typed}\n",
            "types.gty": gxl(declared + [("type:B", "sub:", "type:A")]
                             + [(a, label, b) for a in TYPES for label in PLAIN for b in TYPES]),
            "start.gst": gxl([(a, f"let:{label}={b}", a) if isinstance(b, int) else (a, label, b)
                              for a, label, b in sorted(edges, key=str)], sorted(nodes)),
            **{f"r{number}.gpr": rule_file(rule) for number, rule in enumerate(grammar.rules)}}


class GrammarWriter(random.Random):
    """Each grammar leans on a few features, since most of them make the translation treat all labels more warily."""

    def __init__(self, seed):
        super().__init__(seed)
        self.typed = self.chance(0.4)
        self.merges, self.paths, self.wildcards, self.values, self.nests = map(self.chance, (.2, .25, .25, .6, .55))

    def chance(self, share):
        return self.random() < share

    def grammar(self):
        nodes = [f"n{i}" for i in range(self.randint(2, 3))]
        edges = {(a, label, b) for a in nodes for label in PLAIN for b in nodes if self.chance(0.3)}
        for node in nodes:
            edges |= {(node, label, node) for label in FLAGS + self.types() if label in TYPES or self.chance(0.5)}
            edges |= {(node, label, self.randint(0, 2)) for label in FIELDS + FIELDS[:self.chance(0.05)]
                      if self.values and self.chance(0.75)}
        dangling = self.chance(0.25)
        return Grammar(self.typed, dangling, ({*nodes}, edges), [self.rule() for _ in range(self.randint(1, 3))])

    def types(self):
        usable = TYPES[:2] if self.typed and self.merges else TYPES
        return self.sample(usable, 1 if self.typed else self.choices([0, 1, 2], [8, 12, 0.3])[0])

    def path(self, depth=0):
        if depth == 2 or depth and self.chance(0.4):
            return self.choice(PLAIN * 3 + ["=", "flag:f", "type:A"] + ["?"] * (not self.values))
        operator = self.choice(".|-*+")
        return (operator, *(self.path(depth + 1) for _ in range(2 if operator in ".|" else 1)))

    def rule(self):
        self.made = Rule(int(self.chance(0.15)), self.chance(0.35))
        self.level("exists", None, [], [])
        return self.made

    def node(self, role, level, **more):
        self.made.nodes.append(Node(f"v{len(self.made.nodes)}", role, level, **more))
        return self.made.nodes[-1]

    def edge(self, source, label, target, role, level, negated=False):
        clash = {"del": ("new", "cnew"), "new": ("use", "del", "not", "cnew"), "not": ("use", "del", "new", "cnew")}
        if not any(role in clash.get(end.role, ()) for end in (source, target)) and not any(
                (each.source, each.label, each.target) == (source, label, target) for each in self.made.edges):
            self.made.edges.append(Edge(source, label, target, role, level, negated))
            return True
        return False

    def value(self, values, level):
        if not values or self.chance(0.3):
            return self.node("use", level, is_value=True, constant=self.randint(0, 2))
        known = self.choice(values)
        counted = any(each.count is known for each in self.made.levels)
        return known if counted or self.chance(0.5) else self.node("use", level, is_value=True, after=known)

    def add_field(self, owner, values, level):
        label, role = self.choice(FIELDS), self.choice(["use", "del", "del", "del", "not", "new", "cnew"])
        if owner.role == "new" or role in ("new", "cnew") or self.chance(0.25):
            self.edge(owner, label, self.value(values, level), "new" if owner.role == "new" else role, level)
            return
        old = self.node("not" if role == "not" else "use", level, is_value=True)
        self.edge(owner, label, old, role, level)
        values += [old] * (role != "not")
        if role != "use" and self.chance(0.8):
            self.edge(owner, label, self.value(values, level), "new", level)

    def add_structure(self, nodes, level):
        a, b = self.choice(nodes[-2:]), self.choice(nodes)
        a, b = self.choice([(a, b), (b, a)])
        role = "new" if "new" in (a.role, b.role) else self.choice(["use", "del", "del", "new", "new", "not", "cnew"])
        testing = self.choice(["use", "use", "not"])
        if self.merges and self.chance(0.3):
            self.edge(a, "=", b, "new", level)
        elif self.paths and self.chance(0.4):
            self.edge(a, self.path(), b, testing, level, self.chance(0.2))
        elif self.chance(0.15):
            label = self.choice(["=", "=", "a", "type:A", "type:B"])
            self.edge(a, label, a if ":" in label else b, testing, level, self.chance(0.6))
        else:
            prefix = self.choice(["", "flag:"])
            label = self.choice(FLAGS if prefix else PLAIN)
            if self.wildcards and role in ("use", "del", "not") and self.chance(0.5):
                label = f"{prefix}?v{len(self.made.edges)}"
            if self.edge(a, label, a if prefix else b, role, level) and "?" in label and role != "not":
                other = self.choice(nodes)
                self.edge(b, label, b if prefix else other, self.choice(["new", "use", "not"]), level)

    def add_nac(self, nodes, values, level):
        forbidden = self.node("not", level)
        for label in self.sample(TYPES[:2] + FLAGS + PLAIN * 2 + FIELDS * self.values + ["="], self.randint(1, 2)):
            other = forbidden if ":" in label else self.value(values, level) if label in FIELDS else self.choice(nodes)
            ends = (forbidden, other) if label in FIELDS or self.chance(0.5) else (other, forbidden)
            self.edge(ends[0], label, ends[1], "not", level, label == "=" or self.chance(0.1))

    def level(self, quantifier, outer, nodes, values):
        level = Level(f"q{len(self.made.levels)}", quantifier, outer)
        self.made.levels.append(level)
        nodes, values = list(nodes), list(values)
        for _ in range(self.choice([0, 1, 1, 1] if outer else [1, 1, 2, 2])):
            nodes.append(self.node(self.choices(["use", "del", "new"], [10, 1.5, 0.7 * bool(nodes)])[0], level))
            node = nodes[-1]
            for label in self.types() if node.role == "new" or self.chance(0.4) else []:
                sharp = self.typed and node.role != "new" and self.chance(0.3)
                self.edge(node, label.replace(":", ":#") if sharp else label, node, node.role, level)
        for _ in range(self.randint(0, 2) if self.values else 0):
            self.add_field(self.choice(nodes[-2:]), values, level)
        for _ in range(self.randint(0 if self.values else 1, 2)):
            self.add_structure(nodes, level)
        if self.chance(0.2):
            self.add_nac(nodes, values, level)
        for _ in range(self.choice([0, 0, 1, 2] if outer else [0, 1, 1, 1, 2]) if self.nests else 0):
            if len(self.made.levels) < 4:
                self.add_inner(level, nodes, values)
        return level

    def add_inner(self, level, nodes, values):
        inner = self.level(self.choice(["forall", "forall", "forallx", "exists", "existsx"]), level, nodes, values)
        if inner.quantifier.startswith("forall") and self.chance(0.25):
            inner.count = self.node("use", level, is_value=True, constant=self.choice([None, None, 1, 2]))
            owner = self.choice(nodes)
            if owner.role != "new" and self.chance(0.7):
                self.edge(owner, "x", self.node("use", level, is_value=True), "del", level)
            self.edge(owner, "x", inner.count, "new", level)

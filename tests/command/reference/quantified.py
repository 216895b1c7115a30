"""Random programs with links, paths, groups, copies and levels."""
from .programs import Writer


class QuantifiedWriter(Writer):
    def __init__(self, seed):
        super().__init__(seed)
        self.aggregates = []  # over the groups of the latest pattern

    def edge_head(self):
        return self.choice(["edge", "edge", "link"])

    def spelling(self, depth=0):
        if depth == 3 or self.random() < 0.35:
            return self.choice(["e", "e", "f", "_"])
        shape = self.choice(["{}.{}", "{}|{}", "({})*", "({})+", "({})?", "-({})", "{}*", "{}+", "-{}", "({}|{}).{}"])
        return shape.format(*(self.spelling(depth + 1) for _ in range(3)))

    def aggregate(self, group, handles, more):
        one, other = self.choice(handles[-3:]), self.choice(handles)
        operand = self.choice([f"{one}.k", f"coalesce({one}.k, 2) + coalesce({other}.k, 0)", *more])
        # Of an integer and an equal float, Python's min and max would keep the first.
        return self.choice([f"count({group})", f"count({group})", f"sum({group}, {operand})",
                            f"min({group}, toFloat({operand}))", f"max({group}, toInteger({operand}))"])

    def pattern(self, outer_nodes=(), outer_edges=(), depth=0):
        text, nodes, edges = super().pattern(outer_nodes, outer_edges, depth)
        if self.random() < 0.25:
            text += f' (path {self.choice(nodes)} {self.choice(nodes[-2:])} "{self.spelling()}")'
        aggregates = []
        while depth < 2 and self.random() < 0.3:
            group = f"g{next(self.numbers)}"
            inside, inner_nodes, inner_edges = self.pattern(nodes, edges, depth + 1)
            if aggregates:
                inside += self.maybe(0.5, f' (condition "coalesce({self.choice(aggregates)}, 0) < 2")')
            aggregates.append(self.aggregate(group, inner_nodes + inner_edges, aggregates))
            aggregates.append(self.aggregate(group, inner_nodes + inner_edges, aggregates))
            test = self.choice(["= 0", "= 0", "> 0", "< 2", "<= 1", "<> 1", ">= 1.5", "is not null", ">= 0", ">= 0"])
            text += f' (group {group} {inside}) (condition "{self.choice(aggregates[-2:])} {test}")'
        self.aggregates = aggregates
        return text, nodes, edges

    def level(self, nodes, edges, new, gone, aggregates, depth):
        """The parts of a level. `new` and `gone` are what those around it create and delete."""
        items, own = "", []
        if self.random() < (0.9 if depth else 0.7):
            around = nodes + edges
            items, nodes, edges = self.pattern(nodes, edges, min(depth, 1))
            own = [name for name in nodes + edges if name not in around]
            aggregates = aggregates + [f'"{text}"' for text in self.aggregates]
        handles = nodes + edges
        deleted = [name for name in handles if name not in gone
                   and self.random() < (0.05 if name not in own else 0.2 if name in nodes else 0.5)]
        kept = [name for name in handles if name not in deleted]
        parts = [f"(read {items})", self.maybe(bool(deleted), f"(delete {' '.join(deleted)})")]
        parts += [f"(set {self.choice(kept[-3:])}{self.choice(['', '', '', ':A', ':e'])} "
                  f"{self.values(0.9, handles, 'nil', *aggregates * 2)})"
                  for _ in range(self.choice([0, 0, 1, 1, 2]) if kept else 0)]

        def like():
            return self.maybe(0.4, f":like {self.choice(handles)}") if handles else ""

        made = [f"n{next(self.numbers)}" for _ in range(self.random() < 0.2)]
        created = [f"(node {name}{self.choice(['', ':A'])} {self.values(0.4, handles, 'nil', *aggregates)} {like()})"
                   for name in made]
        if (ends := [name for name in nodes if name in kept] + new + made) and self.random() < 0.35:
            created.append(f"({self.edge_head()} {self.choice(['_', ':f'])} {self.choice(ends)} "
                           f"{self.choice(ends[-2:])} {self.values(0.2, handles, *aggregates)} {like()})")
        parts.append(f"(create {' '.join(created)})")
        return " ".join(parts + self.more_parts(nodes, edges, new + made, gone + deleted, aggregates, depth))

    def more_parts(self, nodes, edges, new, gone, aggregates, depth):
        parts = []
        for _ in range(self.choice([[0, 1, 1, 1, 2], [0, 0, 1], [0, 0, 0, 1], [0]][depth])):
            inner = self.level(nodes, edges, new, gone, aggregates, depth + 1)
            parts.append(f"({self.choice(['forall', 'forall', 'exists', 'maybe'])} {inner})")
        return parts

    def rule(self, name):
        flags = self.choice(["GLUE", "GLUE", "GLUE INJ", "SPO", "SPO", "SPO INJ", "SPO ID", "SPO DANG"])
        return f"(rule {name} [p] (global {flags}) {self.level([], [], [], [], [], 0)})"

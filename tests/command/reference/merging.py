"""Random programs that also have merges, `either`, SIMPLE, products, and tests of nodes in paths."""
from .quantified import QuantifiedWriter


class MergingWriter(QuantifiedWriter):
    def spelling(self, depth=0):
        return self.choice(["[A]", "[B]", "[_]"]) if depth and self.random() < 0.25 else super().spelling(depth)

    def aggregate(self, group, handles, more):
        return super().aggregate(group, handles, more).replace("sum(", self.choice(["sum(", "product("]))

    def more_parts(self, nodes, edges, new, gone, aggregates, depth):
        parts = [f"(merge {self.some(2, 3, lambda: self.choice(nodes + new))})"
                 for _ in range(self.choice([0, 0, 1, 2]) if nodes + new else 0)]
        if depth > 1 or self.random() < 0.6:
            return parts + self.choice([[], super().more_parts(nodes, edges, new, gone, aggregates, depth)])
        ways = self.some(1, 3, lambda: f"(exists {self.level(nodes, edges, new, gone, aggregates, depth + 1)})")
        return parts + [f"(either {ways})"]

    def rule(self, name):
        plain = self.random() < 0.4  # small rules without levels take a way of their own in the engine
        text = super(QuantifiedWriter if plain else MergingWriter, self).rule(name)
        return text.replace("(global ", self.choice(["(global ", "(global SIMPLE ", "(global SIMPLE "]))

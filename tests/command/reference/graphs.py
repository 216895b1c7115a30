"""Graphs, and isomorphism by trying permutations."""
import functools
import itertools
from collections import namedtuple


class Item(namedtuple("Item", "id label attributes ends")):
    """`ends` has the ids of source and target, and is empty for a node."""

    @property
    def content(self):
        return repr((self.label, sorted(self.attributes.items())))


class Graph:
    """Equal only to itself."""

    def __init__(self, items=()):
        self.items = list(items)
        self.nodes = [item for item in self.items if not item.ends]
        self.edges = [item for item in self.items if item.ends]

    @functools.cached_property
    def canonical(self):
        """Equal exactly for isomorphic graphs."""
        def look(node):
            return node.content, [sum(edge.ends[end] == node.id for edge in self.edges) for end in (0, 1)]

        def edges_under(order):
            place = {node.id: index for index, node in enumerate(itertools.chain(*order))}
            return sorted((place[source], place[target], inside) for (source, target), inside in edges)

        edges = [(edge.ends, edge.content) for edge in self.edges]
        classes = [list(nodes) for _, nodes in itertools.groupby(sorted(self.nodes, key=look), look)]
        least = min(map(edges_under, itertools.product(*map(itertools.permutations, classes))))
        return repr((sorted(node.content for node in self.nodes), least))

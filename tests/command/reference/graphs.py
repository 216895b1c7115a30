"""Graphs, isomorphism by trying permutations, matching by trying everything, and rewriting."""
import functools
import itertools
from collections import namedtuple

from .expressions import evaluate
from .reader import Symbol
from .values import Undecided, compare

MOST_NODES, MOST_EDGES = 6, 8

Item = namedtuple("Item", "id label attributes ends")  # ends: the ids of source and target; none for a node
Wanted = namedtuple("Wanted", "handle label values ends optional")


class Graph:
    """Equal only to itself."""

    def __init__(self, items=()):
        self.items = list(items)
        self.nodes = [item for item in self.items if not item.ends]
        self.edges = [item for item in self.items if item.ends]

    @functools.cached_property
    def canonical(self):
        """Equal exactly for isomorphic graphs."""
        def content(item):
            return repr((item.label, sorted(item.attributes.items())))

        def look(node):
            return content(node), [sum(edge.ends[end] == node.id for edge in self.edges) for end in (0, 1)]

        def edges_under(order):
            place = {node.id: index for index, node in enumerate(itertools.chain(*order))}
            return sorted((place[source], place[target], inside) for (source, target), inside in edges)

        edges = [(edge.ends, content(edge)) for edge in self.edges]
        classes = [list(nodes) for _, nodes in itertools.groupby(sorted(self.nodes, key=look), look)]
        least = min(map(edges_under, itertools.product(*map(itertools.permutations, classes))))
        return repr((sorted(map(content, self.nodes)), least))


def wanted(form, arguments):
    """A node, edge or set form, taken apart."""
    handle, _, label = form[1].partition(":")
    ends = [name for name in form[2:] if isinstance(name, Symbol) and name != ":opt"]
    return Wanted(id(form) if handle in ("", "_") else handle,
                  arguments[label[1:]] if label.startswith("&") else label or None,
                  next((part for part in form if isinstance(part, dict)), {}), ends, ":opt" in form)


def matches(pattern, graph, arguments, injective, outer=None):
    """Each way to add the pattern's items to the outer match, without binding what that binds."""
    outer = outer or {}
    items = sorted((wanted(form, arguments) for form in pattern if form[0] in ("node", "edge")),
                   key=lambda item: (bool(item.ends), item.optional))

    def has_values(item, match):
        return all(compare("=", match[item.handle].attributes.get(key), evaluate(value, match, arguments))
                   for key, value in item.values.items())

    def passes(form, match):
        if form[0] == "NAC":
            return next(matches(form[1:], graph, arguments, injective, match), None) is None
        return form[0] != "condition" or evaluate(form[1], match, arguments) is True

    def extend(match, left):
        if not left:
            if (all(item.optional or has_values(item, match) for item in items)
                    and all(passes(form, match) for form in pattern)):
                yield match
            return
        item = left[0]
        taken = (match if injective else outer).values()
        ends = tuple(match[end] and match[end].id for end in item.ends)
        longer = [{**match, item.handle: candidate} for candidate in graph.items
                  if candidate.ends == ends and item.label in (None, candidate.label) and candidate not in taken]
        if item.optional:
            longer = [each for each in longer if has_values(item, each)] or [{**match, item.handle: None}]
        for each in longer:
            yield from extend(each, left[1:])

    return extend(outer, items)


def ids(match, handles):
    return {match[handle].id for handle in handles if match[handle]}


class Rule:
    def __init__(self, parts, arguments, default):
        def part(name):
            return [item for form in parts if form[0] == name for item in form[1:]]

        self.arguments, self.pattern, self.deleted = arguments, part("read"), part("delete")
        self.sets = [wanted(form, arguments) for form in parts if form[0] == "set"]
        self.created = sorted((wanted(form, arguments) for form in part("create")), key=lambda item: bool(item.ends))
        self.flags = {*part("global"), "INJ" if ":iso" in self.pattern else None}
        if "GLUE" in self.flags or "SPO" not in self.flags | {default}:
            self.flags |= {"ID", "DANG"}

    def matches(self, graph):
        for match in matches(self.pattern, graph, self.arguments, "INJ" in self.flags):
            gone = ids(match, self.deleted)
            shared = sum(item.id in gone for item in match.values() if item) > len(gone)
            dangling = any(edge.id not in gone and gone & {*edge.ends} for edge in graph.edges)
            if not ("ID" in self.flags and shared or "DANG" in self.flags and dangling):
                yield match

    def conflict(self, one, other):
        changed = [item.handle for item in self.sets]
        return ids(one, self.deleted) & ids(other, other) or ids(one, changed) & ids(other, changed)

    def apply(self, graph, together):
        """The graph after all of these matches."""
        def written(item, values, match):
            values = {**item.attributes, **{key: evaluate(each, match, self.arguments) for key, each in values.items()}}
            return item._replace(attributes={key: value for key, value in values.items() if value is not None})

        items = {item.id: item for item in graph.items}
        fresh = itertools.count(max(items, default=0) + 1)
        gone = set()
        for match in together:
            gone |= ids(match, self.deleted)
            for change in self.sets:
                if match[change.handle]:
                    item = written(items[match[change.handle].id], change.values, match)
                    items[item.id] = item._replace(label=change.label or item.label)
            known = dict(match)
            for new in self.created:
                if all(known[end] for end in new.ends):
                    item = Item(next(fresh), new.label, {}, tuple(known[end].id for end in new.ends))
                    items[item.id] = known[new.handle] = written(item, new.values, match)
        result = Graph(item for item in items.values() if not gone & {item.id, *item.ends})
        if len(result.nodes) > MOST_NODES or len(result.edges) > MOST_EDGES:
            raise Undecided("a large graph")
        return result

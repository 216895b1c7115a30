"""Rewriting. An application is a list of the matches that it takes, each with its level, outer before inner."""
import itertools
import math
from collections import Counter, namedtuple

from .expressions import evaluate
from .graphs import Graph, Item
from .patterns import bound, ids, matches, wanted
from .values import Failure, Undecided, covered

MOST_NODES, MOST_EDGES, MOST_CHOICES = 6, 12, 500

Taken = namedtuple("Taken", "level match")


class Level:
    def __init__(self, quantifier, parts, arguments, depth=0):
        def part(name):
            return [item for form in parts if form[0] == name for item in form[1:]]

        self.quantifier, self.depth = quantifier, depth
        self.flags, self.pattern, self.deleted = part("global"), part("read"), part("delete")
        self.sets = [wanted(form, arguments) for form in parts if form[0] == "set"]
        self.created = sorted((wanted(form, arguments) for form in part("create")), key=lambda item: bool(item.ends))
        self.merges = [(form[1], other) for form in parts if form[0] == "merge" for other in form[2:]]
        self.inner = [Level(form[0], form[1:], arguments, depth + 1) for form in parts
                      if form[0] in ("forall", "exists", "maybe", "either")]


def combinations(choices):
    """One from each list of choices, joined."""
    if math.prod(map(len, choices)) > MOST_CHOICES:
        raise Undecided("many choices")
    return [sum(picked, []) for picked in itertools.product(*choices)]


def deleted(application):
    return ids(match[handle] for level, match in application for handle in level.deleted)


def changed(application):
    return ids(match[change.handle] for level, match in application for change in level.sets)


def fused(nodes, absorbed):
    """The one node that these become."""
    values = {}
    for rank in (False, True):
        offered = {}
        for node in (node for node in nodes if (node.id in absorbed) == rank):
            for key, value in {None: node.label, **node.attributes}.items():
                if value is not None and key not in values and repr(offered.setdefault(key, value)) != repr(value):
                    raise Failure("merged nodes differ")
        values |= offered
    return Item(nodes[0].id, values.pop(None, None), values, ())


def merged(items, pairs):
    """The items after these merges, and the ids of the edges that moved."""
    classes = []
    for pair in pairs:
        touched = [each for each in classes if each & {*pair}]
        classes = [each for each in classes if each not in touched] + [{*pair}.union(*touched)]
    absorbed = {later for _, later in pairs}
    moving = {node for members in classes for node in members if members - absorbed != {node}}
    moved = ids(item for item in items if moving & {*item.ends})
    for members in classes:
        nodes = [item for item in items if item.id in members]
        edges = [item for item in items if members & {*item.ends}]
        items = [item for item in items if item.id not in members and not members & {*item.ends}]
        if len(nodes) == len(members):
            items.append(fused(nodes, absorbed))
            items += [edge._replace(ends=tuple(nodes[0].id if end in members else end for end in edge.ends))
                      for edge in edges]
    return items, moved


def without_doubles(items, new):
    kept = [item for item in items if item.id not in new]
    for edge in (item for item in items if item.id in new):
        if not any(other.ends == edge.ends and other.content == edge.content for other in kept):
            kept.append(edge)
    return kept


class Rule:
    def __init__(self, parts, arguments, default):
        self.arguments, self.own = arguments, Level("exists", parts, arguments)
        self.flags = {*self.own.flags, "INJ" if ":iso" in self.own.pattern else None}
        if "GLUE" in self.flags or "SPO" not in self.flags | {default}:
            self.flags |= {"ID", "DANG"}

    def choices(self, graph, level, around):
        """The ways to meet a level inside the matches around it."""
        ways = []
        for match in matches(level.pattern, graph, self.arguments, "INJ" in self.flags, around and around[-1].match,
                             apart=False):
            taken = Taken(level, match)
            uses = Counter(number for item in bound(match) for number in covered(item))
            if "ID" not in self.flags or all(uses[number] == 1 for number in deleted([*around, taken])):
                inside = [self.choices(graph, inner, [*around, taken]) for inner in level.inner]
                inside = [sum(inside, [])] if level.quantifier == "either" else inside
                ways.append(combinations([[[taken]], *inside]))
        if level.quantifier == "forall":
            return combinations(ways)
        return sum(ways, []) or ([[]] if level.quantifier == "maybe" else [])

    def matches(self, graph):
        for application in self.choices(graph, self.own, []):
            gone = deleted(application)
            if "DANG" not in self.flags or not any(edge.id not in gone and gone & {*edge.ends} for edge in graph.edges):
                yield application

    def conflict(self, one, other):
        return deleted(one) & ids(item for _, match in other for item in bound(match)) or changed(one) & changed(other)

    def writes(self, change, match):
        """By key, with None for the label."""
        values = {key: evaluate(value, match, self.arguments) for key, value in change.values.items()}
        return {None: change.label, **values} if change.label else values

    def apply(self, graph, together):
        """The graph after all of these applications."""
        def written(item, writes):
            values = {**item.attributes, **writes}
            label = values.pop(None, item.label)
            return item._replace(label=label, attributes={k: value for k, value in values.items() if value is not None})

        taken = sum(together, [])
        gone = deleted(taken)
        gone |= {edge.id for edge in graph.edges if gone & {*edge.ends}}
        writes = {item.id: {} for item in graph.items}
        for level, match in taken:
            own = {(number, key): value for change in level.sets for number in ids([match[change.handle]]) - gone
                   for key, value in self.writes(change, match).items()}
            if any(repr(writes[number].setdefault(key, value)) != repr(value) for (number, key), value in own.items()):
                raise Failure("two matches write different values")
        items = [written(item, writes[item.id]) for item in graph.items if item.id not in gone]

        fresh = itertools.count(max(writes, default=0) + 1)
        old_edges, pairs = [item for item in items if item.ends], []
        made = []  # by depth: the new items of the matches around the one in hand
        for level, match in taken:
            made[level.depth:] = [dict(made[level.depth - 1]) if level.depth else {}]
            for new in level.created:
                nodes = [made[-1].get(end) or match[end] for end in new.ends]
                if not all(nodes) or ids(nodes) & gone:
                    continue
                start = match.get(new.like) or Item(None, None, {}, ())
                ends = tuple(node.id for node in nodes)
                for way in {ends, ends[::-1]} if new.is_link else [ends]:
                    blank = Item(next(fresh), start.label, start.attributes, way)
                    items.append(written(blank, self.writes(new, match)))
                made[-1][new.handle] = items[-1]
            for names in level.merges:
                kept, absorbed = (made[-1].get(name) or match[name] for name in names)
                pairs += [(kept.id, absorbed.id)] if kept and absorbed and kept.id != absorbed.id else []
        items, moved = merged(items, pairs)
        if "SIMPLE" in self.flags:
            items = without_doubles(items, moved | ids(item for item in items if item.ends) - ids(old_edges))
        result = Graph(items)
        if len(result.nodes) > MOST_NODES or len(result.edges) > MOST_EDGES:
            raise Undecided("a large graph")
        return result

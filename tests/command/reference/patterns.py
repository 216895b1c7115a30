"""Matching, by trying everything. A match maps each handle to an item, a link or None, and a group to its matches."""
import functools
import re
from collections import namedtuple

from .expressions import evaluate
from .reader import Symbol
from .values import Link, compare, covered

Wanted = namedtuple("Wanted", "handle label values ends optional is_link like")


def wanted(form, arguments):
    """A node, edge, link or set form, taken apart."""
    handle, _, label = form[1].partition(":")
    like = form[-1] if form[-2] == ":like" else None
    ends = [name for name in form[2:-2 if like else None] if isinstance(name, Symbol) and name != ":opt"]
    return Wanted(id(form) if handle in ("", "_") else handle,
                  arguments[label[1:]] if label.startswith("&") else label or None,
                  next((part for part in form if isinstance(part, dict)), {}), ends, ":opt" in form,
                  form[0] == "link", like)


def bound(match):
    return [each for each in match.values() if isinstance(each, tuple)]


def ids(items):
    return {number for item in items if item for number in covered(item)}


def links(graph):
    """Each link once for each direction."""
    def alike(edge, ends):
        return [other for other in graph.edges if other.ends == ends and other.content == edge.content]

    return [Link(*edge, back.id) for edge in graph.edges
            for front, back in zip(alike(edge, edge.ends), alike(edge, edge.ends[::-1])) if front is edge]


def walks(spelling, graph):
    """The pairs of node ids between which some walk has this spelling."""
    tokens = ["", *reversed(re.findall(r"\w+|\S", spelling))]
    staying = {(node.id, node.id) for node in graph.nodes}

    def take(*marks):
        return tokens.pop() if tokens[-1] in marks else None

    def joined(first, second):
        return {(start, end) for start, middle in first for other, end in second if middle == other}

    def step():
        if take("-"):
            return {pair[::-1] for pair in step()}
        if take("("):
            return (choice(), take(")"))[0]
        if take("["):
            label = (tokens.pop(), take("]"))[0]
            return {(node.id, node.id) for node in graph.nodes if label in ("_", node.label)}
        label = tokens.pop()
        return {edge.ends for edge in graph.edges if label == "_" or edge.label == label}

    def repetition():
        pairs = step()
        while mark := take("*", "+", "?"):
            for _ in graph.nodes if mark != "?" else ():
                pairs = pairs | joined(pairs, pairs)
            pairs = pairs if mark == "+" else pairs | staying
        return pairs

    def sequence():
        pairs = repetition()
        return joined(pairs, sequence()) if take(".") else pairs

    def choice():
        pairs = sequence()
        return pairs | choice() if take("|") else pairs

    return choice()


def matches(pattern, graph, arguments, injective, outer=None, apart=True):
    """Each way to add the pattern's items to the outer match; if `apart`, without binding what that binds."""
    outer = outer or {}
    items = sorted((wanted(form, arguments) for form in pattern if form[0] in ("node", "edge", "link")),
                   key=lambda item: (bool(item.ends), item.optional))

    def has_values(item, match):
        return all(compare("=", match[item.handle].attributes.get(key), evaluate(value, match, arguments))
                   for key, value in item.values.items())

    def passes(form, match):
        if form[0] == "NAC":
            return next(matches(form[1:], graph, arguments, injective, match), None) is None
        if form[0] == "path":
            return tuple(match[end] and match[end].id for end in form[1:3]) in walks(form[3], graph)
        return form[0] != "condition" or evaluate(form[1], match, arguments) is True

    def with_group(match, form):
        return {**match, form[1]: functools.cache(
            lambda: list(matches(form[2:], graph, arguments, injective, match, apart=False)))}

    def extend(match, left):
        if not left:
            match = functools.reduce(with_group, (form for form in pattern if form[0] == "group"), match)
            if (all(item.optional or has_values(item, match) for item in items)
                    and all(passes(form, match) for form in pattern)):
                yield match
            return
        item = left[0]
        taken = ids(bound(match if injective else outer if apart else {}))
        ends = tuple(match[end] and match[end].id for end in item.ends)
        longer = [{**match, item.handle: candidate} for candidate in (links(graph) if item.is_link else graph.items)
                  if candidate.ends == ends and item.label in (None, candidate.label)
                  and not covered(candidate) & taken]
        if item.optional:
            longer = [each for each in longer if has_values(item, each)] or [{**match, item.handle: None}]
        for each in longer:
            yield from extend(each, left[1:])

    return extend(outer, items)

"""The Cypher subset: text is parsed to a tree of tuples, which is evaluated on a match."""
import functools
import math
import re

from .values import Link, Undecided, call, compare, of_type, text

TOKEN = re.compile(r"'[^']*'|\d+\.\d+|&?\w+|<>|!=|<=|>=|\S")
COMPARISONS = ("=", "<>", "!=", "<", "<=", ">", ">=")
LEVELS = [("or",), ("xor",), ("and",), ("not",), COMPARISONS + ("is", "in", "starts", "ends", "contains"),
          ("+", "-"), ("*", "/", "%"), ("^",)]
LITERALS = {"true": True, "false": False, "null": None}
AGGREGATES = {"sum": sum, "product": math.prod, "min": functools.partial(min, default=None),
              "max": functools.partial(max, default=None)}


class Parser:
    def __init__(self, source):
        self.tokens = ["", *reversed(TOKEN.findall(source))]

    def take(self, *words):
        return self.tokens.pop().lower() if self.tokens[-1].lower() in words else None

    def listed(self, closing):
        items = []
        while not self.take(closing):
            items.append(self.expression())
            self.take(",")
        return items

    def expression(self, level=0):
        if level == len(LEVELS):
            return self.operand()
        if LEVELS[level] == ("not",):
            return ("not", self.expression(level)) if self.take("not") else self.expression(level + 1)
        tree = self.expression(level + 1)
        while sign := self.take(*LEVELS[level]):
            if sign == "is":
                tree = ("not", ("is", tree)) if self.take("not") else ("is", tree)
                self.take("null")
            elif sign == "in":
                self.take("[")
                tree = ("in", tree, *self.listed("]"))
            else:
                self.take("with")
                tree = (sign, tree, self.expression(level + 1))
        return tree

    def case(self):
        if self.take("when"):
            condition = self.expression()
            self.take("then")
            return ("case", condition, self.expression(), self.case())
        otherwise = self.expression() if self.take("else") else ("literal", None)
        self.take("end")
        return otherwise

    def operand(self):
        if self.take("-"):
            return ("negate", self.operand())
        if self.take("("):
            return self.listed(")")[0]
        if self.take("case"):
            return self.case()
        token = self.tokens.pop()
        if token[0].isdigit():
            return ("literal", float(token) if "." in token else int(token))
        if token.lower() in LITERALS:
            return ("literal", LITERALS[token.lower()])
        if token[0] in "'&":
            return ("quoted", token[1:-1]) if token[0] == "'" else ("parameter", token[1:])
        if self.take("("):
            return (token.lower(), *self.listed(")"))
        return ("attribute", token, self.tokens.pop()) if self.take(".") else ("handle", token)


@functools.cache
def parse(source):
    return Parser(source).expression()


def any_of(truths, decisive=True):
    """Three-valued `or`; with False as the decisive value, `and`."""
    unknown = False
    for truth in truths:
        if of_type(truth, bool, type(None)) is decisive:
            return decisive
        unknown |= truth is None
    return None if unknown else not decisive


def value_of(whole, match, arguments):
    def truth(tree):
        return of_type(walk(tree), bool, type(None))

    def walk(tree):
        kind, first, *rest = tree
        if kind == "literal":
            return first
        if kind == "quoted":
            return re.sub(r"&(\w+)", lambda name: text(arguments.get(name[1], name[0])), first)
        if kind in ("parameter", "handle"):
            return (match if kind == "handle" else arguments)[first]
        if kind == "attribute":
            return match[first] and match[first].attributes.get(rest[0])
        if kind == "count":
            return len(match[first[1]]())
        if kind in AGGREGATES:
            found = [value_of(rest[0], {**match, **row}, arguments) for row in match[first[1]]()]
            return AGGREGATES[kind]([value for value in found if value is not None])
        if kind == "id" and type(walk(first)) is Link:
            raise Undecided("which half of a link has the lower id")
        if kind in ("label", "id"):
            return walk(first) and (walk(first).label if kind == "label" else walk(first).id)
        if kind in ("or", "and"):
            return any_of(map(walk, tree[1:]), kind == "or")
        if kind in ("not", "xor"):
            return compare("<>", truth(first), truth(rest[0]) if rest else True)
        if kind == "case":
            return walk(rest[0] if walk(first) is True else rest[1])
        if kind == "is":
            return walk(first) is None
        if kind == "in":
            return any_of(compare("=", walk(first), walk(item)) for item in rest)
        values = [walk(operand) for operand in tree[1:]]
        return compare(kind, *values) if kind in COMPARISONS else call(kind, *values)

    return walk(whole)


def evaluate(value, match, arguments):
    """A VALUE of a map, or a condition's text, for a match as patterns.py gives it."""
    return value_of(parse(value), match, arguments) if isinstance(value, str) else value

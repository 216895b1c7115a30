"""State spaces, and CTL by iterating each operator's equation until nothing changes."""
import math

from .reader import parts
from .values import Undecided

SOME_PATH = {"EX": "X", "EF": "F", "EG": "G", "EU": "U"}
NO_PATH = {"AX": "X", "AG": "F", "AF": "G", "AU": "R"}


def fixed_point(value, change):
    while (changed := change(value)) != value:
        value = changed
    return value


class Space:
    """`successors(state)` lists (label, state), where a label is a tuple of calls. `key` tells states apart."""

    def __init__(self, starts, successors, key=lambda state: state, most=math.inf):
        self.states, self.numbers, self.moves = [], {}, []

        def number(state):
            if self.numbers.setdefault(key(state), len(self.states)) == len(self.states):
                self.states.append(state)
            return self.numbers[key(state)]

        self.starts = {number(state) for state in starts}
        for state in self.states:
            self.moves.append([(label, number(after)) for label, after in successors(state)])
            if len(self.states) > most:
                raise Undecided("a large space")
        self.all = set(range(len(self.states)))
        self.deadlocks = {state for state in self.all if not self.moves[state]}
        self.counts = {"states": len(self.all), "transitions": sum(map(len, self.moves)),
                       "deadlocks": len(self.deadlocks)}

    def steps(self, state):
        return self.moves[state] or [((), state)]

    def serves(self, demand, state, label):
        """Whether taking this transition does for weak fairness to a set of calls."""
        return bool(demand & {*label}) or not any(demand & {*other} for other, _ in self.moves[state])


class Checker:
    """`passes(state, test)` decides the tests; `demands` are sets of calls."""

    def __init__(self, space, passes, demands=()):
        self.space, self.passes, self.demands = space, passes, demands or [set()]
        self.fair = self.always(space.all)

    def before(self, goal, demand=frozenset()):
        return {state for state in self.space.all for label, after in self.space.steps(state)
                if after in goal and self.space.serves(demand, state, label)}

    def until(self, through, goal):
        return fixed_point(set(), lambda known: goal | through & self.before(known))

    def always(self, within):
        """Emerson and Lei's equation: from each state, each demand can be served again without leaving."""
        return fixed_point(within, lambda known: within.intersection(*(
            self.until(within, within & self.before(known, demand)) for demand in self.demands)))

    def where(self, formula):
        everywhere = self.space.all
        name, rest = parts(formula)
        if isinstance(name, bool):
            return everywhere if name else set()
        if name == "deadlock":
            return self.space.deadlocks
        if name not in ("not", "and", "or", "implies", *SOME_PATH, *NO_PATH):
            return {state for state in everywhere if self.passes(self.space.states[state], formula)}
        sets = [self.where(operand) for operand in rest]
        f, g, not_f, not_g = sets[0], sets[-1], everywhere - sets[0], everywhere - sets[-1]
        return {
            "not": lambda: not_f, "and": lambda: set.intersection(*sets), "or": lambda: set.union(*sets),
            "implies": lambda: not_f | g,
            "EX": lambda: self.before(f & self.fair), "AX": lambda: everywhere - self.before(not_f & self.fair),
            "EF": lambda: self.until(everywhere, f & self.fair),
            "AG": lambda: everywhere - self.until(everywhere, not_f & self.fair),
            "EG": lambda: self.always(f), "AF": lambda: everywhere - self.always(not_f),
            "EU": lambda: self.until(f, g & self.fair),
            "AU": lambda: everywhere - self.until(not_g, not_f & not_g & self.fair) - self.always(not_g)}[name]()

    def shortest(self, formula, value):
        """For each state, the length of the shortest path that shows the formula to have this value there, or infinity.

        Only the last operand of each part may speak of paths, and only in a way that one path can show."""
        space, (name, rest) = self.space, parts(formula)
        so = self.where(formula) if value else space.all - self.where(formula)
        kind = (SOME_PATH if value else NO_PATH).get(name)
        if name not in ("not", "and", "implies") and not kind:
            return {state: 0 if state in so else math.inf for state in space.all}
        inner = self.shortest(rest[-1], value != (name == "not"))
        if not kind and (name == "not" or value == (name == "and")):
            return {state: inner[state] if state in so else math.inf for state in space.all}
        if not kind:
            return {state: 0 if state in so else math.inf for state in space.all}
        if kind == "X":
            return {state: min([1 + inner[after] for _, after in space.moves[state]] or [inner[state]])
                    for state in space.all}
        first = self.where(rest[0])
        ends = {state: math.inf if kind == "G" or kind == "R" and state in first else inner[state]
                for state in space.all}
        through = first if kind == "U" else so
        return fixed_point(ends, lambda known: {state: min([ends[state]] + [
            1 + known[after] for _, after in space.moves[state] if state in through]) for state in space.all})

    def shows(self, formula, value, path, loop_start):
        """Whether a list of states shows it. If `loop_start` is a place in it, it goes on from there for ever."""
        if loop_start is not None:
            path = path + (path[loop_start + 1:] or path[-1:]) * 6
        elif path[-1] in self.space.deadlocks:
            path = path + path[-1:] * 6
        last = len(path) - 1

        def at(formula, value, place):
            name, rest = parts(formula)
            kind = (SOME_PATH if value else NO_PATH).get(name)
            if name == "not":
                return at(rest[0], not value, place)
            if name in ("and", "implies") and value == (name == "and"):
                return at(rest[0], True, place) and at(rest[1], value, place)
            if not kind:
                return (path[place] in self.where(formula)) == value
            if kind == "X":
                return place < last and at(rest[0], value, place + 1)
            for later in range(place, last + 1):
                here = at(rest[-1], value, later)
                if kind in "FU" and here or kind == "R" and here and at(rest[0], False, later):
                    return True
                if kind in "GR" and not here or kind == "U" and not at(rest[0], True, later):
                    return False
            return kind in "GR" and loop_start is not None and {*path[loop_start:]} <= {*path[place:]}

        return at(formula, value, 0)

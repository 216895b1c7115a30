"""`explore`, `where` and `holds` against a naive checker, on seeded random spaces and formulas.

REFERENCE_SEEDS=500 tries more of them."""
import math
import os
import random
import re

import pytest

from reference.algebra import Interpreter
from reference.programs import Writer
from reference.reader import read
from reference.spaces import Checker, Space
from reference.values import Failure, Undecided
from test_reference import as_graph

SEEDS = range(int(os.environ.get("REFERENCE_SEEDS", 12)))
COLOURS = "abc"
RULES = """
(rule put [n] (read (node v:V {:n "&n"})) (create (node t:Token) (edge :at t v)))
(rule go [colour]
  (read (node token:Token) (node from:V) (node to:V) (edge at:at token from) (edge :&colour from to))
  (delete at) (create (edge :at token to)))
(constraint at! [n] (node t:Token) (node v:V {:n "&n"}) (edge :at t v))
"""


class Game(random.Random):
    """Tokens that look alike, and so make symmetry merge states, move along the coloured edges of a random board."""

    def __init__(self, seed):
        super().__init__(seed)
        self.size = self.randint(4, 8)
        self.edges = [(self.choice(COLOURS), source, self.randrange(self.size)) for source in range(self.size)
                      for _ in range(self.choice([0, 1, 1, 2, 2, 2, 3]) or source == 0)]
        self.starts = [(0, self.randrange(self.size)) for _ in range(1 + seed % 3 // 2)]
        self.width = 1 + seed % 4 // 3  # of a round
        self.space = Space(self.starts, self.rounds, key=lambda tokens: tuple(sorted(tokens)))

    def moves(self, tokens):
        return [(colour, (*tokens[:which], to, *tokens[which + 1:])) for which, place in enumerate(tokens)
                for colour, source, to in self.edges if source == place]

    def rounds(self, tokens):
        ways = [((), tokens)]
        for _ in range(self.width):
            ways = [((*label, colour), after) for label, now in ways for colour, after in self.moves(now)]
        return ways

    def declarations(self):
        nodes = " ".join(f"(node v{n}:V {{:n {n}}})" for n in range(self.size))
        edges = " ".join(f"(edge :{colour} v{source} v{to})" for colour, source, to in self.edges)
        starts = " ".join(f"(-> (put {one}) (put {other}))" for one, other in self.starts)
        step = "(|| " + " ".join(f'(go "{colour}")' for colour in COLOURS) + ") "
        return (f"{RULES} (rule board [] (create {nodes} {edges}))\n"
                f"(def space (-> (newgrape) board (|| {starts}) (explore {step * self.width})))\n")

    def atom(self):
        return self.choice([f"(at!{self.choice(['', '-'])} {self.randrange(self.size)})"] * 9 +
                           ["deadlock", "true", "false"])

    def formula(self, depth):
        name = self.choice("not and or implies EX AX EF AF AF EG EG AG EU AU".split())
        count = 2 if name in ("implies", "EU", "AU") else self.randint(1, 3) if name in ("and", "or") else 1
        return f"({name} {' '.join(self.formula(depth - 1) for _ in range(count))})" if depth else self.atom()

    def shown(self, value, depth):
        """A formula of which one path can show that it has this value."""
        if not depth:
            return self.atom()
        inner, guard = self.shown(value, depth - 1), self.atom()
        guarded = f"({'and' if value else 'implies'} {self.atom()} {inner})"
        return self.choice([f"(not {self.shown(not value, depth)})"] if self.random() < 0.1 else
                           [f"(EX {inner})", f"(EF {inner})", f"(EF {guarded})", f"(EU {guard} {inner})",
                            f"(EG {guard})"] if value else
                           [f"(AX {inner})", f"(AG {inner})", f"(AG {guarded})", f"(AU {guard} {self.atom()})",
                            f"(AF {guard})"])

    def question(self, formula):
        """The text that follows the space, the formula as data, and a checker."""
        demands = [set(self.sample(COLOURS, self.randint(1, 2))) for _ in range(self.choice([0, 0, 1, 2, 3]))]
        calls = ["(|| " + " ".join(f'(go "{colour}")' for colour in sorted(demand)) + ")" for demand in demands]
        checker = Checker(self.space, lambda tokens, test: (test[1] in tokens) == (test[0] == "at!"), demands)
        return f"{formula} :fair [{' '.join(calls)}]", read(formula)[0], checker

    def number(self, printed):
        places = {node["id"]: node["attrs"].get("n") for node in printed["nodes"]}
        return self.space.numbers[tuple(sorted(places[e["tar"]] for e in printed["edges"] if e["label"] == "at"))]

    def replay(self, steps):
        """The states along a trace's rounds, and their labels. Each step must move a token from where it stands."""
        tokens, states, labels = {}, [], []
        for step in steps[1:3]:
            tokens[step["created"]["nodes"][0]["id"]] = step["arguments"]["n"]
        for place, step in enumerate([*steps[3:], None]):
            if place % self.width == 0:
                states.append(self.space.numbers[tuple(sorted(tokens.values()))])
                labels.append(())
            if step:
                [match], colour = step["matches"], step["arguments"]["colour"]
                assert tokens[match["token"]["id"]] == match["from"]["attrs"]["n"]
                assert (colour, match["from"]["attrs"]["n"], match["to"]["attrs"]["n"]) in self.edges
                tokens[match["token"]["id"]] = match["to"]["attrs"]["n"]
                labels[-1] += (colour,)
        assert labels.pop() == ()
        return states, labels


def flags_for(seed):
    return ["--plain"] if seed % 5 == 4 else ["--workers", 2, "--shard-size", 1 + seed % 4]


@pytest.mark.parametrize("seed", SEEDS)
def test_states_transitions_and_where(pergola, seed):
    game = Game(seed)
    questions = [game.question(game.formula(game.randint(1, 3))) for _ in range(40)]
    space, *results = pergola.run(
        game.declarations() + '(harvest space "space.aut")\n' + "\n".join(f"(where space {q[0]})" for q in questions),
        "--temp", "--graphs", *flags_for(seed))
    assert {key: space[key] for key in game.space.counts} == game.space.counts
    numbers = [game.number(graph) for graph in space["last"]]
    written = re.findall(r'^\((\d+),"(go.*)",(\d+)\)$', (pergola.directory / "space.aut").read_text(), re.M)
    assert sorted((numbers[int(source)], tuple(re.findall(r"'(.)'", label)), numbers[int(target)])
                  for source, label, target in written) == sorted(
        (source, label, target) for source, moves in enumerate(game.space.moves) for label, target in moves)
    for (text, formula, checker), result in zip(questions, results, strict=True):
        wanted = checker.where(formula)
        assert [game.number(graph) for graph in result["last"]] == [n for n in numbers if n in wanted], text


@pytest.mark.parametrize("seed", SEEDS)
def test_every_path_is_real_and_shows_its_answer(pergola, seed):
    game = Game(seed)
    values = [game.random() < 0.3 for _ in range(24)]
    questions = [game.question(game.shown(value, game.randint(1, 3))) for value in values]
    results = pergola.run(game.declarations() + "\n".join(f"(holds space {q[0]})" for q in questions), *flags_for(seed))
    replayed = 0
    for value, (text, formula, checker), result in zip(values, questions, results, strict=True):
        assert result["value"] == (game.space.starts <= checker.where(formula)), text
        if result["value"] != value:
            continue
        path = result["witness" if value else "counterexample"]
        [trace] = pergola.json("trace", f"1:{result['line']}", "--page-size", 1000)
        states, labels = game.replay(trace["steps"])
        replayed += 1
        assert states[0] in game.space.starts and len(labels) == path["stem"] + path.get("loop", 0)
        assert checker.shows(formula, value, states, path["stem"] if "loop" in path else None), text
        shortest = min(checker.shortest(formula, value)[start] for start in game.space.starts)
        assert shortest == (math.inf if "loop" in path else path["stem"]), text
        if "loop" in path:
            assert trace["loop_after"] == 3 + game.width * path["stem"] and states[path["stem"]] == states[-1]
            loop = list(zip(states, labels))[path["stem"]:]
            assert loop or states[-1] in game.space.deadlocks
            assert all(any(game.space.serves(demand, *step) for step in loop) for demand in checker.demands if loop)
    assert replayed >= 3


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_any_steps_may_be_a_round(pergola, seed):
    writer, interpreter = Writer(seed), Interpreter()
    declarations = writer.declarations()
    for form in read("\n".join(declarations)):
        interpreter.declare(form)

    def explore(start, steps):
        def successors(member):
            interpreter.derived = 0
            return [((), after) for after in interpreter.sequence([[member]], *read(steps))[-1]]

        return Space(interpreter.grapes[start][-1], successors, lambda member: member[0].canonical, most=12)

    spaces = {}
    for _ in range(60):
        start, steps = f"g{writer.randrange(3)}", writer.some(1, 2, lambda: writer.step(writer.randint(0, 1)))
        try:
            if "schema" not in steps:  # which of two isomorphic graphs gives a state its schema is left open
                spaces[f"(explore {start} {steps})"] = explore(start, steps)
        except (Failure, Undecided):
            pass
    assert sum(space.counts["transitions"] > 1 for space in spaces.values()) >= 3
    fast, plain = (pergola.run("\n".join([*declarations, *spaces]), "--temp", "--graphs", *flags)
                   for flags in (["--workers", 2, "--shard-size", 1 + seed % 3], ["--plain"]))
    assert fast == plain
    for (text, space), result in zip(spaces.items(), fast, strict=True):
        assert {key: result[key] for key in space.counts} == space.counts, text
        assert {as_graph(graph).canonical for graph in result["last"]} == set(space.numbers), text

"""The product against an interpreter that shares nothing with it, on seeded random programs.

REFERENCE_SEEDS=500 tries more of them."""
import os

import pytest

from reference.algebra import Interpreter
from reference.expressions import evaluate
from reference.graphs import Graph, Item
from reference.merging import MergingWriter
from reference.programs import Writer
from reference.quantified import QuantifiedWriter
from reference.reader import read
from reference.values import Failure, Undecided

SEEDS = range(int(os.environ.get("REFERENCE_SEEDS", 12)))


def as_graph(printed):
    nodes = [Item(node["id"], node["label"], node["attrs"], ()) for node in printed["nodes"]]
    return Graph(nodes + [Item(None, edge["label"], edge["attrs"], (edge["src"], edge["tar"]))
                          for edge in printed["edges"]])


def decided(inputs, work_out):
    """What each input must give, or "fails"; without those that the language leaves open."""
    answers = {}
    for each in inputs:
        try:
            answers[each] = work_out(each)
        except Failure:
            answers[each] = "fails"
        except Undecided:
            pass
    return answers


def compare(pergola, program, answers, summarise, *flags):
    results = pergola.run("\n".join(program), "--temp", "--graphs", "--keep-going", *flags,
                          status=int("fails" in answers.values()))
    assert len(results) == len(answers)
    for (source, answer), result in zip(answers.items(), results):
        assert ("fails" if "error" in result else summarise(result)) == answer, (source, result)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("language", [Writer, QuantifiedWriter, MergingWriter], ids=["plain", "quantified", "merging"])
def test_steps(pergola, language, seed):
    writer, interpreter = language(seed), Interpreter()
    declarations = writer.declarations()
    for form in read("\n".join(declarations)):
        interpreter.declare(form)

    def work_out(form):
        grape = interpreter.run(read(form)[0])
        return list(map(len, grape)), interpreter.derived, sorted(graph.canonical for graph, _ in grape[-1])

    def summarise(result):
        return result["steps"], result["derived"], sorted(as_graph(graph).canonical for graph in result["last"])

    # Each rule by itself first; longer forms use those that apply, or most would end with no graphs.
    alone = {name: f'(-> g{writer.randint(1, 2)} ({name} "A"))' for name in writer.usable}
    answers = decided(alone.values(), work_out)
    writer.usable = [name for name, form in alone.items() if form in answers and answers[form][1]]
    answers |= decided([writer.form() for _ in range(50)], work_out)
    assert sum(answer != "fails" and bool(answer[1] and answer[2]) for answer in answers.values()) >= 5
    compare(pergola, declarations + list(answers), answers, summarise, "--workers", 2, "--shard-size", 1 + seed % 4)


@pytest.mark.parametrize("seed", SEEDS[::6])
def test_expressions(pergola, seed):
    writer = Writer(seed)
    answers = decided([writer.expression() for _ in range(300)],
                      lambda expression: repr(evaluate(expression, {}, {"n": 3, "s": "it's &n"})))
    assert len(set(answers.values())) > 30
    program = [f'(rule r [n s] (create (node _ {{:v "{expression}"}}))) (r (newgrape) 3 "it\'s &n")'
               for expression in answers]
    compare(pergola, program, answers, lambda result: repr(result["last"][0]["nodes"][0]["attrs"].get("v")))

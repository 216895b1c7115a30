"""Programs past a limit are refused quickly and in little memory, and those just inside it run."""
import resource

import pytest

from harness import SANITIZED

RULE = "(rule a [] (create (node :A)))\n(constraint c0 [] (node :A))\n"


def capped():
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    if not SANITIZED:  # a sanitizer reserves more address space than any cap allows
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def condition(expression):
    return f'(constraint c [] (condition "{expression}"))\n'


def tower(first, template, height):
    return RULE + first + "".join(template.format(new=level + 1, old=level) for level in range(height))


TOO_LARGE = {
    "file": lambda: ";" * (17 << 20),
    "brackets": lambda: "(" * 1000000,
    "quotes": lambda: "'" * 1000000,
    "skips": lambda: "#_" * 1000000,
    "forms": lambda: "[" + "1 " * 5100000 + "]",
    "name": lambda: "x" * 1001,
    "pattern": lambda: "(query q [] " + "(node _) " * 600 + "(NAC " + "(node _) " * 401 + "))",
    "parameters": lambda: "(rule r [" + " ".join(f"p{i}" for i in range(1001)) + "])",
    "keys": lambda: "(query q [] (node _ {" + " ".join(f":k{i} 1" for i in range(1001)) + "}))",
    "expression nesting": lambda: condition("(" * 1000000),
    "negations": lambda: condition("not " * 1000000),
    "chain": lambda: condition("1" + " + 1" * 1000),
    "list": lambda: condition("1 in [1" + ",1" * 1000000 + "]"),
    "shared operands": lambda: condition("1 < (" * 40 + "1" + ") < 2" * 40),
    "doubling clauses": lambda: tower("", "(constraint-clause c{new} [c{old} c{old}])", 60),
    "nested clauses": lambda: tower("", "(constraint-clause c{new} [c{old}])", 300),
    "doubling orders": lambda: tower("(order o0 nodes)", "(order o{new} (+ o{old} o{old}))", 60),
    "doubling defns": lambda: tower("(defn f0 [g] (a g))", "(defn f{new} [g] (f{old} (f{old} g)))", 60),
    "nested defns": lambda: tower("(defn f0 [g] (a g))", "(defn f{new} [g] (f{old} g))", 500),
    "doubling arguments": lambda: tower("(defn f0 [g s] (s g))", "(defn f{new} [g s] (f{old} g (-> s s)))", 60),
    "functions": lambda: "(-> 1 " + "list " * 100000 + ")",
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_a_program_past_a_limit_is_refused(pergola, kind):
    pergola.write("p.gta", TOO_LARGE[kind]())
    report = pergola("check", "p.gta", status=2, preexec_fn=capped).stderr
    assert "the limit" in report.split("\n")[0] and len(report) < 100000


def test_loads_that_multiply_are_refused(pergola):
    for level in range(30):
        pergola.write(f"{level}.gta", f'(load "{level + 1}.gta")' * 2)
    pergola.write("30.gta", "")
    assert "limit of 1000 times" in pergola("check", "0.gta", status=2, preexec_fn=capped).stderr


def test_a_flood_of_errors_on_one_line_gives_a_bounded_report(pergola):
    pergola.write("p.gta", ";" * 1000000 + "\n" + " " * 1000000 + "x " * 100000)
    report = pergola("check", "p.gta", status=2, preexec_fn=capped).stderr
    assert report.count("is not declared") == 1000 and "no more than 1000 errors" in report and len(report) < 500000


@pytest.mark.parametrize("program", [
    condition("1" + " + 1" * 998 + " = 999") + "(c (newgrape))",
    condition("(" * 198 + "true" + ")" * 198) + "(c (newgrape))",
    "(constraint c [] " + "(NAC " * 196 + "(condition true)" + ")" * 197 + "(c (newgrape))",
    tower("", "(constraint-clause c{new} [c{old}])", 190) + "(-> (newgrape) a c190)",
    tower("(defn f0 [g] (a g))", "(defn f{new} [g] (f{old} g))", 390) + "(f390 (newgrape))",
    RULE + "(-> (newgrape) " + "(|| (->n* 1 " * 98 + "a view" + "))" * 98 + ")",
    RULE + "(-> (newgrape) " + "cut " * 100000 + ")",
], ids=["chain", "brackets", "NACs", "clauses", "defns", "steps", "sequence"])
def test_a_program_just_inside_the_limits_runs(pergola, program):
    assert pergola.run(program, "--temp")[-1]["graphs"] == 1


def test_threads_leave_room_for_graphs_under_a_cap_on_address_space(pergola):
    program = RULE + "(rule b [] (read (node _)) (create (node _) (node _) (node _))) (-> (newgrape) a (->n* 9 b*))"
    [result] = pergola.run(program, "--temp", "--workers", 8, preexec_fn=capped)
    assert result["steps"] == [1] * 11

"""What levels, paths and groups cost."""
from .programs import Program
from .report import Report
from .runner import Runner

# A chain of 2^n edges, by splitting each edge n times.
CHAIN = """
(rule start [] (create (node a:V) (node b:V) (edge :next a b)))
(rule split []
  (forall (read (node a) (node b) (edge e:next a b)) (delete e) (create (node m:V) (edge :next a m) (edge :next m b))))
(def chain (-> (newgrape) start (->n* {n} split) cut))
"""
MARK = """
(rule mark []
  (forall (read (node a) (node b) (edge e:next a b)) (set b {:marked 1}) (delete e) (create (edge :back b a))))
(query marked? [] (node a {:marked 1}) (node b) (edge :back a b))
(first (measure (mark chain) (count marked?)))
"""
# Each inner node has two neighbours to choose from.
CHOOSE = """
(rule double [] (forall (read (node a) (node b) (edge :next a b)) (create (edge :next b a))))
(rule pick [] (forall (read (node a:V)) ({level} (read (node b) (edge :next a b)) (set a {{:picked 1}}))))
(query picked? [] (node _ {{:picked 1}}))
(first (measure (-> chain double pick<1) (count picked?)))
"""
COUNT = "(query q? [] {items}) (first (measure chain (count q?)))"


def on_chain(runner: Runner, name: str, n: int, text: str, value: int) -> Program:
    return runner.write_program(f"{name}, {2**n:,} edges", CHAIN.format(n=n) + text, {"value": value})


def measure(runner: Runner, report: Report) -> None:
    """forall over a million matches, paths, choices, and a group in place of a NAC"""
    def seconds(name: str, n: int, text: str, value: int) -> float:
        return runner.median(report, on_chain(runner, name, n, text, value)).usage.seconds

    few, many = (runner.median(report, on_chain(runner, "forall", n, MARK, 2**n)).usage
                 for n in runner.size((17, 20), (7, 10)))
    report.at_most("forall, 8 times the matches", many.seconds / few.seconds, 12, "x the time")
    report.at_most("forall, 8 times the matches", many.peak / max(few.peak, 1), 12, "x the memory")

    # A search for each pair would take 64 times as long.
    for name, path in ("path", '(path a b "next+")'), ("path in a NAC", '(NAC (path b a "next*"))'):
        short, long = (seconds(name, n, COUNT.format(items=f"(node a) (node b) {path}"), 2**n * (2**n + 1) // 2)
                       for n in runner.size((11, 13), (4, 6)))
        report.at_most(f"{name}, 16 times the pairs", long / short, 24, "x the time")

    n = runner.size(18, 8)
    every, first = (seconds(f"r<1 of forall, {level}", n, CHOOSE.format(level=level), 2**n + 1)
                    for level in ("forall", "exists"))
    report.at_most(f"the first of 2^{2**n - 1} choices", first / every, 1.5, "x the time of no choice")

    # The pairs without an edge from a to b. Under :iso, the NAC and the group mean the same.
    n = runner.size(12, 5)
    nac, group = (seconds(name, n, COUNT.format(items=f":iso (node a) (node b) {items}"), 4**n) for name, items in [
        ("NAC", "(NAC (edge :next a b))"), ("count = 0", '(group g (edge :next a b)) (condition "count(g) = 0")')])
    report.at_most("count(g) = 0 against a NAC", group / nac, 1.15, "x the time")

"""The workloads, each with the counts that it must give, worked out without Pergola."""
from collections import Counter
from dataclasses import dataclass, field
from itertools import product
from math import comb, factorial, gcd
from pathlib import Path

WORKLOADS = Path(__file__).resolve().parent.parent / "workloads"
SIMPLE_GRAPHS = [1, 1, 2, 4, 11, 34, 156, 1044, 12346, 274668, 12005168]  # OEIS A000088


@dataclass(frozen=True)
class Program:
    name: str
    path: Path
    # Of its last form: keys of --json, `total` for the sum of `steps`, and `length` for their number.
    expected: dict[str, int]
    defines: dict[str, int] = field(default_factory=dict)

    def arguments(self) -> list[str | Path]:
        return [self.path, "--json", *(f"-D{name}={value}" for name, value in self.defines.items())]


def workload(name: str, expected: dict[str, int], **defines: int) -> Program:
    return Program(f"{name} {' x '.join(map(str, defines.values()))}", WORKLOADS / f"{name}.gta", expected, defines)


def puzzle(rows: int, columns: int) -> Program:
    return workload("puzzle", {"total": factorial(rows * columns) // 2}, rows=rows, columns=columns)


def hanoi(n: int) -> Program:
    return workload("hanoi", {"total": 3**n, "length": 2**n}, n=n)


def seatings(n: int) -> int:
    """Rings of n philosophers' states with no fork held twice. States 2 and 3 hold the left one, 3 and 4 the right."""
    total = 0
    for first in range(5):
        ways = [int(state == first) for state in range(5)]
        for _ in range(n):
            ways = [sum(ways[:3] if state in (2, 3) else ways) for state in range(5)]
        total += ways[first]
    return total


def philosopher_states(n: int) -> int:
    """Only the ring where everyone holds just the right fork is out of reach: the last to eat had both."""
    return seatings(n) - 1


def philosophers(n: int) -> Program:
    up_to_turning = sum(seatings(gcd(n, turn)) for turn in range(n)) // n  # Burnside's lemma
    return workload("philosophers", {"total": up_to_turning - 1}, n=n)


def simple_graphs(n: int) -> Program:
    # By complements, half of all pairs are free, and each is matched in both orders.
    total = SIMPLE_GRAPHS[n]
    return workload("simple-graphs", {"total": total, "length": comb(n, 2) + 1, "derived": n + total * comb(n, 2)}, n=n)


def ring_tokens(n: int) -> Program:
    necklaces = (comb(n, 3) + (2 * n // 3 if n % 3 == 0 else 0)) // n  # Burnside's lemma
    return workload("ring-tokens", {"total": necklaces}, n=n)


def long_search(n: int) -> Program:
    sums = Counter(a * a + b * b + c * c for a, b, c in product(range(n), repeat=3))
    return workload("long-search", {"graphs": sum(sums[3 * d * d + 1] for d in range(n))}, n=n)


def sierpinski(n: int) -> Program:
    return workload("sierpinski", {"total": n + 2, "derived": n + 1}, n=n)


def chain(n: int) -> Program:
    return workload("chain", {"total": 1, "derived": n + 1}, n=n)

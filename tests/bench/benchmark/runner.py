"""Runs programs with `pergola run`, and checks what they print."""
import json
import shutil
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .processes import Usage, median_usage, require_equal, run
from .programs import Program
from .report import Report, describe_usage, megabytes

ROOT = Path(__file__).resolve().parents[3]
Size = TypeVar("Size")


@dataclass(frozen=True)
class Result:
    usage: Usage
    store_bytes: int
    steps: list[int]
    derived: int


def checked_line(program: Program, output: str) -> dict[str, Any]:
    line: dict[str, Any] = json.loads(output.splitlines()[-1])
    steps = line.setdefault("steps", [])
    counts = {**line, "total": sum(steps), "length": len(steps)}
    for key, expected in program.expected.items():
        require_equal(f"{program.name}, {key}", counts.get(key), expected)
    return line


@dataclass(frozen=True)
class Runner:
    binary: Path
    directory: Path
    repeats: int
    small: bool
    grammars: Path = ROOT / "tests/inputs/groove"
    counts: Path = ROOT / "tests/inputs/groove/counts.tsv"

    def size(self, full: Size, small: Size) -> Size:
        return small if self.small else full

    def version(self) -> str:
        return run([self.binary, "--version"])[0].splitlines()[0]

    def new_store(self, name: str = "store") -> Path:
        shutil.rmtree(self.directory / name, ignore_errors=True)
        return self.directory / name

    def write_program(self, name: str, text: str, expected: dict[str, int]) -> Program:
        path = self.directory / f"{''.join(c if c.isalnum() else '-' for c in name)}.gta"
        path.write_text(text)
        return Program(name, path, expected)

    def once(self, program: Program, *flags: str, store: Path | None = None) -> Result:
        """The whole command, by default with a new and durable store."""
        store = store or self.new_store()
        output, usage = run([self.binary, "run", *program.arguments(), "--store", store, *flags], self.directory)
        line = checked_line(program, output)
        on_disk = sum(path.stat().st_blocks * 512 for path in store.iterdir())
        return Result(usage, on_disk, line["steps"], line.get("derived", 0))

    def median(self, report: Report, program: Program, *flags: str, repeats: int = 0) -> Result:
        results = [self.once(program, *flags) for _ in range(repeats or self.repeats)]
        for result in results:
            require_equal(f"{program.name}, steps of two runs", result.steps, results[0].steps)
        result = Result(median_usage([r.usage for r in results]), statistics.median_low(r.store_bytes for r in results),
                        results[0].steps, results[0].derived)
        report.figure(" ".join([program.name, *flags]),
                      f"{describe_usage(result.usage)}, store {megabytes(result.store_bytes)}; "
                      f"graphs {sum(result.steps):,}, derived {result.derived:,}")
        return result

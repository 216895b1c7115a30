"""Grammars of GROOVE, each with the counts that GROOVE gives."""
import csv
import json
import subprocess
from collections import Counter

from .processes import Failure
from .programs import Program
from .report import Report
from .runner import Runner

SECONDS_FOR_A_ROW = 60


def name_of(row: dict[str, str]) -> str:
    return f"{row['grammar']} {row.get('start') or ''}".strip()


def start_of(row: dict[str, str]) -> list[str]:
    return ["--start", row["start"]] if row.get("start") else []


def verdict(runner: Runner, report: Report, row: dict[str, str]) -> str:
    done = subprocess.run([runner.binary, "run", runner.grammars / row["grammar"], *start_of(row), "--temp", "--json",
                           "--quiet", "--timeout", str(SECONDS_FOR_A_ROW)], capture_output=True, encoding="utf-8")
    if done.returncode:
        report.figure(name_of(row), done.stderr.strip().split("\n")[0])
        return "are refused" if done.returncode in (1, 2) else "do not finish"
    line = json.loads(done.stdout.splitlines()[-1])
    expected = {"states": int(row["states"])}
    if row.get("final") and row.get("error_states") == "0":
        expected["deadlocks"] = int(row["final"])
    found = {key: line.get(key) for key in expected}
    if found != expected:
        report.fail(f"{name_of(row)}: found {found}, expected {expected}")
    return "agree" if found == expected else "differ"


def measure(runner: Runner, report: Report) -> None:
    """GROOVE's grammars against its counts; see --grammars and --counts."""
    try:
        with runner.counts.open(encoding="utf-8-sig", newline="") as table:
            rows = sorted((row for row in csv.DictReader(table, delimiter="\t") if row.get("required") != "no"),
                          key=lambda row: (int(row["states"]), row["grammar"]))
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise Failure(f"cannot read the columns grammar and states of {runner.counts}: {error}") from error
    rows = rows[:runner.size(len(rows), 10)]
    verdicts = [verdict(runner, report, row) for row in rows]
    report.figure(f"of {len(rows)} rows", ", ".join(f"{count} {word}" for word, count in Counter(verdicts).items()))
    report.at_least("rows that agree", 100 * verdicts.count("agree") / max(len(rows), 1), 95, "%")
    for row in [row for row, word in zip(rows, verdicts) if word == "agree"][-3:]:
        program = Program(name_of(row), runner.grammars / row["grammar"], {"states": int(row["states"])})
        report.at_most(name_of(row), runner.median(report, program, *start_of(row)).usage.seconds, 1, "s")

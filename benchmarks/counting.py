"""The paper's examples, and exact spreads over 10^13 people."""

import json
from pathlib import Path

from benchmarks.measure import ROOT, Table, measure, verifier

EXAMPLES = ("credit", "causal-credit", "threshold-credit", "salary", "insurance", "corrigendum")
SPEC = """\
program "rule.py"
entry decide
high age: int in 18..100
low income: int in 0..200_000
low debt: int in 0..100_000
low score: int in 300..850
check how_unequal: spread
"""
PROGRAM = """\
from decimal import Decimal

def decide(age, income, debt, score):
    senior = age >= 60
    return {}
"""
LINEAR = "income - 2 * debt + 100 * score >= (95_000 if senior else 90_000)"
RULES = {
    "thresholds": "income >= 30_000 and debt < 40_000 and score >= (700 if senior else 650)",
    "two linear conditions": f"{LINEAR} and debt * 100 < income * 35",
    "three linear conditions": (
        f"({LINEAR} or income + 3 * debt + 137 * score > 250_000)"
        " and debt * 100 < income * 35 + score * 7"
    ),
    "linear in age": "income - 2 * debt + 100 * score - 300 * age > 70_000 and 3 * debt < income",
    "a ratio": f"not debt / income > (0.35 if senior else 0.4) and {LINEAR}",
    "a float factor": f"debt < income * (0.35 if senior else 0.4) and {LINEAR}",
    "decimals": f'income > 0 and Decimal(debt) / income <= Decimal("0.35") and {LINEAR}',
    "monthly amounts": (
        "income // 12 - debt // 10 + 3 * score >= (5200 if senior else 5000)"
        " and debt * 100 < income * 35"
    ),
    "points": (
        "income // 1000 - debt // 500 + score >= (720 if senior else 700)"
        " and debt * 100 < income * 35"
    ),
    "fitted float weights": (
        "3.12348971e-5 * income - 5.123498712e-5 * debt + 1.23987123e-3 * score"
        " > (1.2 if senior else 1.0)"
    ),
    "round float weights": (
        "0.3 * income - 0.5 * debt + 40 * score > (52_000 if senior else 50_000)"
    ),
}


def time_examples(table: Table) -> None:
    for folder in EXAMPLES:
        for spec in sorted((ROOT / "specs" / folder).glob("*.spec")):
            run = measure(verifier("check", spec), repeats=3)
            table.row(f"{folder}/{spec.name}", run, correct=run.exit_code == 0, seconds=1)


def time_rules(table: Table, folder: Path) -> None:
    spec = folder / "rule.spec"
    spec.write_text(SPEC, encoding="utf-8")
    for name, rule in RULES.items():
        (folder / "rule.py").write_text(PROGRAM.format(rule), encoding="utf-8")
        run = measure(verifier("check", spec, "--format", "json"))
        exact = any("spread" in check for check in json.loads(run.output)["checks"])
        table.row(name, run, correct=exact, seconds=20)


def run(table: Table, folder: Path) -> None:
    time_examples(table)
    time_rules(table, folder)

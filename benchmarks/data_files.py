"""A program that loads a table of 100,000 rows on import, in the two usual ways."""

import random

from benchmarks.measure import time_check

ROWS = 100_000

LOADERS = {
    "csv.DictReader": """
def load(file):
    rates = {}
    for row in csv.DictReader(file):
        rates[row["code"], row["plan"]] = float(row["rate"])
    return rates
""",
    "lines that are split into a dict of sets": """
def load(file):
    rates = {}
    for line in file.read().splitlines()[1:]:
        try:
            code, rate, plan = line.strip().split(",")
            key = (code, plan)
            if key not in rates:
                rates[key] = {rate}
            else:
                rates[key].add(rate)
        except ValueError:
            continue
    return rates
""",
}

PROGRAM = """
import csv
from pathlib import Path
{loader}
with open(Path(__file__).with_name("rates.csv")) as file:
    RATES = load(file)

def f(h: bool, code: str):
    return (code, "basic") in RATES
"""
SPEC = """
program "f.py"
entry f
high h
low code in {"C00001", "C00002", "none"}
check c: noninterference
"""


def write_table(path):
    """About one row in five repeats the key of another."""
    r, plans = random.Random(0), ("basic", "plus", "family", "senior")
    rows = (
        f"C{r.randrange(ROWS // 2):05},{r.uniform(0, 9):.3f},{r.choice(plans)}" for _ in range(ROWS)
    )
    path.write_text("\n".join(["code,rate,plan", *rows, ""]))


def run(table, folder):
    write_table(folder / "rates.csv")
    (folder / "f.spec").write_text(SPEC)
    for name, loader in LOADERS.items():
        (folder / "f.py").write_text(PROGRAM.format(loader=loader))
        time_check(table, f"{ROWS:,} rows, {name}", folder / "f.spec", "proved", 3, seconds=3)

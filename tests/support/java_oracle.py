"""Java statements, and what a JDK makes of them.

`python -m tests.support.java_oracle` runs the statements in `statements.txt` with `java` and
rewrites `recorded.json`. Each statement assigns `out`.
"""

import json
import subprocess
import tempfile
from pathlib import Path

from tests.support import pap

FOLDER = Path(__file__).parents[1] / "frontends" / "wagetax" / "java"
TYPES = {
    "i": "int",
    "j": "int",
    "n": "long",
    "x": "double",
    "y": "double",
    "a": "BigDecimal",
    "b": "BigDecimal",
}
CONSTANTS = (
    ("TWO", "int", "2"),
    ("CENT", "BigDecimal", 'new BigDecimal("0.01")'),
    ("TWELVE", "BigDecimal", "new BigDecimal(12)"),
    ("LONGS", "long[]", "{5, -7, 3000000000L,}"),
    ("DOUBLES", "double[]", "new double[] {0.1, 2, -0.0}"),
    ("RATES", "BigDecimal[]", "{BigDecimal.ZERO, BigDecimal.valueOf(0.4), Test.CENT}"),
)
ROWS = [
    dict(zip(TYPES, row.split(), strict=True))
    for row in """\
0 0 0 0.0 0.0 0 0
1 2 3 0.1 0.2 2.5 1
2 -1 -5 -2.5 0.5 -2.5 2
-7 2 100 7.75 -2.0 3.5 -1
7 -2 -100 -7.75 2.0 -3.5 3
-1 3 4294967297 0.008 0.07 1.005 7
3 3 -4294967297 1e300 1e300 -1.005 -0.4
2147483647 1 9223372036854775807 3e9 -0.0 12345.675 12
-2147483648 -1 -9223372036854775808 -3e9 1e-300 -0.125 0.125
65536 65537 9007199254740993 1e19 3.0 18446744073709551621.9 0
1 0 1 -1e19 0.0 -4294967301.5 -4294967301.50
2 1 2 -4.0 2.0 2.51 2.49""".splitlines()
]


def statements():
    """Each statement, with the type of `out`."""
    lines = (FOLDER / "statements.txt").read_text().splitlines()
    return [tuple(line.split(maxsplit=1)) for line in lines if line and not line.startswith("#")]


def as_xml(type, statement):
    variables = pap.declare("INPUT", **TYPES) + pap.declare("OUTPUT", out=type)
    constants = "\n".join(pap.constant(*constant) for constant in CONSTANTS)
    return pap.program(variables, pap.evaluate(statement), constants)


def _java_literal(type, text):
    return {"BigDecimal": f'new BigDecimal("{text}")', "long": f"{text}L"}.get(type, text)


def as_java(cases):
    zeros = {"BigDecimal": "BigDecimal.ZERO", "boolean": "false"}
    parameters = ", ".join(f"{type} {name}" for name, type in TYPES.items())
    lines = ["import java.math.*;", "public class Test {"]
    lines += [f"static final {type} {name} = {value};" for name, type, value in CONSTANTS]
    for number, (type, statement) in enumerate(cases):
        body = f"{type} out = {zeros.get(type, 0)}; {statement}; return out;"
        lines.append(f"static Object case{number}({parameters}) {{ {body} }}")
    lines.append(f"static void row({parameters}) {{")
    lines += [
        f"try {{ System.out.println(case{number}({', '.join(TYPES)})); }}"
        " catch (RuntimeException e) { System.out.println(e.getClass().getSimpleName()); }"
        for number in range(len(cases))
    ]
    lines += ["}", "public static void main(String[] arguments) {"]
    for row in ROWS:
        lines.append(f"row({', '.join(_java_literal(TYPES[name], row[name]) for name in TYPES)});")
    return "\n".join([*lines, "}}"])


def run_java(cases):
    """For each case, what it printed on each row."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "Test.java"
        source.write_text(as_java(cases))
        printed = subprocess.check_output(["java", source], text=True).split()
    return [printed[number :: len(cases)] for number in range(len(cases))]


if __name__ == "__main__":
    cases = statements()
    entries = [
        f"{json.dumps(' '.join(case))}: {json.dumps(' '.join(printed))}"
        for case, printed in zip(cases, run_java(cases), strict=True)
    ]
    (FOLDER / "recorded.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")

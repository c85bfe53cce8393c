"""A JUnit 5 class that runs the user's real Java program on each pair."""

import ast
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from verifier.execution.standalone.expressions import with_dates_as_calls
from verifier.reports.destinations import SLASHED_MARK
from verifier.reports.regression.cases import (
    NO_TESTS,
    checks_with_tests,
    description,
    names_of_tests,
)
from verifier.results.checks import CheckResult, JavaSetup, Report
from verifier.results.values import Member, Record
from verifier.syntax import InputError

_HEADER = f"""{SLASHED_MARK}
// Each test runs the real program on two cases that differ only in protected inputs. It fails while
// the two break their check. One pair proves nothing about others: `verifier check` does that.
"""
_IMPORTS = (
    *("java.io.*", "java.lang.reflect.*", "java.math.*", "java.net.URL"),
    *("java.nio.charset.StandardCharsets", "java.time.*", "java.util.*"),
    *(f"org.junit.jupiter.api.{name}" for name in ("Assertions", "Disabled", "Test")),
)
_ORDERS: dict[type, str] = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_ARITHMETIC: dict[type, str] = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply"}
_PRINTING = re.compile(r"(?:java\.lang\.)?(System\.(?:out|err)\.\w+)")


class _Untestable(Exception):
    """The argument says why a pair's test is disabled."""


def render(report: Report, destination: str) -> tuple[str, list[str]]:
    """The test class, and notes on what it leaves out."""
    paired = checks_with_tests(report)
    checks = [check for check in paired if check.setup.java]
    return _class(checks, destination), _notes(checks, has_others=len(paired) > len(checks))


def _notes(checks: list[CheckResult], *, has_others: bool) -> list[str]:
    found = []
    if has_others:
        found.append("a JUnit class tests only Java programs, so the other pairs are left out")
    elif not checks:
        found.append(NO_TESTS)
    for check in checks:
        try:
            list(_body(check))
        except _Untestable as why:
            found.append(f"the test of {check.name} is disabled: {why}")
    return found


def _class(checks: list[CheckResult], destination: str) -> str:
    path = Path(destination).resolve()
    if not re.fullmatch(r"[A-Za-z_]\w*", path.stem):
        message = f"`{path.stem}` cannot be the name of a Java class."
        raise InputError.about(destination, message, "Try `FairnessTest.java`.")
    below = re.search(r"/src/\w+/java/(.+)$", path.parent.as_posix())
    package = f"package {below[1].replace('/', '.')};\n\n" if below else ""
    names = names_of_tests(checks)
    setups = [check.setup.java for check in checks if check.setup.java]
    classes = sorted({name.partition("$")[0] for x in setups for name in x.classes.values()})
    imports = "".join(f"import {each};\n" for each in _IMPORTS)
    support = Path(__file__).with_name("Pairs.java").read_text("utf-8")
    return (
        f"{_HEADER}{package}{imports}\nclass {path.stem} {{\n"
        f"    static final List<String> PROGRAM = List.of({', '.join(map(_string, classes))});\n\n"
        f"{''.join(map(_test, names, checks))}{support}}}\n"
    )


def _test(name: str, check: CheckResult) -> str:
    about = _string(description(check))
    try:
        marks, body = ["@Test"], [f"String check = {about};", *_body(check)]
    except _Untestable as why:
        marks, body = ["@Test", f"@Disabled({_string(str(why))})"], [f"Assertions.fail({about});"]
    lines = (*marks, f"void {name}() throws Exception {{", *(f"    {x}" for x in body), "}")
    return "".join(f"    {line}\n" for line in lines) + "\n"


def _body(check: CheckResult) -> Iterator[str]:
    pair, setup = check.counterexample, check.setup.java
    assert pair and setup
    for name, given, inputs in (
        ("first", pair.arguments1, {**pair.u, **pair.g1, **pair.derived1}),
        ("second", pair.arguments2, {**pair.u, **pair.g2, **pair.derived2}),
    ):
        yield f"Run {name} = new Run()"
        *steps, last = _steps(check, setup, given, inputs)
        yield from (f"    .{step}" for step in (*steps, f"{last};"))
    raised = {outcome.raises for outcome in (pair.outcome1, pair.outcome2)}
    if len(raised) == 1 and None not in raised:
        raise _Untestable("both runs throw, and they differ only in what a sink got before")
    yield "Assertions.assertEquals(first.thrown, second.thrown, check);"
    yield (
        "if (first.thrown != null) return;"
        if raised != {None}
        else 'Assertions.assertNull(first.thrown, "Both runs throw, so they show nothing.");'
    )
    first, second = (_Translator(setup, run) for run in ("first", "second"))
    if check.when:
        yield f"if (!(Boolean) {first.code(check.when)}) return;"
    if check.relation:
        yield f"Assertions.assertTrue((Boolean) {first.code(check.relation)}, check);"
    for text in () if check.relation else check.of or ("result",):
        a, b = first.code(text), second.code(text)
        if check.kind == "gap" and check.at_most is not None:
            most, parts = check.at_most.numerator, f'new BigDecimal("{check.at_most.denominator}")'
            gap = f"number({a}).subtract(number({b})).abs().multiply({parts})"
            yield f'Assertions.assertTrue({gap}.compareTo(new BigDecimal("{most}")) <= 0, check);'
        else:
            yield f"Assertions.assertEquals(plain({a}), plain({b}), check);"


def _steps(
    check: CheckResult, setup: JavaSetup, given: Mapping[str, object], inputs: Mapping[str, object]
) -> Iterator[str]:
    if setup.obstacle:
        raise _Untestable(setup.obstacle)
    for name, type_ in setup.parameters:
        yield f"argument({_string(name)}, {_string(type_)}, {_literal(given.get(name, []), setup)})"
    texts = " ".join(filter(None, (*check.of, check.relation, check.when)))
    for name in sorted(set(re.findall(r"\w+", texts)).intersection(inputs).difference(given)):
        yield f"let({_string(name)}, {_literal(inputs[name], setup)})"
    for name, call in setup.sources.items():
        if len(setup.sources) > 1 or not re.search(r"(^|\.)Scanner\.next", call):
            raise _Untestable(f"a test cannot make `{call}` return the input `{name}`")
        items = value if isinstance(value := given[name], list) else [value] * 100
        yield f"typing({_string(''.join(f'{each}{chr(10)}' for each in items))})"
    statics = (
        f"{_string(root)}, new Fields({_string(setup.classes[root])}, {_named(x.fields, setup)})"
        for root, x in given.items()
        if root in setup.classes and isinstance(x, Record)
    )
    receiver = _literal(given.get("this", Record("", "this", ())), setup)
    entry = f"{_string(setup.entry_class)}, {_string(setup.method)}, named({', '.join(statics)})"
    yield f"call({entry}, {'null' if setup.is_static else receiver})"


def _string(text: str) -> str:
    def escaped(unit: int) -> str:
        if chr(unit) in '"\\' or unit < 32:
            return {34: '\\"', 92: "\\\\", 10: "\\n"}.get(unit, f"\\{unit:03o}")
        return chr(unit) if unit < 127 else f"\\u{unit:04x}"

    data = text.encode("utf-16-be", "surrogatepass")
    units = (int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2))
    return f'"{"".join(map(escaped, units))}"'


def _named(fields: Iterable[tuple[str, object]], setup: JavaSetup) -> str:
    return f"named({', '.join(f'{_string(n)}, {_literal(x, setup)}' for n, x in fields)})"


def _literal(value: object, setup: JavaSetup) -> str:
    match value:
        case None | bool():
            return "null" if value is None else str(value).lower()
        case int() if abs(value) < 2**63:
            return f"{value}{'L' * (abs(value) >= 2**31)}"
        case float() if math.isfinite(value):
            return repr(value)
        case float():
            return "Double.NaN" if math.isnan(value) else f"{math.copysign(1, value)} / 0"
        case int() | Decimal():
            return f'new BigDecimal("{value}")'
        case Fraction():
            return f'new BigDecimal("{Decimal(value.numerator) / value.denominator}")'
        case str() | Member():
            return _string(value if isinstance(value, str) else value.name)
        case datetime():
            return f'LocalDateTime.parse("{value.isoformat()}")'
        case date():
            return f"LocalDate.of({value.year}, {value.month}, {value.day})"
        case Record():
            name = setup.classes.get(f"{value.module}:{value.type}")
            return f"new Fields({_literal(name, setup)}, {_named(value.fields, setup)})"
        case list() | tuple() | frozenset():
            return f"Arrays.asList(new Object[] {{{', '.join(_literal(x, setup) for x in value)}}})"
        case dict():
            pairs = (f"{_literal(k, setup)}, {_literal(x, setup)}" for k, x in value.items())
            return f"Map.ofEntries({', '.join(f'Map.entry({each})' for each in pairs)})"
    raise _Untestable("an input cannot be written in Java")


class _Translator:
    """Writes a spec's expression as Java. A plain name is that of one run."""

    def __init__(self, setup: JavaSetup, run: str) -> None:
        self._setup, self._run = setup, run

    def code(self, text: str) -> str:
        try:
            return self._code(ast.parse(with_dates_as_calls(f"({text})"), mode="eval").body)
        except SyntaxError:
            raise _Untestable(f"`{text}` cannot be written in Java") from None

    def _name(self, run: str, name: str) -> str:
        if call := self._setup.sinks.get(name):
            if not (printing := _PRINTING.fullmatch(call)):
                raise _Untestable(f"a test cannot record the calls of `{call}`")
            return f"{run}.lines({_string(printing[1])})"
        if name in self._setup.classes:
            return f"{run}.loadClass({_string(self._setup.classes[name])})"
        return f"{run}.names.get({_string(name)})"

    def _comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> str:
        a, b = self._code(left), self._code(right)
        if isinstance(operator, ast.Eq | ast.NotEq | ast.Is | ast.IsNot):
            negation = "!" * isinstance(operator, ast.NotEq | ast.IsNot)
            return f"{negation}Objects.equals(plain({a}), plain({b}))"
        if type(operator) not in _ORDERS:
            raise SyntaxError
        return f"number({a}).compareTo(number({b})) {_ORDERS[type(operator)]} 0"

    def _code(self, node: ast.expr) -> str:
        code = self._code
        match node:
            case ast.Constant(value=float()):
                return f'new BigDecimal("{node.value!r}")'
            case ast.Constant():
                return _literal(node.value, self._setup)
            case ast.Name():
                return self._name(self._run, node.id)
            case ast.Attribute(value=ast.Name(id="first" | "second" as run)):
                return self._name(run, node.attr)
            case ast.Attribute():
                return f"get({code(node.value)}, {_string(node.attr)})"
            case ast.Subscript():
                return f"get({code(node.value)}, {code(node.slice)})"
            case ast.Call(func=ast.Name(id="_date"), args=[day]):
                return f"LocalDate.parse({code(day)})"
            case ast.Call(func=ast.Name(id="len"), args=[items]):
                return f"((Collection<?>) plain({code(items)})).size()"
            case ast.Call(func=ast.Name(id="abs"), args=[number]):
                return f"number({code(number)}).abs()"
            case ast.Call(func=ast.Attribute() as method, keywords=[]):
                given = (code(method.value), _string(method.attr), *map(code, node.args))
                return f"{self._run}.invoke({', '.join(given)})"
            case ast.UnaryOp(op=ast.USub()):
                return f"number({code(node.operand)}).negate()"
            case ast.UnaryOp(op=ast.Not()):
                return f"(!(Boolean) {code(node.operand)})"
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                name = _ARITHMETIC[type(node.op)]
                return f"number({code(node.left)}).{name}(number({code(node.right)}))"
            case ast.BoolOp():
                joint = " && " if isinstance(node.op, ast.And) else " || "
                return f"({joint.join(f'(Boolean) {code(each)}' for each in node.values)})"
            case ast.Compare():
                lefts = (node.left, *node.comparators)
                return f"({' && '.join(map(self._comparison, lefts, node.ops, node.comparators))})"
            case ast.Tuple() | ast.List():
                return f"Arrays.asList(new Object[] {{{', '.join(map(code, node.elts))}}})"
        raise SyntaxError

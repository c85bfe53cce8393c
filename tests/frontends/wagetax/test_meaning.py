"""Programs mean what their Java does, on known inputs and on unknown ones."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.support import java_oracle, pap
from verifier import terms as t
from verifier.driver.concrete import run_lines
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.spec.parser import read_spec
from verifier.symex.core.exceptions import exception_name
from verifier.syntax import InputError, SourceFile

RECORDED = json.loads((java_oracle.FOLDER / "recorded.json").read_text())
READERS = {"double": float, "boolean": json.loads, "int": int, "long": int, "BigDecimal": Fraction}

every_statement = pytest.mark.parametrize(("type", "statement"), java_oracle.statements())


def write_spec(folder, program, labels=""):
    (folder / "program.xml").write_text(program, encoding="utf-8")
    spec = f'program "program.xml"\n{labels}\nlow *\ncheck c: noninterference\n'
    (folder / "test.spec").write_text(spec)
    return read_spec(str(folder / "test.spec"))


def run(spec, *rows):
    inputs = SourceFile("inputs", "\n".join(map(json.dumps, rows)))
    return list(run_lines(spec, inputs, Options()))


def canonical(value):
    """Tells the two zeros apart, and makes NaN equal to itself."""
    return repr(value) if isinstance(value, float) else value


def recorded(type, statement):
    printed = RECORDED[f"{type} {statement}"].split()
    return [x if x.endswith("Exception") else canonical(READERS[type](x)) for x in printed]


@every_statement
def test_runs_agree_with_java(tmp_path, type, statement):
    outcomes = run(write_spec(tmp_path, java_oracle.as_xml(type, statement)), *java_oracle.ROWS)
    seen = [outcome.raises or canonical(outcome.result["out"]) for outcome in outcomes]
    assert seen == recorded(type, statement)


@every_statement
def test_terms_agree_with_java(tmp_path, type, statement):
    spec = write_spec(tmp_path, java_oracle.as_xml(type, statement))
    symbolic = CheckContext(spec, spec.checks[0], Options()).run()
    assert symbolic.stuck is t.FALSE
    number = [row[0] for slot, row in symbolic.shapes[0].items() if slot[-1] == "number"]
    evaluate = t.compile_terms(symbolic.variables, [symbolic.exception, *number])
    seen = []
    for row in java_oracle.ROWS:
        exception, *out = evaluate(*(READERS[java_oracle.TYPES[n]](x) for n, x in row.items()))
        seen.append(exception_name(exception) if exception else canonical(out[0]))
    assert seen == recorded(type, statement)


def results(folder, program, *rows):
    return [outcome.result for outcome in run(write_spec(folder, program), *rows)]


def test_an_else_after_its_if_belongs_to_that_if(tmp_path):
    inner = pap.when("i > 1", pap.evaluate("out = 1")) + f"<ELSE>{pap.evaluate('out = 2')}</ELSE>"
    main = pap.when("i > 0", inner) + f"<!-- or --><ELSE>{pap.evaluate('out = 3')}</ELSE>"
    program = pap.program(pap.declare("INPUT", i="int") + pap.declare("OUTPUT", out="int"), main)
    outputs = results(tmp_path, program, {"i": 2}, {"i": 1}, {"i": 0})
    assert outputs == [{"out": 1}, {"out": 2}, {"out": 3}]


def test_first_values(tmp_path):
    variables = """
        <INPUT name="af" type="int" default="1.0" regex_test=""/>
        <INPUT name="rate" type="BigDecimal" default="Test.HALF"/>
        <INTERNAL name="unset" type="BigDecimal"/>
        <OUTPUT name="total" type="BigDecimal" default="BigDecimal.TEN"/>
        <OUTPUT name="untouched" type="long"/>"""
    main = pap.evaluate("total = total.add(rate).add(unset).add(new BigDecimal(this.af))")
    program = pap.program(variables, main, pap.constant("HALF", "BigDecimal", "new BigDecimal(.5)"))
    assert results(tmp_path, program, {}, {"af": 0, "rate": "2"}) == [
        {"total": Decimal("11.5"), "untouched": 0},
        {"total": 12, "untouched": 0},
    ]


def test_names_clash_neither_with_each_other_nor_with_python(tmp_path):
    variables = pap.declare("INPUT", abs="int", MAIN="int") + pap.declare("OUTPUT", lambda_="int")
    method = f'<METHOD name="abs">{pap.evaluate("lambda_ = abs - MAIN; abs = 0")}</METHOD>'
    main = '<EXECUTE method="abs"/>' + pap.evaluate("lambda_ += abs")
    program = pap.program(variables, main, methods=method).replace("lambda_", "lambda")
    assert results(tmp_path, program, {"abs": 5, "MAIN": 2}) == [{"lambda": 3}]


@pytest.mark.parametrize("type", ["str", "int[2]", "decimal | None"])
def test_a_spec_cannot_give_an_input_a_type_that_java_would_not_take(tmp_path, type):
    spec = write_spec(tmp_path, java_oracle.as_xml("int", "out = a.signum()"), f"low a: {type}")
    with pytest.raises(InputError, match="plain numbers"):
        run(spec, java_oracle.ROWS[0])

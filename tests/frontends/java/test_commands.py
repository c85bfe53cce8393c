"""The commands on a small Java project."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import jvm
from tests.support.commands import verifier

JUNIT = {
    "Test": "public @interface Test {}",
    "Disabled": "public @interface Disabled { String value(); }",
    "Assertions": """public class Assertions {
        public static void fail(String why) { throw new AssertionError(why); }
        public static void assertTrue(boolean x, String why) { if (!x) fail(why); }
        public static void assertNull(Object x, String why) { assertTrue(x == null, why); }
        public static void assertEquals(Object a, Object b, String why) {
            assertTrue(java.util.Objects.equals(a, b), why); } }""",
}
"""As much of JUnit as a generated class uses."""
LAUNCHER = """class Launcher { public static void main(String[] arguments) throws Exception {
    for (var method : PricingTest.class.getDeclaredMethods()) {
        if (!method.getName().startsWith("test_")) continue;
        try { method.invoke(new PricingTest()); System.out.println("passed"); }
        catch (Exception e) { System.out.println(e.getCause().getClass().getSimpleName()); } } } }"""
PERSON = {"sex": "MALE", "grade": "A", "born": "2001-05-06", "income": 1, "claims": [600, 1]}


def junit_outcomes(folder):
    """How each test of the class `PricingTest` in a folder ends."""
    for name, text in JUNIT.items():
        (folder / f"{name}.java").write_text(f"package org.junit.jupiter.api; {text}")
    (folder / "Launcher.java").write_text(LAUNCHER)
    jvm.compile_java(folder / "classes", folder.rglob("*.java"))
    command = ["java", "-cp", folder / "classes", "Launcher"]
    return subprocess.check_output(command, text=True).split()


@pytest.fixture
def shop(tmp_path):
    return Path(shutil.copytree(Path(__file__).with_name("shop"), tmp_path / "shop"))


def test_run(shop):
    customer = {**PERSON, "address": {"region": "n", "isRural": False}}
    row = {"customer": customer, "this": {"base": 100}, "Pricing": {"surcharge": 1}}
    (shop / "rows.jsonl").write_text(json.dumps(row))
    done = verifier(shop, "run", "pricing.spec", "--inputs", "rows.jsonl")
    assert done.returncode == 0, done.stderr
    # 100 + 1 + 20 + 5 + 30 points, at 1.19 each.
    assert "185.6" in done.stdout and "low" in done.stdout


def test_explain_shows_the_lines_of_the_program_and_execute_is_for_python(shop):
    done = verifier(shop, "explain", "pricing.spec", "whole", "--execute", COLUMNS="200")
    assert "The runs part at rules/Pricing.java:19" in done.stdout
    assert "case MALE" in done.stdout and "<" not in done.stdout.replace("<- differs", "")
    assert "--execute is for Python programs only" in done.stderr


@pytest.mark.long
def test_init_proposes_fields_and_gives_a_spec_that_runs(shop):
    spec = verifier(shop, "init", "rules/Pricing.java").stdout
    assert "high customer.sex" in spec and "low this.base" in spec
    (shop / "new.spec").write_text(spec)
    done = verifier(shop, "check", "new.spec", "--only", "by_sex", "--format", "json")
    assert json.loads(done.stdout)["checks"][0]["verdict"] == "violated"


@pytest.mark.long
def test_flows(shop):
    found = json.loads(verifier(shop, "flows", "pricing.spec", "--format", "json").stdout)
    moved = {
        x["input"]
        for x in found["flows"]
        if (x["output"], x["verdict"]) == ("result.band", "violated")
    }
    assert moved == {"customer.grade", "customer.address.isRural"}


def test_data_and_parity(tmp_path):
    shutil.copy(Path(__file__).parents[3] / "specs/credit-java/Credit.java", tmp_path)
    (tmp_path / "rows.csv").write_text("group,score\n1,7\n1,2\n7,7\n7,9\n7,1\n7,8\n")
    head = 'program "Credit.java"\nentry Credit.byBoth\ndata "rows.csv"\nhigh group in {1, 7}\n'
    checks = "check seen: parity over data\ncheck each: noninterference over data\n"
    (tmp_path / "a.spec").write_text(f"{head}low score in 1..10\n{checks}")
    found = json.loads(verifier(tmp_path, "check", "a.spec", "--format", "json").stdout)
    assert [each["verdict"] for each in found["checks"]] == ["proved", "violated"]


def test_a_missing_extra_gets_the_command_that_installs_it(shop):
    (shop / "sitecustomize.py").write_text("import sys\nsys.modules['tree_sitter_java'] = None\n")
    folders = f"{shop}{os.pathsep}{Path(__file__).parents[3]}"
    done = verifier(shop, "init", "rules/Pricing.java", PYTHONPATH=folders, COLUMNS="200")
    assert done.returncode == 2
    assert "pip install 'noninterference-verifier[java]'" in done.stderr


@pytest.mark.long
@pytest.mark.usefixtures("jdk")
def test_generated_tests_fail_until_the_leak_is_mended(shop):
    assert (
        verifier(shop, "check", "pricing.spec", "--emit-tests", "PricingTest.java").returncode == 0
    )
    assert junit_outcomes(shop) == ["AssertionError"] * 5
    pricing = shop / "rules/Pricing.java"
    pricing.write_text(pricing.read_text().replace("? 30 : 0", "? 0 : 0"))
    assert junit_outcomes(shop) == ["passed"] * 5
    assert verifier(shop, "check", "pricing.spec", "--emit-tests", pricing).returncode == 2


def test_the_flow_map_of_a_void_method_has_the_fields_that_it_sets(tmp_path):
    fields = "int a, b; private int inner, sum; int getSum() { return sum; }"
    (tmp_path / "A.java").write_text(f"class A {{ {fields} void f() {{ inner = b; sum = a; }} }}")
    (tmp_path / "a.spec").write_text('program "A.java"\nentry A.f\nhigh this.a\nlow this.b\n')
    found = json.loads(verifier(tmp_path, "flows", "a.spec", "--format", "json").stdout)
    cells = {(x["input"], x["output"]): x["verdict"] for x in found["flows"]}
    assert cells == {("this.a", "this.sum"): "violated", ("this.b", "this.sum"): "proved"}


@pytest.mark.long
@pytest.mark.usefixtures("jdk")
@pytest.mark.parametrize(("kind", "more"), [("LocalDate", " < 2000-10-10"), ("LocalDateTime", "")])
def test_a_generated_test_compares_dates(tmp_path, kind, more):
    rule = f"static int f(java.time.{kind} born) {{ return born.getYear() > 1990 ? 1 : 0; }}"
    (program := tmp_path / "A.java").write_text(f"class A {{ {rule} }}")
    (tmp_path / "a.spec").write_text(
        'program "A.java"\nentry A.f\nhigh born in 1950-01-01..2005-12-31\n'
        "check c: relation first.result >= second.result "
        f"when first.born < second.born{more}\n"
    )
    verifier(tmp_path, "check", "a.spec", "--emit-tests", "PricingTest.java")
    assert junit_outcomes(tmp_path) == ["AssertionError"]
    program.write_text(program.read_text().replace("> 1990", "< 1990"))
    assert junit_outcomes(tmp_path) == ["passed"]

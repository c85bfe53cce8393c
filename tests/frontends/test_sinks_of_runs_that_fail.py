"""What a Java or C program gave to a sink is observed, however the run then ends."""

import pytest

from tests.support.verdicts import check

SPEC = "sink {} as out\nhigh h in 0..3\nlow l in 0..1\ncheck c: noninterference of out\n"
TWINS = pytest.mark.parametrize(("shown", "verdict"), [("h", "violated"), ("l", "proved")])


@TWINS
@pytest.mark.parametrize("end", ["throw new Error()", "System.exit(1)"])
def test_java(tmp_path, end, shown, verdict):
    body = f"if (l > 0) {{ System.out.println({shown}); {end}; }}"
    program = f"class Main {{ static void f(int h, int l) {{ {body} }} }}"
    spec = 'program "Main.java"\nentry Main.f\n' + SPEC.format("System.out.println")
    assert check(tmp_path, "", spec, {"Main.java": program}).verdict == verdict


@TWINS
@pytest.mark.parametrize("end", ["abort()", "exit(1)"])
def test_c(tmp_path, end, shown, verdict):
    body = f"if (l > 0) {{ send({shown}); {end}; }}"
    program = f"#include <stdlib.h>\nvoid send(int);\nvoid f(int h, int l) {{ {body} }}\n"
    spec = 'program "main.c"\n' + SPEC.format("send")
    assert check(tmp_path, "", spec, {"main.c": program}).verdict == verdict

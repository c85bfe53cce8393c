"""An input or a sink that misses the code which uses it must not give a proof."""

import pytest

from tests.support.verdicts import check, errors

CONFIG = {"config.py": "x = 0", "rules.py": "from config import x\ndef rate(): return x"}


@pytest.mark.parametrize(
    ("program", "labelled", "read"),
    [
        ("from config import x\ndef f(): return x", "config.x", "x"),
        ("from config import x as y\ndef f(): return y", "config.x", "y"),
        ("from config import *\ndef f(): return x", "config.x", "x"),
        ("from rules import x\ndef f(): return x", "config.x", "x"),
        ("import rules\ndef f(): return rules.rate()", "config.x", "rules.x"),
        ("import config\nfrom config import x\ndef f(): return config.x", "x", "config.x"),
    ],
)
def test_a_copy_of_a_high_variable_is_refused_until_it_is_labelled(
    tmp_path, program, labelled, read
):
    spec = f"import config\nhigh {labelled}\n"
    (error,) = errors(tmp_path, program, spec, CONFIG)
    assert f"`high {read}`" in error.hint
    assert check(tmp_path, program, f"{spec}high {read}", CONFIG).verdict == "violated"


def test_a_copy_that_is_not_read_does_no_harm(tmp_path):
    program = "from config import x\ndef f(): return 1"
    assert check(tmp_path, program, "import config\nhigh config.x", CONFIG).verdict == "proved"


@pytest.mark.parametrize("argument", ["let e = E(h)", "low e"])
def test_holding_does_not_run_a_constructor_with_effects_twice(tmp_path, argument):
    program = """
    MADE = []
    class E:
        def __init__(self, x: int): MADE.append(x)
    def f(e: E, h: int, z): return h if len(MADE) == 1 else 0
    """
    spec = f"{argument}\nlet z = h\nhigh h\ncheck c: noninterference"
    assert check(tmp_path, program, spec).verdict == "violated"
    assert "twice" in errors(tmp_path, program, f"{spec} holding z")[0].message


MAILERS = """
class Mailer:
    def send(self, text): raise OSError
class Fast(Mailer):
    def send(self, text): {}
def f(h: int): Fast().send(h)
"""


def test_a_method_that_overrides_a_sink_is_not_missed(tmp_path):
    spec = "sink Mailer.send as out\nhigh h\ncheck c: noninterference of out\n"
    assert "`Fast.send`" in errors(tmp_path, MAILERS.format("pass"), spec)[0].hint
    both = check(tmp_path, MAILERS.format("pass"), f"{spec}sink Fast.send as out")
    assert both.verdict == "violated"
    assert check(tmp_path, MAILERS.format("super().send(text)"), spec).verdict == "violated"


RAISING = "def f(h: int, l: int):\n    if l:\n        print({})\n        raise ValueError"
PRINTED = "sink print as o\nhigh h\nlow l\ncheck c: noninterference of "


@pytest.mark.parametrize(
    ("printed", "of", "verdict"),
    [
        ("h", "o", "violated"),
        ("h", "result, o", "violated"),
        ("l", "o", "proved"),
        ("h", "len(o)", "proved"),
        ("h", "result", "proved"),
    ],
)
def test_what_a_sink_got_counts_if_the_run_then_raises(tmp_path, printed, of, verdict):
    result = check(tmp_path, RAISING.format(printed), PRINTED + of)
    assert result.verdict == verdict
    assert not any("then raises" in each for each in result.assumptions)


def test_real_runs_confirm_what_a_sink_got_before_an_exception(tmp_path):
    assert check(tmp_path, RAISING.format("h"), PRINTED + "o", execute=True).verdict == "violated"


def test_a_proof_says_where_sinks_of_runs_that_raise_are_left_out(tmp_path):
    result = check(tmp_path, RAISING.format("h"), PRINTED + "[result, o]")
    assert any("then raises" in each for each in result.assumptions)


@pytest.mark.parametrize(("read", "verdict"), [("SEX", "unknown"), ("RATE", "proved")])
def test_a_pure_function_also_gets_the_variables_that_it_can_read(tmp_path, read, verdict):
    program = f"""
    import bureau
    SEX = RATE = 0
    def setting(): return {read}
    def score(l): return bureau.score(l) + setting()
    def f(l: int): return score(l)
    """
    spec = "trust pure score\nhigh SEX\nlow RATE\nlow l"
    assert check(tmp_path, program, spec).verdict == verdict


def test_a_name_that_is_a_keyword_and_a_variable_is_an_error(tmp_path):
    program = "age = 3\ndef f(**given): return given.get('age', age)"
    assert "`program.age`" in errors(tmp_path, program, "high age: int")[0].hint
    assert check(tmp_path, program, "high program.age").verdict == "violated"


ASKING = "def ask(): raise OSError\ndef f(h): return ask() * ask() if h == 2 else 0"


@pytest.mark.parametrize("assumption", ["s == [1]", "sum(s) < 2"])
def test_an_assumption_cannot_hide_the_runs_that_ask_for_more(tmp_path, assumption):
    spec = f"source ask as s\nlow s: int[] in 1..2\nhigh h: int in 0..2\nassume {assumption}"
    assert check(tmp_path, ASKING, spec, timeout=5).verdict == "unknown"


def test_only_the_built_in_len_limits_a_list(tmp_path):
    spec = "from other import len\nlow xs: int[]\nhigh h: bool\nassume len(xs) <= 6"
    program, other = "def f(xs, h): return h and len(xs) > 7", "def len(x): return 0"
    assert check(tmp_path, program, spec, {"other.py": other}).verdict == "violated"


def test_two_names_for_one_source_are_an_error(tmp_path):
    program = "def ask(): raise OSError\nalias = ask\ndef f(): return ask()"
    spec = "source ask as s\nsource alias as t\nhigh s: int\nlow t: int"
    assert "told apart" in errors(tmp_path, program, spec)[0].message


STORES = """
class Base:
    def get(self, key): return key
class Remote(Base): pass
remote = Remote()
def f(h: int): return {}
"""


@pytest.mark.parametrize(("cls", "verdict"), [("Remote", "proved"), ("Base", "violated")])
def test_an_inherited_source_is_one_only_for_the_class_that_is_named(tmp_path, cls, verdict):
    spec = "source Remote.get as s\nlow s: int\nhigh h"
    assert check(tmp_path, STORES.format(f"{cls}().get(h)"), spec).verdict == verdict


def test_the_sink_of_one_object_is_not_missed_through_its_class(tmp_path):
    spec = "sink remote.get as s\nhigh h\ncheck c: noninterference of s"
    assert "its class" in errors(tmp_path, STORES.format("Base.get(remote, h)"), spec)[0].message


SETTINGS = 'married = False\nSETTINGS = {"region": 1, "year": 2}\nclass Rules:\n    cap = 1\n'


@pytest.mark.parametrize(
    ("top", "read", "labelled"),
    [
        ("LIMIT = 2 if married else 1", "LIMIT", "married"),
        ("A = married + 1\nTABLE = {1: A}", "TABLE[1]", "married"),
        ("LIMIT = 1\nif married:\n    LIMIT = 2", "LIMIT", "married"),
        ("RATES = [1]\nif married:\n    RATES.append(2)", "len(RATES)", "married"),
        ("def limit(): return 1 + married\nLIMIT = limit()", "LIMIT", "married"),
        ("def limit(twice=married): return 1 + twice", "limit()", "married"),
        ("LIMIT = 2 * SETTINGS['region']", "LIMIT", "SETTINGS['region']"),
        ("LIMIT = 2 * Rules.cap", "LIMIT", "Rules.cap"),
        ("import rules", "rules.LIMIT", "config.x"),
        ("from rules import LIMIT, OTHER", "LIMIT", "config.x"),
    ],
)
def test_a_constant_made_from_a_high_variable_yields_no_proof(tmp_path, top, read, labelled):
    modules = {**CONFIG, "rules.py": "from config import x\nLIMIT = x + 1\nOTHER = 2"}
    top = f"{SETTINGS}import config\n{top}\nfrom rules import OTHER\nYEAR = SETTINGS['year']\n"

    def outcome(result):
        return check(tmp_path, f"{top}def f(): return {result}", f"high {labelled}", modules)

    assert outcome(read).verdict == "unknown"
    assert f"computed from `{labelled}` on import" in outcome(read).reason
    assert outcome(f"{read}, {labelled}").verdict == "violated"
    assert outcome("OTHER + YEAR").verdict == "proved"


@pytest.mark.parametrize(
    ("rest", "verdict"),
    [
        ("high LIMIT", "violated"),
        ("check c: noninterference varying h", "proved"),
        ("check c: gap at most 0", "unknown"),
        ("check c: parity at most 0", "unknown"),
        ('data "rows.csv"\ncheck c: noninterference over data', "unknown"),
    ],
)
def test_such_a_constant_counts_in_every_check_that_varies_its_source(tmp_path, rest, verdict):
    (tmp_path / "rows.csv").write_text("l,h,married\n1,true,true\n")
    program = "married = False\nLIMIT = 1 + married\ndef f(h: bool, l: int): return l < LIMIT"
    spec = f"high married, h\nlow l in 0..3\n{rest}"
    assert check(tmp_path, program, spec).verdict == verdict


def test_the_entry_itself_can_hold_such_a_constant(tmp_path):
    program = "married = False\ndef f(twice=married): return 1 + twice"
    assert check(tmp_path, program, "high married").verdict == "unknown"

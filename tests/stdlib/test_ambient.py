"""Clocks, `random`, `uuid` and the environment. Each pair is confirmed by its generated test."""

import random
from contextlib import suppress
from textwrap import indent

import pytest

from tests.support.libraries import DECLINED, SideBySide
from tests.support.verdicts import check, errors
from verifier.reports.regression import pytest_file
from verifier.results.checks import Report
from verifier.syntax import InputError

HEAD = (
    "import os, random, time, uuid\nfrom dataclasses import dataclass, field\n"
    "from datetime import UTC, date, datetime\nfrom random import randint\n"
    "@dataclass\nclass Stamped:\n    at: datetime = field(default_factory=datetime.now)\n"
)
SPEC = "high h: int in 0..2\nlow l: int in 0..2\n"
TWINS = {
    "a lottery": ("return random.random() < 0.05 and $ > 1", "l", "h"),
    "one draw more": ("if $:\n    random.random()\nreturn random.random()", "l", "h"),
    "a draw on either side": ("return random.random() if h else random.$", "random()", "gauss()"),
    "another range": ("randint(0, $)\nreturn random.choice('abc')", "l", "h"),
    "a range of any size": ("return random.randrange(1 + 1000 * $)", "l", "h"),
    "two draws differ": ("return h * (random.random() $ random.random())", "+ 1 <=", "<"),
    "a seed": ("random.seed($)\nreturn random.random()", "l", "h"),
    "a known seed": ("return h * (random.Random(1).random() > $)", "0.2", "0.1"),
    "a generator of its own": (
        "if $:\n    random.Random().random()\nreturn random.SystemRandom().random()",
        "l",
        "h",
    ),
    "a shuffle": ("row = [$, 5, 6]\nrandom.shuffle(row)\nreturn row[0]", "l", "h"),
    "today": ("return date.today().weekday() == 6 and $", "l", "h"),
    "one day": ("return h * (datetime.now().$ != datetime.now().$)", "day", "hour"),
    "a default": ("return Stamped().at.year > 2500 and $", "l", "h"),
    "UTC": ("return datetime.now(UTC).isoformat(), datetime.utcnow().hour == 3 and $", "l", "h"),
    "a timer": ("start = time.time()\nreturn time.time() - start > 5 and $", "l", "h"),
    "an id": ("return str(uuid.uuid4()), uuid.uuid4().int % 2 and $", "l", "h"),
    "a switch": ("return $ if os.environ.get('MODE', 'a') == 'b' else 0", "l", "h"),
    "a missing variable": ("return 'KEY' in os.environ or $ and os.environ['KEY']", "l", "h"),
}


def program(body, head=""):
    return f"{HEAD}{head}def f(h, l):\n{indent(body, '    ')}\n"


def confirm(folder, result):
    """The generated test must fail by its assertion, on the real program."""
    assert result.verdict == "violated", result.reason
    path = str(folder / "test_pair.py")
    names = {"__file__": path, "__name__": "test_pair"}
    exec(pytest_file.render(Report((result,)), path)[0], names)
    with pytest.raises(AssertionError):
        names["test_c"]()


@pytest.mark.parametrize(("body", "secure", "leaky"), TWINS.values(), ids=TWINS)
def test_twins(tmp_path, body, secure, leaky):
    result = check(tmp_path, program(body.replace("$", secure)), SPEC)
    assert result.verdict == "proved", result.reason
    confirm(tmp_path, check(tmp_path, program(body.replace("$", leaky)), SPEC))


@pytest.mark.parametrize(
    "body",
    [
        "return sum(random.random() < 0.5 for _ in range($))",
        "for _ in range($):\n    random.random()\nreturn random.random()",
        "for n in range(l):\n    if randint(0, 9) == 3:\n        return $, n",
    ],
)
def test_draws_in_a_loop_of_unknown_length(tmp_path, body):
    spec = "high h: int in 0..\nlow l: int in 0..\n"
    result = check(tmp_path, program(body.replace("$", "l")), spec)
    assert result.verdict == "proved", result.reason
    confirm(tmp_path, check(tmp_path, program(body.replace("$", "h")), spec))


@pytest.mark.long
def test_draws_in_a_loop_are_not_taken_to_be_alike(tmp_path):
    body = (
        "last = 0\nfor n in range(l):\n    new = random.random()\n"
        "    if n > 3000 and new != last:\n        return h\n    last = new"
    )
    result = check(tmp_path, program(body), "high h: int\nlow l: int\n", timeout=4)
    assert result.verdict in ("unknown", "violated")


def test_the_report_says_what_is_shared_and_a_pair_shows_what_it_used(tmp_path):
    body = "return random.random() < 0.5 and h if l else os.getenv('UNUSED')"
    result = check(tmp_path, program(body), SPEC)
    assert list(result.counterexample.u) == ["l", "random.random() #1"]
    assert any(text.startswith("random numbers are low") for text in result.assumptions)


@pytest.mark.parametrize(
    "call",
    [
        "random(), g.uniform(a, b), g.gauss(a, b), g.gauss()",
        "randint(a, b), g.randrange(b), g.random()",
        "randrange(a, 9, b), g.choice(range(a, 4)), g.choice([a, b])",
        "choices('abc'.split('b'), [abs(a), abs(b)], k=3), g.choices([1, 2, 3])",
        "shuffle(row := [a, b, 7, 8]), row, g.seed(f'n{b}'), g.random()",
    ],
)
def test_a_seeded_generator_gives_what_the_real_one_does(tmp_path, call):
    source = f"import random\ndef f(n, a, b):\n    g = random.Random(n)\n    return g.{call}\n"
    both, chance = SideBySide(tmp_path, source), random.Random(0)
    both.compare("f", [tuple(chance.choices(range(-2, 6), k=3)) for _ in range(30)])
    assert not both.counts[DECLINED], both.refusal


def test_the_environment_cannot_be_written(tmp_path):
    assert "not supported" in errors(tmp_path, program("os.environ['A'] = 'b'"))[0].message


AT_IMPORT = {
    "today": ("TODAY = date.today()\nYEARS = [TODAY.year]\n", "YEARS[0] > 2030"),
    "a switch": ("class Settings:\n    debug = os.getenv('DEBUG') == '1'\n", "Settings.debug"),
    "a required number": ("LIMITS = {'top': int(os.environ['TOP'])}\n", "LIMITS['top'] == 7"),
    "a branch": ("RATE = 0\nif os.getenv('RATE'):\n    RATE = None\n", "RATE is None"),
    "a draw before the run": ("FIRST = random.random()\n", "FIRST < random.random()"),
    "after code that is skipped": (
        "MODE = os.getenv('MODE')\nif id(MODE) == 2:\n    print(MODE)\n",
        "MODE == 'x'",
    ),
}


@pytest.mark.parametrize(("head", "test"), AT_IMPORT.values(), ids=AT_IMPORT)
def test_what_is_read_at_import_is_an_input_too(tmp_path, head, test):
    result = check(tmp_path, program(f"return {test} and l", head), SPEC)
    assert result.verdict == "proved", result.reason
    confirm(tmp_path, check(tmp_path, program(f"return {test} and h", head), SPEC))


@pytest.mark.parametrize(
    "head",
    [
        "RATE = 0\nif os.getenv('A'):\n    import other\n    RATE = other.RATE\n",
        "RATE = 0\ntry:\n    from strict import RATE\nexcept KeyError:\n    RATE = 1\n",
        "random.seed(1)\nimport unread\nRATE = random.random() > 0.2\n",
    ],
)
def test_what_the_import_cannot_settle_is_not_proved(tmp_path, head):
    modules = {"other.py": "RATE = 1", "strict.py": "import os\nos.environ['A']\nRATE = 0"}
    with suppress(InputError):
        assert check(tmp_path, program("return RATE * h", head), SPEC, modules).verdict != "proved"

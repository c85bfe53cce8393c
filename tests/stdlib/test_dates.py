"""Dates as values and as inputs. CPython and the real `dateutil` judge each run and each pair."""

import sys
from datetime import date, timedelta
from random import Random
from textwrap import indent

import pytest

from tests.support.comparison import compare
from tests.support.libraries import DECLINED, SideBySide
from tests.support.verdicts import check, errors
from verifier import terms as t
from verifier.terms import calendar

HEAD = (
    "import calendar\nfrom datetime import UTC, date, datetime, time, timedelta, timezone\n"
    "from dateutil.relativedelta import relativedelta\n"
    "EAST = timezone(timedelta(hours=5, minutes=30))\n"
)
DAY, OTHER = "date.fromordinal(a)", "date.fromordinal(b)"
MOMENT = "(datetime.fromordinal(a) + timedelta(hours=n % 24, microseconds=k % 3))"
SPAN = "timedelta(n, k * 40_000, b)"
WITH_ENUMS = pytest.mark.skipif(sys.version_info < (3, 12), reason="weekdays are ints")
ENUMS = [
    "calendar.Day(n).name, calendar.weekday(a, 3, 1) is calendar.Day.MONDAY",
    "repr(calendar.Month(k)), calendar.Month['MAY'].value, [x.name for x in calendar.Month]",
    "date(2020, calendar.FEBRUARY, n + 20), calendar.monthrange(a, calendar.Month(k))[0].name",
    "isinstance(calendar.weekday(a, 3, 1), calendar.Day), calendar.JANUARY == calendar.TUESDAY",
]
EXPRESSIONS = [
    "date(a // 366, n, k), datetime(2000 + n, 2, 28 + k % 3, k, minute=n)",
    f"{DAY}, {DAY}.weekday(), {DAY}.isoweekday(), {DAY}.isoformat(), str({DAY}), repr({DAY})",
    f"tuple({DAY}.timetuple()), {DAY}.timetuple().tm_yday, repr({MOMENT}.timetuple())",
    f"tuple({DAY}.isocalendar()), {MOMENT}.isocalendar().week, repr({DAY}.isocalendar())",
    "[(date(2020 + k, 1, 1) + timedelta(x)).isocalendar()[:2] for x in (-3, -1, 0, 2)]",
    f"{DAY}.replace(year={DAY}.year + n), {DAY}.replace(day=1).toordinal()",
    f"{DAY}.replace(month=k), {MOMENT}.replace(hour=k, tzinfo=UTC)",
    f"{DAY} - {OTHER}, {DAY} < {OTHER}, {DAY}.replace(day=28) >= {OTHER}, {DAY} == {OTHER}",
    f"{DAY} + {SPAN}, {SPAN} + {MOMENT}, {DAY} - {SPAN}, {MOMENT} - {SPAN}",
    f"{MOMENT} - datetime.fromordinal(b), {MOMENT}.date(), {MOMENT}.time(), {MOMENT}.hour",
    f"{MOMENT} == {OTHER}, {DAY} == a, k > 2 or {MOMENT} < {OTHER}",
    f"{MOMENT}.replace(tzinfo=EAST).astimezone(UTC), {MOMENT}.replace(tzinfo=EAST).isoformat()",
    f"{MOMENT}.replace(tzinfo=EAST) <= datetime.combine({OTHER}, time(k % 24, tzinfo=UTC))",
    f"{MOMENT}.replace(tzinfo=UTC) == {MOMENT}, k > 2 or {MOMENT}.replace(tzinfo=UTC) - {MOMENT}",
    f"f'{{{MOMENT}:%d %B %Y, %H}}', {DAY}.strftime('%Y-%m-%d'), {MOMENT}.isoformat(' ')",
    f"[{DAY}.strftime(form) for form in ('%Y', '%Y%m%d', '%m%d', '%d', '%d%Y')]",
    f"date.fromisoformat({DAY}.isoformat()), datetime.strptime(str({DAY}), '%Y-%m-%d')",
    f"datetime.fromisoformat(str({DAY})), k > 2 or time.fromisoformat(str({DAY}))",
    "datetime.strptime(f'{k}/{n}/2000', '%d/%m/%Y'), date.fromisoformat(f'2001-02-{k:02}')",
    f"{SPAN}.days, {SPAN}.seconds, {SPAN}.microseconds, {SPAN}.total_seconds(), bool({SPAN} * k)",
    f"-{SPAN}, abs({SPAN}), {SPAN} * 0.1, {SPAN} / k, {SPAN} // k, {SPAN} / 2.5",
    f"divmod({SPAN}, timedelta(hours=k))",
    f"{SPAN} // timedelta(k), {SPAN} % timedelta(hours=k), {SPAN} / timedelta(365)",
    f"timedelta(days=365.25 * n, hours=k), timedelta(weeks=a * n), {SPAN} > timedelta(k)",
    "calendar.isleap(a // 365), calendar.monthrange(n, k), calendar.weekday(a, k, n)",
    "[(repr(x), str(x), f'{x:02}', x + n, 'MTWTFSS'[x]) for x in [calendar.weekday(a, 2, k)]]",
    f"{DAY}.weekday() == calendar.FRIDAY, calendar.weekday(a, 1, 1) >= calendar.SATURDAY",
    f"{DAY} + timedelta((calendar.MONDAY - calendar.monthrange(b, 5)[0]) % 7)",
    "{calendar.SUNDAY: 1}.get(n), type(calendar.SUNDAY) is int, bool(calendar.MONDAY)",
    *(pytest.param(x, marks=WITH_ENUMS) for x in ENUMS),
    f"[(x.years, x.months, x.days) for x in [relativedelta({DAY}, {OTHER})]]",
    f"[(x.years, x.months, x.days) for x in [relativedelta({MOMENT}, {OTHER})]]",
    f"{DAY} + relativedelta(years=n), {MOMENT} - relativedelta(months=n, days=k)",
    f"{DAY} + relativedelta(months=k, day=31), max({DAY}, {OTHER}), {{{DAY}: 1}}.get({OTHER})",
    f"type({DAY}) is date, isinstance({MOMENT}, date), isinstance({DAY}, datetime), {DAY}.hour",
]


def ordinal(random, years):
    first = date(random.choice(years), random.choice([1, 2, 2, 3, 7, 12]), 1)
    return first.toordinal() + random.choice([0, 1, 14, 27, 28, 28, 29, 30])


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_generated_arguments_give_what_the_real_libraries_do(tmp_path, expression):
    both, random = (
        SideBySide(tmp_path, f"{HEAD}def f(a, b, n, k):\n    return {expression}"),
        Random(0),
    )
    for years in ([1999, 2000, 2001, 2004], [1, 4, 1600, 1900, 2000, 2100, 9999]):
        points = [
            (ordinal(random, years), ordinal(random, years), *random.choices(range(-2, 14), k=2))
            for _ in range(24)
        ]
        both.compare("f", [*points, (730179, 730179, 29, 2), (730179, 730544, 2, 30)])
    assert not both.counts[DECLINED], both.refusal


@pytest.mark.parametrize("step", [997, pytest.param(1, marks=pytest.mark.long)])
def test_the_calendar_agrees_with_cpython_over_a_whole_cycle(step):
    t.forget_terms()
    number = t.variable("ordinal", t.INT, 1, calendar.LAST_ORDINAL)
    day = calendar.from_ordinal(number)
    roots = [*day[:3], calendar.from_fields(*day[:3]).ordinal, calendar.exists(*day[:3])]
    evaluate = t.compile_terms([number], [*roots, calendar.weekday(day)])
    for n in range(1, calendar.LAST_ORDINAL if step > 1 else 147_000, step):
        real = date.fromordinal(n)
        assert tuple(evaluate(n)) == (real.year, real.month, real.day, n, True, real.weekday())


AGE = (
    "def age(dob, on):\n"
    "    return on.year - dob.year - ((on.month, on.day) < (dob.month, dob.day))\n"
)
PEOPLE = "high dob: date in 1950-01-01..2005-12-31\nlow on: date in 2020-01-01..2030-12-31\n"


def program(body):
    return f"{HEAD}{AGE}def f(dob, on):\n{indent(body, '    ')}\n"


BIRTHDAY = (
    "try:\n    due = dob.replace(year=dob.year + 18)\n"
    "except ValueError:\n    due = date(dob.year + 18, $)\nreturn due <= on"
)
TWINS = {
    "an age in whole years": ("return age(dob, on) >= $", "18", "19", "age(dob, on) >= 18"),
    "days over 365": ("return (on - dob).days // 365 > $", "13", "14", "dob < on"),
    "a leap birthday": (BIRTHDAY, "3, 1", "2, 28", "age(dob, on) >= 18"),
    "relativedelta": ("return relativedelta(on, dob).years >= $", "14", "65", "dob < on"),
    "a birthday by relativedelta": (
        "return dob + relativedelta(years=18) $ on",
        "<=",
        "<",
        "relativedelta(on, dob).years >= 18",
    ),
    "the weekday": ("return (dob + timedelta($)).weekday() - dob.weekday()", "14", "1", "dob < on"),
    "a cohort": ("return dob < date(1960, $, 1)", "1", "2", "dob.year // 10"),
    "text": (
        "return datetime.strptime(dob.isoformat(), '%Y-%m-%d').$",
        "year",
        "month",
        "dob.year",
    ),
}


@pytest.mark.long
@pytest.mark.parametrize(("body", "secure", "leaky", "within"), TWINS.values(), ids=TWINS)
def test_twins_on_dates_of_birth(tmp_path, body, secure, leaky, within):
    spec = f"{PEOPLE}check c: noninterference within {within}\n"
    result = check(tmp_path, program(body.replace("$", secure)), spec)
    assert result.verdict == "proved", result.reason
    source, names = program(body.replace("$", leaky)), {}
    pair = check(tmp_path, source, spec).counterexample
    exec(source, names)
    assert names["f"](**pair.arguments1) != names["f"](**pair.arguments2)
    assert eval(within, names, pair.arguments1) == eval(within, names, pair.arguments2)


@pytest.mark.parametrize(("read", "verdict"), [("month > 1", "proved"), ("day", "violated")])
def test_a_small_domain_is_covered_in_full(tmp_path, read, verdict):
    spec = "high dob in {2000-02-27..2000-03-02, 1996-02-29}\nlow on: date in {2001-02-28, None}\n"
    source = program(f"return on and (on, dob.{read}, age(dob, on) < 9)")
    found = compare(tmp_path, source, spec)
    assert (found.verdict, found.exhaustive) == (verdict, True)


@pytest.mark.parametrize(("step", "verdict"), [("7", "proved"), ("h", "violated")])
def test_a_date_goes_through_a_loop_of_unknown_length(tmp_path, step, verdict):
    source = (
        f"{HEAD}def f(h, l):\n    due, other = date(2024, 1, 1), date(2024, 1, 1)\n"
        f"    for _ in range(l):\n        due += timedelta({step})\n"
        "        other = due if h else other\n    return due.month\n"
    )
    assert check(tmp_path, source, "high h: int in 0..9\nlow l: int in 0..\n").verdict == verdict


@pytest.mark.parametrize(("parser", "verdict"), [("datetime", "proved"), ("time", "violated")])
def test_the_text_of_a_date_is_no_time_of_day(tmp_path, parser, verdict):
    source = f"{HEAD}def f(h, on):\n    if h:\n        {parser}.fromisoformat(str(on))\n"
    spec = "high h: bool\nlow on: date in 1950-01-01..2005-12-31\n"
    assert check(tmp_path, source, spec).verdict == verdict


def test_a_pair_has_round_dates(tmp_path):
    pair = check(tmp_path, program("return age(dob, on) >= 65"), PEOPLE).counterexample
    assert {(day.month, day.day) for day in (pair.g1["dob"], pair.g2["dob"], pair.u["on"])} == {
        (1, 1)
    }


def test_a_datetime_ranges_over_the_whole_of_its_days(tmp_path):
    source = f"{HEAD}def f(at: datetime):\n    return at >= datetime(2000, 1, 2, 23)\n"
    pair = check(tmp_path, source, "high at in 2000-01-01..2000-01-02\n").counterexample
    assert pair.g2["at"].hour == 23
    spec = "high at in 2000-01-01..2000-01-02\nassume at.date() < 2000-01-02\n"
    assert check(tmp_path, source, spec).verdict == "proved"


def test_spread_counts_each_day_once(tmp_path):
    spec = "high sex: bool\nlow dob: date in 1999-01-01..2000-12-31\ncheck c: spread\n"
    source = "def f(sex, dob):\n    return sex and dob.month == 2\n"
    days = [date(1999, 1, 1) + timedelta(n) for n in range(731)]
    spread = check(tmp_path, source, spec).spread
    assert spread * len(days) == sum(day.month == 2 for day in days)


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("high dob: date in 2001-02-29..", "no such date"),
        ("high dob: date in 1950..2005", "does not fit"),
        ("high dob: int in 1950-01-01..", "does not fit"),
        ("high dob: date in 1950..2005-01-01", "Only one end"),
    ],
)
def test_a_mistake_in_a_domain_is_named(tmp_path, label, message):
    assert message in errors(tmp_path, "def f(dob):\n    return 0\n", label)[0].message


@pytest.mark.parametrize(
    "expression",
    ["dob.strftime('%s')", "datetime(2000, 1, 1).timestamp()", "relativedelta(on, dob).hours"],
)
def test_what_is_not_modelled_is_refused(tmp_path, expression):
    assert "supported" in errors(tmp_path, program(f"return {expression}"), PEOPLE)[0].message


@pytest.mark.parametrize("bonus, verdict", [("0", "proved"), ("2 * (born.month == 3)", "violated")])
def test_an_older_person_never_gets_less(tmp_path, bonus, verdict):
    program = (
        "def f(born, day):\n    early = (day.month, day.day) < (born.month, born.day)\n"
        f"    return day.year - born.year - early + {bonus}"
    )
    spec = (
        "high born: date in 1950-01-01..2005-12-31\nlow day: date in 2020-01-01..2030-12-31\n"
        "check c: relation first.result >= second.result when first.born <= second.born\n"
    )
    assert check(tmp_path, program, spec).verdict == verdict


@pytest.mark.parametrize(("day", "verdict"), [("MONDAY", "proved"), ("SUNDAY", "violated")])
def test_a_weekday_of_the_calendar_is_an_outcome(tmp_path, day, verdict):
    body = f"return calendar.{day} if dob.year < 1980 else calendar.weekday(2024, 1, 1)"
    assert check(tmp_path, program(body), PEOPLE).verdict == verdict


@WITH_ENUMS
def test_a_month_cannot_be_given_attributes(tmp_path):
    text = "import calendar\ncalendar.MAY.pay = 1\ndef f(h, l):\n    return h * calendar.MAY.pay"
    assert "assigning" in errors(tmp_path, text)[0].message


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%d %b %Y, %H:%M"])
@pytest.mark.parametrize(
    ("result", "verdict"),
    [
        ("day.year + h - h", "proved"),
        ("day.year == 1973 and h > 3", "violated"),
        ("day == date(1961, 5, 4) and h > 3", "violated"),
    ],
)
def test_any_string_is_parsed_as_a_date(tmp_path, pattern, result, verdict):
    text = f"{HEAD}def f(h, s):\n    day = datetime.strptime(s, {pattern!r}).date()\n"
    text += f"    return {result}\n"
    assert check(tmp_path, text, "high h: int\nlow s: str\n").verdict == verdict

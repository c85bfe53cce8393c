"""Results built by hand, for the tests of the report formats."""

from dataclasses import replace
from fractions import Fraction

from verifier.results.checks import (
    CheckResult,
    Counterexample,
    Estimate,
    Explanation,
    FileDigest,
    Flow,
    FlowMap,
    Invariant,
    Location,
    Rate,
    Report,
    Step,
    Target,
)
from verifier.results.values import Member, Outcome
from verifier.syntax import Diagnostic

PROGRAM = """\
def decide(group, score):
    if group >= 6:
        needed = 8
    else:
        needed = 6
    return score >= needed
"""


def line(number):
    return Location("credit.py", number, PROGRAM.split("\n")[number - 1])


TARGET = Target(
    "credit.py",
    line(1),
    "decide",
    "credit",
    sources=(FileDigest("credit.spec", "a1" * 32, ""), FileDigest("credit.py", "b2" * 32, PROGRAM)),
)
PAIR = Counterexample(
    {"group": 5},
    {"group": 6},
    {"score": 7},
    Outcome(True),
    Outcome(False),
    explanation=Explanation(
        (
            Step(line(2), "branch", "group >= 6", "False", "True"),
            Step(line(3), "assignment", "needed", None, "8"),
            Step(line(6), "return", "result", "True", "False", folded_before=2),
        ),
        ("score",),
        "6 <= score <= 7",
    ),
)
PROVED = CheckResult(
    "credit.spec",
    "fair",
    "noninterference",
    "proved",
    "proved",
    line=6,
    statement="noninterference",
    high=("group",),
    assumptions=("group in 0..9", "score in 1..10"),
    stage="simplification",
    target=TARGET,
)
VIOLATED = replace(PROVED, name="leaky", verdict="violated", counterexample=PAIR, stage="search")
EXPECTED = replace(VIOLATED, name="known", expected="violated")
UNKNOWN = replace(PROVED, name="hard", verdict="unknown", reason="It took too long.", stage=None)
VACUOUS = replace(PROVED, name="empty", verdict="vacuous", reason="Every run raises.")
SPREAD = replace(
    PROVED,
    name="how_unequal",
    kind="spread",
    statement="spread at most 0.2",
    at_most=Fraction(1, 5),
    spread=Fraction(1, 5),
    vulnerability=Fraction(3, 25),
    count=12,
)
ESTIMATED = replace(
    UNKNOWN, name="sampled", kind="spread", estimate=Estimate(0.2, 0.19, 0.21, 0.99, 10000)
)
PARITY = replace(
    PROVED,
    name="rates",
    kind="parity",
    verdict="violated",
    statement="parity unless score == 7",
    unless="score == 7",
    rates=tuple(
        Rate({"group": group}, Outcome(granted), share if granted else 1 - share)
        for group, share in ((0, Fraction(1, 2)), (6, Fraction(3, 8)), (7, Fraction(1, 3)))
        for granted in (True, False)
    ),
)
LOOPING = replace(PROVED, name="looping", invariants=(Invariant(line(2), "total is equal"),))
ERROR = Diagnostic("b.spec", 3, 6, "No such input.", "Did you mean `group`?", "high grop: int", 10)
EVERYTHING = Report(
    (PROVED, VIOLATED, EXPECTED, UNKNOWN, VACUOUS, SPREAD, ESTIMATED, PARITY, LOOPING), (ERROR,)
)

NASTY = "[bold]x[/] :smile: <script>\"'&]]>\x1b[31m\x00\n\u202e\ud800[a](b)"


def nasty_report():
    """Every text that a user can influence is `NASTY`."""
    where = Location(NASTY.replace("\0", "").replace("\ud800", ""), 1, NASTY)
    outcome = Outcome({NASTY: NASTY}, observed=((NASTY, Member("m", NASTY, NASTY)),))
    steps = (Step(where, "assignment", NASTY, NASTY, None),)
    pair = Counterexample(
        {NASTY: NASTY},
        {NASTY: ""},
        {"u" + NASTY: NASTY},
        outcome,
        Outcome(raises=NASTY),
        factual={NASTY: NASTY},
        explanation=Explanation(steps, (NASTY,), NASTY),
    )
    target = Target(where.file, where, NASTY, sources=(FileDigest(where.file, "00", NASTY),))
    texts = dict.fromkeys(("name", "statement", "unless", "stage", "reason"), NASTY)
    lists = dict.fromkeys(("high", "of", "holding", "assumptions"), (NASTY,))
    check = replace(
        VIOLATED,
        spec=where.file,
        counterexample=pair,
        target=target,
        invariants=(Invariant(where, NASTY),),
        rates=(Rate({NASTY: NASTY}, outcome, Fraction(1)),),
        **texts,
        **lists,
    )
    error = Diagnostic(where.file, 1, 1, NASTY, NASTY, NASTY, 3)
    return Report((check, replace(check, verdict="unknown")), (error,))


def flow_map(inputs, outputs, verdict_of):
    flows = []
    for row, name in enumerate(inputs):
        for column, output in enumerate(outputs):
            verdict = verdict_of(row, column)
            pair = Counterexample(
                {name: 0},
                {name: 1},
                {other: 0 for other in inputs if other != name},
                Outcome({output: 0}, named_outputs=True),
                Outcome({output: 1}, named_outputs=True),
            )
            reason = "It took too long." if verdict == "unknown" else None
            flows.append(
                Flow(name, output, verdict, None, reason, pair if verdict == "violated" else None)
            )
    return FlowMap("tax.spec", tuple(inputs), tuple(outputs), tuple(flows), ("R in 0..",), TARGET)


def large_flow_map():
    return flow_map(
        [f"INPUT{number:04}" for number in range(35)],
        [f"OUTPUT{number:02}" for number in range(17)],
        lambda row, column: (
            "unknown" if (row, column) == (1, 2) else "proved" if row * column % 3 else "violated"
        ),
    )

import time

from tests.support.goals import by_evaluation, two_runs
from verifier import terms as t
from verifier.search.shrinking import shrink
from verifier.terms import FLOAT, INT, STR, double, integer


def shrunk(goal, values, confirm=None):
    """The values are those of the high variables, their twins, and the low ones."""
    witness, confirm = (
        dict(zip(goal.variables, values, strict=True)),
        confirm or by_evaluation(goal),
    )
    assert confirm(witness)
    return list(shrink(goal, witness, confirm, time.monotonic() + 60).values())


def test_groups_end_up_as_neighbours_in_order():
    group, score = t.variable("group", INT), t.variable("score", INT)
    needed = t.ite(t.le(integer(6), group), integer(8), integer(6))
    assert shrunk(two_runs([group], [score], [t.le(needed, score)]), [3615, -44, 7]) == [5, 6, 6]


def test_what_does_not_matter_becomes_zero_or_alike():
    highs = [t.variable(f"h{n}", INT) for n in range(3)]
    lows = [t.variable(f"l{n}", INT) for n in range(30)]
    total = t.weighted_sum(INT, ((x, 1) for x in (*lows, highs[1])))
    goal = two_runs(highs, lows, [t.ite(t.lt(integer(700), lows[4]), total, integer(0))])
    small = shrunk(goal, [5, 81, 7, -9, 33, 2, *range(4001, 4031)])
    assert small == [0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1000, *[0] * 25]


def test_floats_and_strings_become_plain():
    name, wage = t.variable("name", STR), t.variable("wage", FLOAT)
    output = t.and_(t.eq(name, t.constant(STR, "f")), t.flt(double(1234.5), wage))
    assert shrunk(two_runs([name], [wage], [output]), ["zq", "f", 8.7654321e17]) == [
        "f",
        "other",
        2e3,
    ]


def test_a_witness_on_a_thin_edge_is_sought_again_with_fewer_amounts():
    high = t.variable("h", INT, 0, 1)
    lows = [t.variable(name, INT) for name in "abc"]
    total = t.weighted_sum(INT, ((x, 1) for x in (high, *lows)))
    goal = two_runs([high], lows, [t.le(total, integer(500))])
    small = shrunk(goal, [0, 1, 918_273, -645_000, -272_773])
    assert small[:2] == [0, 1] and sorted(small[2:]) == [0, 0, 500]


def test_the_replay_has_the_last_word():
    high, low = t.variable("h", INT), t.variable("l", INT)
    goal = two_runs([high], [low], [high])
    assert shrunk(goal, [3, 9, 987], lambda x: by_evaluation(goal)(x) and x[low] > 40) == [0, 1, 50]


def test_a_rounding_tie_is_moved_to_a_short_number():
    high, cents = t.variable("h", t.BOOL), t.variable("cents", INT)
    up, even = (
        t.divide(cents, integer(1000), t.Rounding(mode)) for mode in ("half_up", "half_even")
    )
    goal = two_runs([high], [cents], [t.ite(high, up, even)])
    assert shrunk(goal, [True, False, 77_886_500]) == [False, True, 500]

"""Start-up and growth, beside CrossHair and beside plain self-composition in Z3."""

import sys

from benchmarks.measure import ROOT, measure, time_check, verifier

PEER_SECONDS = 120
REPEATS = 7

# A first line, the lines of one branch, and the result. `{x}` is that branch's own input.
SHAPES = {
    "the high input cancels": ("s = h", "if {x} > 0:\n        s += {i}", "s - h"),
    "equal arms under high tests": (
        "s = 0",
        "if h > {i}:\n        s += 2 * {x}\n    else:\n        s = s + {x} + {x}",
        "s",
    ),
    "two totals that balance": (
        "s = t = 0",
        "if {x} > h:\n        s += {i}\n    else:\n        t += {i}",
        "s + t",
    ),
    "each needs its own proof": (
        "s = 0",
        "if h > {i}:\n        s += max({x}, {i}) + min({x}, {i})\n"
        "    else:\n        s += {x} + {i}",
        "s",
    ),
    "a leak in the last branch": ("s = 0", "if {x} > {i}:\n        s += 1", "s + ({x} == h)"),
}

TWO_CALLS = '''
def harness(g1: int, g2: int, {typed}) -> bool:
    """
    pre: {pre}
    post: _
    """
    return {entry}(g1, {names}) == {entry}(g2, {names})
'''

PLAIN_C3 = """
import z3
g1, g2, score = z3.Ints("g1 g2 score")
decide = lambda g: z3.If(g >= 6, score >= 8, score >= 6)
solver = z3.Solver()
solver.add(0 <= g1, g1 <= 9, 0 <= g2, g2 <= 9, 1 <= score, score <= 10, decide(g1) != decide(g2))
print(solver.check())
"""
PLAIN_BRANCHES = """
import z3
def run(h):
    s = h
    for i in range(1, {count} + 1):
        s = z3.If(z3.Int(f"x{{i}}") > 0, s + i, s)
    return s - h
solver = z3.Solver()
solver.set(timeout={seconds}_000)
solver.add(run(z3.Int("g1")) != run(z3.Int("g2")))
print(solver.check())
"""


def branching(shape, count):
    """The program, and the names of its low inputs."""
    first, branch, result = SHAPES[shape]
    names = [f"x{i}" for i in range(1, count + 1)]
    lines = [first, *(branch.format(x=x, i=i) for i, x in enumerate(names, start=1))]
    lines.append(f"return {result.format(x=names[-1])}")
    head = f"def f(h: int, {', '.join(f'{x}: int' for x in names)}):"
    return "\n    ".join([head, *lines]) + "\n", names


def ours(table, folder, shape, count, **targets):
    (folder / "f.py").write_text(branching(shape, count)[0])
    spec = folder / "f.spec"
    spec.write_text('program "f.py"\nentry f\nhigh h\nlow *\ncheck c: noninterference\n')
    verdict, repeats = "violated" if "leak" in shape else "proved", REPEATS if count < 2000 else 3
    return time_check(table, f"{count:,} branches, {shape}", spec, verdict, repeats, **targets)


def crosshair(folder, program, entry, names, pre="True", repeats=1):
    typed = ", ".join(f"{name}: int" for name in names)
    harness = TWO_CALLS.format(typed=typed, names=", ".join(names), entry=entry, pre=pre)
    (folder / "harness.py").write_text(program + harness)
    command = [sys.executable, "-m", "crosshair", "check", str(folder / "harness.py")]
    return measure([*command, "--report_all", f"--per_condition_timeout={PEER_SECONDS}"], repeats)


def plain_z3(script, repeats=REPEATS):
    return measure([sys.executable, "-c", script], repeats)


def time_start_up(table, folder):
    spec = ROOT / "specs/credit/c3.spec"
    pre = "0 <= g1 <= 9 and 0 <= g2 <= 9 and 1 <= score <= 10"
    peer = crosshair(folder, spec.with_suffix(".py").read_text(), "decide", ["score"], pre, REPEATS)
    table.peer("c3, CrossHair", peer, answered="false when calling" in peer.output)
    plain = plain_z3(PLAIN_C3)
    table.peer("c3, plain Z3", plain, answered=plain.output.strip() == "sat")
    run = measure(verifier("check", spec, "--only", "equal_treatment"), REPEATS)
    table.row("c3", run, correct="VIOLATED" in run.output, seconds=round(peer.seconds, 2))


def time_paths(table, folder):
    shape = next(iter(SHAPES))
    program, names = branching(shape, 12)
    peer = crosshair(folder, program, "f", names)
    table.peer("12 branches, CrossHair", peer, answered="Confirmed over all paths" in peer.output)
    ours(table, folder, shape, 12, seconds=round(peer.seconds / 50, 2))
    for count in (12, 200, 2000):
        plain = plain_z3(PLAIN_BRANCHES.format(count=count, seconds=PEER_SECONDS // 2), repeats=1)
        table.peer(f"{count:,} branches, plain Z3", plain, answered=plain.output.strip() == "unsat")


def time_growth(table, folder):
    for shape in SHAPES:
        small = ours(table, folder, shape, 200, seconds=2)
        seconds = round(min(5, 10 * small.seconds), 1)
        megabytes = small.megabytes and round(10 * small.megabytes)
        ours(table, folder, shape, 2000, seconds=seconds, megabytes=megabytes)


def run(table, folder):
    time_start_up(table, folder)
    time_paths(table, folder)
    time_growth(table, folder)

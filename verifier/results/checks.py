"""The results of checks and of flow maps."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from verifier.results.values import Outcome
from verifier.syntax import Diagnostic

Verdict = Literal["proved", "violated", "vacuous", "unknown", "measured"]
Inputs = dict[str, object]
"""Plain values by full path, such as `applicant.age` or `input[3]`."""

StepKind = Literal["branch", "assignment", "return", "raise"]


class Location(NamedTuple):
    file: str
    line: int
    text: str = ""


class Step(NamedTuple):
    """A branch or assignment that carries the difference, with what each run saw there."""

    location: Location
    kind: StepKind
    subject: str
    first: str | None
    """None where this run did not get here."""
    second: str | None
    folded_before: int = 0
    """Steps left out before this one: the same in both runs, or without effect on the outcome."""
    times: int = 1
    """Above 1, this stands for so many repeats of the step, and has each run's last value."""
    code: str = ""
    """The statement or test on one line, without the markup of its file."""


class Explanation(NamedTuple):
    steps: tuple[Step, ...]
    """The first is where the runs part."""
    relevant_inputs: tuple[str, ...] | None = None
    """The low inputs that matter to this pair; None unless that was asked for."""
    condition: str | None = None
    """A condition on low inputs under which the solver showed that these two groups differ.
    It is `True` if they always do."""


class Contribution(NamedTuple):
    """What one tree, neuron or column adds to a model's score in each run."""

    name: str
    first: float
    second: float
    split: str | None = None
    """For a tree, the condition at which the runs part. It is true of the first."""
    path: tuple[str, ...] = ()
    """The conditions that lead both runs to that split."""


class Breakdown(NamedTuple):
    """The parts of a model that make one of its scores differ, the largest first."""

    score: str
    first: float
    second: float
    kind: str
    """`tree`, `neuron` or `column`."""
    total: int
    """How many parts of that kind the score has."""
    parts: tuple[Contribution, ...]


@dataclass(frozen=True)
class Counterexample:
    """Two runs that were replayed and seen to differ."""

    g1: Inputs
    g2: Inputs
    u: Inputs
    outcome1: Outcome
    outcome2: Outcome
    arguments1: dict[str, object] = field(default_factory=dict)
    """What the entry is called with, by parameter."""
    arguments2: dict[str, object] = field(default_factory=dict)
    derived1: Inputs = field(default_factory=dict)
    """The value of each `let`."""
    derived2: Inputs = field(default_factory=dict)
    factual: Inputs | None = None
    explanation: Explanation | None = None
    row: Location | None = None
    """The row of the spec's data that the low inputs come from."""
    breakdowns: tuple[Breakdown, ...] = ()
    """For a model file, these take the place of an explanation's steps."""


class Rate(NamedTuple):
    group: Inputs
    outcome: Outcome
    probability: Fraction


class DataRows(NamedTuple):
    """What a check over data found. Rows go by their lines in the file."""

    file: str
    counted: int
    excluded: tuple[int, ...]
    """The rows that the spec's assumptions admit in no group."""
    affected: tuple[int, ...] | None
    """The rows for which some two groups break the check; None for parity."""
    by_group: tuple[tuple[Inputs, int, int], ...]
    """Each group that occurs in the rows, with how many of its rows are affected, of how many."""


class GapBounds(NamedTuple):
    low: Fraction
    """The gap that the counterexample reaches."""
    high: Fraction | None
    """A proved bound, if there is one."""


class Estimate(NamedTuple):
    """A sampled figure, given when exact counting ran out of time."""

    value: float
    low: float
    high: float
    confidence: float
    samples: int


class Invariant(NamedTuple):
    loop: Location
    text: str


class FileDigest(NamedTuple):
    path: str
    sha256: str
    text: str


class Target(NamedTuple):
    """The code that was checked."""

    program: str
    entry: Location
    function: str | None = None
    """None for a program that Python cannot call."""
    module: str = ""
    import_root: str = ""
    """The folder from which `module` can be imported."""
    positional_only: tuple[str, ...] = ()
    sources: tuple[FileDigest, ...] = ()
    """The spec, and then each source file that was read."""


class ModelSetup(NamedTuple):
    """What a test must know to call the library of a model file."""

    library: str
    features: tuple[tuple[str, ...], ...]
    """All the names of each feature, its own first."""
    classes: int
    labels: dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class JavaSetup:
    """What a test must know to call a Java entry. Classes go by their binary names."""

    entry_class: str
    method: str
    is_static: bool
    parameters: tuple[tuple[str, str], ...]
    """Each name, with the simple name of its erased type."""
    classes: dict[str, str]
    """The program's classes by `PACKAGE:NAME`, and those that the spec names by that name."""
    sources: dict[str, str]
    sinks: dict[str, str]
    obstacle: str
    """Why no test can set up the inputs as the check does, if that is so."""


@dataclass(frozen=True)
class Setup:
    """What a spec says about calling a Python entry, as text. It needs nothing of the verifier."""

    paths: tuple[str, ...] = ()
    imports: tuple[str, ...] = ()
    types: dict[str, str] = field(default_factory=dict)
    """The name of the type that the spec gives to an input, or to its items."""
    objects: tuple[str, ...] = ()
    """The inputs whose parts are attributes, and not keys, if no type says which."""
    labelled: tuple[str, ...] = ()
    """The labelled names that no `let` uses. An entry with `**` takes them all."""
    variables: tuple[str, ...] = ()
    """The outermost labels. Those outside parameters and sources replace a value that is there."""
    sources: dict[str, str] = field(default_factory=dict)
    sinks: dict[str, str] = field(default_factory=dict)
    lets: dict[str, str] = field(default_factory=dict)
    """In causal order."""
    assume: tuple[str, ...] = ()
    model: ModelSetup | None = None
    java: JavaSetup | None = None


@dataclass(frozen=True)
class CheckResult:
    spec: str
    name: str
    kind: Literal["noninterference", "gap", "relation", "spread", "parity"]
    verdict: Verdict
    expected: str
    line: int = 0
    statement: str = ""
    """The check as written, after its colon."""
    high: tuple[str, ...] = ()
    of: tuple[str, ...] = ()
    unless: str | None = None
    within: str | None = None
    holding: tuple[str, ...] = ()
    at_most: Fraction | None = None
    causal: bool = False
    """Whether the spec has `let` equations."""
    exception_is_low: bool = False
    """Whether the `unless` condition mentions low inputs only."""
    assumptions: tuple[str, ...] = ()
    stage: str | None = None
    """The stage or counting method that decided."""
    reason: str | None = None
    """Why it is unknown or vacuous, and what to try."""
    counterexample: Counterexample | None = None
    invariants: tuple[Invariant, ...] = ()
    spread: Fraction | None = None
    vulnerability: Fraction | None = None
    count: int | None = None
    estimate: Estimate | None = None
    rates: tuple[Rate, ...] = ()
    target: Target | None = None
    smt: tuple[tuple[str, str], ...] = ()
    """Standalone SMT-LIB scripts with a name each, when they were asked for."""
    relation: str | None = None
    when: str | None = None
    shared_high: tuple[str, ...] = ()
    """The high inputs that `varying` leaves the same in both runs."""
    at_least: Fraction | None = None
    data: DataRows | None = None
    gap: GapBounds | None = None
    rate_classes: tuple[object, ...] = ()
    """With `within`, the class in which each of the `rates` holds."""
    difference: Fraction | None = None
    """The largest difference between two groups' rates, over all outcomes and classes."""
    ratio: Fraction | None = None
    """The smallest ratio of two groups' rates of a condition."""
    setup: Setup = field(default_factory=Setup)
    executed: int | None = None
    """With `--execute`, how many real runs agreed with the verifier's reading."""
    warnings: tuple[str, ...] = ()
    """What looks like a mistake in the spec, but may be meant."""

    @property
    def passed(self) -> bool:
        return self.verdict == self.expected


@dataclass(frozen=True)
class Report:
    checks: tuple[CheckResult, ...] = ()
    errors: tuple[Diagnostic, ...] = ()
    skipped: tuple[str, ...] = ()
    """The `.spec` files that were passed over, as they belong to another tool."""

    @property
    def exit_code(self) -> int:
        if self.errors:
            return 4 if any(error.internal for error in self.errors) else 2
        missed = {check.verdict for check in self.checks if not check.passed}
        if missed - {"unknown", "vacuous"}:
            return 1
        return 3 if missed else 0


@dataclass(frozen=True)
class Flow:
    """Whether one input can change one output."""

    input: str
    output: str
    verdict: Verdict
    stage: str | None = None
    reason: str | None = None
    counterexample: Counterexample | None = None


@dataclass(frozen=True)
class FlowMap:
    spec: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    flows: tuple[Flow, ...]
    assumptions: tuple[str, ...] = ()
    target: Target | None = None
    executed: int | None = None
    """With `--execute`, how many real runs agreed with the verifier's reading."""

    @property
    def exit_code(self) -> int:
        return 3 if any(flow.verdict == "unknown" for flow in self.flows) else 0

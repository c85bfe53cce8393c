"""Random programs whose meaning depends on what happens on import, and their comparison.

CPython imports the files afresh for every input. Each concrete run, the terms and the verdict must
agree with it, unless the program is refused.
"""

import contextlib
import importlib.util
import io
import logging
import operator
import re
import sys
import warnings
from fractions import Fraction
from itertools import count, product
from textwrap import indent
from typing import NamedTuple

from tests.support import module_phrases as phrases
from tests.support.verdicts import write_spec
from verifier import limits
from verifier import terms as t
from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.harness.binding import known_values
from verifier.harness.runs import run_concretely
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError

_LIBRARIES = (
    *("abc", "collections", "copy", "dataclasses", "enum", "functools", "heapq", "logging"),
    *("math", "operator", "sys", "threading", "typing", "warnings"),
)
_RATES = (0.1, 0.3, 0.7)
_POINT_NUMBER = re.compile(r"\b\d+\.\d+")


class Project(NamedTuple):
    files: dict[str, str]
    """The text of each module, by its name. The entry is in `program`."""
    assumption: str

    @property
    def rates(self):
        return _RATES[:1] if self.assumption == "True" else _RATES

    @property
    def spec(self):
        domain = ", ".join(map(str, self.rates))
        inputs = f"high h: int in 0..1\nlow l: int in 0..1\nlow x: float in {{{domain}}}"
        return f"{inputs}\nassume {self.assumption}\n"

    def __str__(self):
        return "".join(f"# {name}.py\n{text}\n" for name, text in self.files.items()) + self.spec


class _Writer:
    def __init__(self, random):
        self.random, self._numbers = random, count()
        self.files = {"program": [], "rates": [], "patches": [], "late": []}

    def fill(self, template, number=None):
        text = template.replace("#", str(next(self._numbers) if number is None else number))
        return re.sub("<n>", lambda _: self.random.choice("012"), text)

    def placed(self, write, contexts):
        context = self.fill(self.random.choice(contexts))
        return re.sub(r"(?m)^( *)<write>", lambda match: indent(write, match[1]), context)

    def state(self):
        """Defines and changes a holder. Returns an expression that reads it, and a write."""
        random, number = self.random, next(self._numbers)
        kind, home = random.choice(phrases.HOLDERS), random.choice(("program", "rates"))
        self.files[home].append(self.fill(kind.definition, number=number))
        name = f"s{number}" if home == "program" else f"rates.s{number}"
        for _ in range(random.choice((0, 1, 1, 1, 2))):
            where = "program" if home == "program" else random.choice(("program", "patches"))
            self.change(kind, name, self.files[where])
        if home == "rates" and random.random() < 0.3:
            self.files["late"].append(f"early{number} = {self.use(kind.reads, name)}")
            return f"late().early{number}", self.use(kind.writes, name)
        return self.use(kind.reads, name), self.use(kind.writes, name)

    def use(self, templates, holder):
        return self.fill(self.random.choice(templates).replace("@", holder))

    def change(self, kind, name, lines):
        for _ in range(self.random.choice((0, 0, 1, 2))):
            (statement, expression), number = (
                self.random.choice(phrases.ROUTES),
                next(self._numbers),
            )
            lines.append(self.fill(statement.replace("@", name), number=number))
            name = self.fill(expression, number=number)
        contexts = self.random.choice((phrases.FOLLOWED, phrases.PASSED_OVER))
        lines.append(self.placed(self.use(kind.writes, name), contexts))

    def entry(self, states):
        random, body = self.random, []
        for read, write in random.sample(states, random.randint(1, len(states))):
            if "late" in read or random.random() < 0.1:
                body += ["if h:\n    late()"] * random.randint(0, 1) + [write] * random.randint(
                    0, 1
                )
            body.append(f"total += {read} * {random.choice(('h', 'h * l', 'l'))}")
        if random.random() < 0.5:
            step = random.choice(phrases.SIDE_STEPS)
            body.insert(0, f"if {random.choice('hhl')}:\n    {step}")
        lines = "\n".join(
            ("total = 0", *body, f"return total + h * (x == {random.choice(_RATES[1:])})")
        )
        text = f"def f(h, l, x):\n{indent(lines, '    ')}"
        if random.random() < 0.2:
            number = next(self._numbers)
            text = (
                f"{self.fill(random.choice(phrases.WRAPPERS), number=number)}\n@d{number}\n{text}"
            )
        return text

    def condition(self, template):
        holes = {
            "<c>": phrases.CARRIERS,
            "<w>": phrases.WRITTEN,
            "<order>": ("<", "<=", "==", "!=", ">=", ">"),
        }
        chosen = re.sub(
            "<c>|<w>|<order>", lambda m: self.condition(self.random.choice(holes[m[0]])), template
        )
        return self.fill(chosen)


def _with_imports(name, lines):
    text = "\n".join(lines)
    if re.search(r"\blog\.", text):
        text = f"log = logging.getLogger('rules')\n{text}"
    wanted = [
        x for x in (*_LIBRARIES, "rates") if x != name and re.search(rf"\b{x}\.|\({x},", text)
    ]
    return (f"import {', '.join(wanted)}\n" if wanted else "") + f"{text}\n"


def random_project(random):
    writer = _Writer(random)
    states, main = [writer.state() for _ in range(random.randint(1, 2))], writer.files["program"]
    if writer.files["patches"]:
        main.insert(0, writer.placed("import patches", ("<write>", *phrases.PASSED_OVER[:2])))
    if random.random() < 0.3:
        setup = writer.fill(random.choice(phrases.SETUPS))
        main.append(writer.placed(setup, ("<write>", "<write>", phrases.PASSED_OVER[0])))
    assumption = "True"
    if random.random() < 0.35:
        assumption = writer.condition(random.choice(phrases.CONDITIONS))
    entry = writer.entry(states)
    main += [phrases.CAP] * ("Cap" in assumption)
    main += ["def late():\n    import late\n    return late"] * ("late()" in entry) + [entry]
    files = {name: _with_imports(name, lines) for name, lines in writer.files.items()}
    return Project(files, assumption)


class _Written(Fraction):
    """A spec's number with a point, as the manual describes it."""

    def __neg__(self):
        return _Written(-Fraction(self))

    def __abs__(self):
        return _Written(abs(Fraction(self)))


def _method(function, reflected):
    def method(self, other):
        pair = (float(self), other) if type(other) is float else (Fraction(self), Fraction(other))
        result = function(*pair[:: -1 if reflected else 1])
        return _Written(result) if type(result) is Fraction else result

    return method


for _name in ("eq", "ne", "lt", "le", "gt", "ge", "add", "sub", "mul", "radd", "rsub", "rmul"):
    _function = getattr(operator, _name.removeprefix("r"))
    setattr(_Written, f"__{_name}__", _method(_function, _name.startswith("r")))


class _Importer:
    """Lets CPython import a project's modules without touching the disk."""

    def __init__(self, project):
        self._code = {name: compile(text, name, "exec") for name, text in project.files.items()}
        # A hash cannot follow the type of what it is compared with, so a list stands for a set.
        text = re.sub(r"in \{(.*)\}$", r"in [\1]", project.assumption)
        text = _POINT_NUMBER.sub(lambda match: f"Written('{match[0]}')", text)
        self._assumption = compile(text, "assume", "eval")

    def find_spec(self, name, path, target=None):
        if name.startswith("no_such"):
            raise ModuleNotFoundError(name)
        return importlib.util.spec_from_loader(name, self) if name in self._code else None

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        exec(self._code[module.__name__], vars(module))

    @contextlib.contextmanager
    def _fresh(self):
        root, sink = logging.getLogger(), io.StringIO()
        before, root.handlers = (root.handlers, root.level), []
        sys.meta_path.insert(0, self)
        try:
            with (
                contextlib.redirect_stdout(sink),
                contextlib.redirect_stderr(sink),
                warnings.catch_warnings(action="always"),
            ):
                yield
        finally:
            sys.meta_path.remove(self)
            root.handlers, root.level = before
            root.manager.loggerDict.pop("rules", None)
            for name in self._code:
                sys.modules.pop(name, None)

    def run(self, high, low, x):
        """The result or the name of the exception, or None if the spec does not admit the input."""
        with self._fresh():
            names = vars(importlib.import_module("program"))
            if not eval(self._assumption, {**names, "Written": _Written, "l": low, "x": x}):
                return None
            try:
                return names["f"](high, low, x)
            except Exception as error:
                return type(error).__name__


def _compare_runs(ctx, truth):
    run = ctx.first_run
    evaluate = t.compile_terms(run.variables, [run.admitted, run.stuck, run.returns])
    ranges = ((0, 1) if x.sort is t.BOOL else range(x.low, x.high + 1) for x in run.variables)
    for point in product(*ranges):
        values = known_values(ctx.harness.inputs, dict(zip(run.variables, point, strict=True)))
        wanted = truth[values["h"], values["l"], values["x"]]
        admitted, stuck, returns = evaluate(*point)
        assert admitted == (wanted is not None), f"admission of {values}"
        if admitted and not stuck:
            assert returns == (type(wanted) is not str), f"terms on {values}, CPython: {wanted}"
            with contextlib.suppress(Exhausted):
                outcome = run_concretely(ctx.harness, ctx.check, values, {}, ctx.policy()).outcome
                found = outcome.raises or outcome.result
                assert found == wanted, f"concrete run on {values}: {found}, CPython: {wanted}"


def judge_project(folder, project):
    """The verdict, or why there is none. Fails an assertion where CPython disagrees."""
    importer = _Importer(project)
    try:
        truth = {row: importer.run(*row) for row in product((0, 1), (0, 1), project.rates)}
    except Exception:
        return "not importable"
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    modules = {f"{name}.py": text for name, text in project.files.items()}
    spec, contexts = write_spec(folder, modules.pop("program.py"), project.spec, modules), []
    try:
        result = run_check(spec, spec.checks[0], Options(), contexts.append)
    except InputError:
        return "refused"
    _compare_runs(contexts[0], truth)
    if pair := result.counterexample:
        first, second = (truth[tuple(x.values())] for x in (pair.arguments1, pair.arguments2))
        assert first != second, f"false pair: {pair}"
    if result.verdict in ("proved", "vacuous"):
        assert all(truth[0, low, x] == truth[1, low, x] for _, low, x in truth), "false proof"
    return result.verdict

"""Random programs with their specs. About half are built so that `h` should not show."""

import contextlib
import io
import re
import warnings
from random import Random
from textwrap import indent
from typing import NamedTuple

from tests.support import phrases
from tests.support.comparison import compare
from verifier.syntax import InputError

_HOLE = re.compile(r"<(\$?[a-z][a-z ]*|\^)>")
_ATTEMPTS = 4
_BLOCKS = {"block": 1, "loop": 1, "risky": 1, "case": 2}
_RESULTS = [kind for kind in phrases.LITERALS if kind not in ("function", "dict", "set")]


class Sample(NamedTuple):
    program: str
    spec: str

    def __str__(self):
        return f"{self.program}\n{self.spec}"


class _Writer:
    def __init__(self, random, inputs):
        self.random, self.inputs = random, inputs
        """`inputs` lists, for each kind, the expressions through which inputs may be read."""
        self.variables = {}
        self.bound = []
        """The names that the comprehensions and lambdas around this point bind."""
        self.names = 0
        self.in_loop = False

    def fresh(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def variable(self, kind):
        name = f"{kind}_{self.random.choice('aab')}"
        self.variables[name] = kind
        return name

    def expression(self, kind, depth):
        random = self.random
        if kind in phrases.LITERALS:
            if depth <= 0 or random.random() < 0.25:
                return self.leaf(kind)
            if random.random() < 0.1:
                return self.fill(f"(<{kind}> if <bool> else <{kind}>)", depth - 1)
            depth -= 1
        return self.fill(random.choice(phrases.EXPRESSIONS[kind]), depth)

    def leaf(self, kind):
        chance, inputs = self.random.random(), self.inputs.get(kind, [])
        if kind == "int":
            inputs = inputs + self.bound * 2
        if inputs and chance < 0.5:
            return self.random.choice(inputs)
        if kind == "bool" and chance < 0.8:
            return self.fill("(<int> <order> <int>)", 0)
        if chance < 0.75 and self.variables is not None:
            return self.variable(kind)
        return self.random.choice(phrases.LITERALS[kind])

    def fill(self, template, depth):
        """Each `<^>` is one new name. It can be read anywhere but in what is iterated over."""
        name = self.fresh("v") if "<^>" in template else None

        def hole(match):
            kind = match[1]
            if kind == "^":
                return name
            if kind.startswith("$"):
                return (
                    self.variable(kind[1:]) if self.variables is not None else self.leaf(kind[1:])
                )
            outer = self.bound
            if name and kind in ("int", "bool"):
                is_default = template.startswith("next") and kind == "int"
                self.bound = outer if is_default else [*outer, name]
            try:
                return self.expression(kind, depth)
            finally:
                self.bound = outer

        return _HOLE.sub(hole, template)

    def block(self, depth, most=2):
        return "\n".join(self.statement(depth) for _ in range(self.random.randint(1, most)))

    def statement(self, depth):
        compound = depth > 0 and self.random.random() < 0.55
        choices = phrases.COMPOUND_STATEMENTS if compound else phrases.SIMPLE_STATEMENTS
        kind = self.random.choice(list(phrases.LITERALS))
        # A function that is stored could end up calling itself.
        assignment = f"<${kind}> = <{kind}>" if kind != "function" else "<$function> = adder(<int>)"
        template = self.random.choice(choices).replace("<assignment>", assignment)
        template = template.replace("<fuel>", self.fresh("fuel"))
        if "<shared>" in template:
            template = template.replace("<shared>", self.variable("int"))
        return "\n".join(self.line(line, depth) for line in template.split("\n"))

    def line(self, line, depth):
        kind = line.strip("<> ")
        if kind == "exit":
            return indent(self.exit(), "    ")
        if kind not in _BLOCKS:
            return self.fill(line, self.random.choice((1, 1, 2)))
        outer, self.in_loop = self.in_loop, self.in_loop or kind == "loop"
        body = self.block(depth - 1)
        if kind in ("loop", "risky"):
            way_out = f"if {self.expression('bool', 1)}:\n    {self.exit(kind == 'risky')}"
            body = "\n".join(self.random.sample([body, way_out], 2))
        self.in_loop = outer
        return indent(body, "    " * _BLOCKS[kind])

    def exit(self, raising=False):
        ways = ["return <any>", "return <int>", *["raise <error>"] * (6 if raising else 1)]
        ways += ["break", "continue"] * 2 * self.in_loop
        return self.fill(self.random.choice(ways), 1)

    def function(self, parameters, last_part=""):
        body = self.block(2, most=4)
        shown = [name for name, kind in self.variables.items() if kind in _RESULTS]
        shown += [f"sorted({n})" for n, kind in self.variables.items() if kind == "set"]
        shown += [f"list({n}.items())" for n, kind in self.variables.items() if kind == "dict"]
        parts = self.random.sample(shown, self.random.randint(len(shown) // 2, len(shown)))
        result = f"[{', '.join([*parts, self.expression('any', 2)])}]"
        variables, self.variables = self.variables, None
        start = [f"{n} = {self.initial(kind)}" for n, kind in variables.items()]
        lines = "\n".join([*start, body, f"return {result}"])
        if last_part:
            lines = re.sub(r"(?m)^( *return )(?!int_. - m)(.*)$", rf"\1\2, {last_part}", lines)
        return f"def f({', '.join(parameters)}):\n{indent(lines, '    ')}\n"

    def initial(self, kind):
        simple = {"list": "[<int>, <int>]", "float": "<int> * <float>", "box": "Box(<int>)"}
        return self.fill(simple.get(kind, f"<{kind}>"), 0)


def _with_definitions(function, spec):
    text = function
    for name, definition in reversed(phrases.DEFINITIONS.items()):
        if re.search(rf"\b{name}\b", text + spec):
            text = f"{definition}\n{text}"
    return text


def _secrecy(random):
    """How the program may read `h`, the spec's lines and clauses, and an unobserved result."""
    mask, class_ = random.choice(phrases.MASKS), random.choice(phrases.CLASSES)
    other, limit = random.choice(phrases.CLASSES), random.randint(-1, 1)
    return random.choice(
        [
            (["h"], "", "", ""),
            (["h"], "", "", ""),
            (["h"], f"assume {class_} != l", f"within {other}", ""),
            (["h"], "", f"unless {class_} == l", ""),
            ([f"int({mask})"], "", "", ""),
            ([f"int({mask})"], "", "of result[0]", "h"),
            ([f"int({class_})"], "", f"within {class_}", ""),
            ([f"int({class_})"], "", f"of result[0] within {other}", "h"),
            ([f"max(h, {limit})"], f"assume h <= {limit} or l > 1", "unless l > 1", ""),
            (["min(h, l)"], "", f"unless h < l + {limit}", ""),
        ]
    )


def _returns(program, extra):
    """Whether the program gets to a result for some of a few inputs."""
    names = {}
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        exec(_with_definitions(program, extra), names)
        for number in (0, 1, 2):
            with contextlib.suppress(Exception):
                return names["f"](number, 2 - number, eval(extra, names)) is not None
    return False


def random_program(random: Random, wide: bool = False) -> Sample:
    """With `wide`, the domains are too large to enumerate."""
    domains = phrases.SMALL_DOMAINS | (phrases.WIDE_DOMAINS if wide else {})
    extra = random.choice(list(domains))
    reads, assumption, clauses, unobserved = _secrecy(random)
    inputs = {"int": [*reads, *reads, "l"]}
    inputs[extra] = [*inputs.get(extra, []), "x"]
    for _ in range(_ATTEMPTS):
        function = _Writer(random, inputs).function(["h", "l", "x"], unobserved)
        reads_h = any(read in function.partition("\n")[2] for read in reads)
        if reads_h and _returns(function, phrases.LITERALS[extra][-1]):
            break
    x_domain = random.choice(domains[extra][-1:] if extra == "int" else domains[extra])
    if len(re.findall(r"\bx\b", function)) == 1:
        x_domain = "int in 0..0"
    label = "high" if reads == ["h"] and random.random() < 0.3 else "low"
    lines = (
        f"high h: {random.choice(domains['int'])}",
        f"low l: {random.choice(domains['int'])}",
        f"{label} x: {x_domain}",
        assumption,
        f"check c: noninterference {clauses}",
    )
    spec = "".join(f"{line}\n" for line in lines if line)
    return Sample(_with_definitions(function, spec), spec)


def judge(folder, sample, wide=False):
    """How the sample was decided; None if it was refused. Fails where CPython disagrees."""
    try:
        found = compare(folder, *sample, extreme=wide, stages_alone=True, timeout=2 if wide else 60)
    except InputError:
        return None
    assert wide or found.verdict != "unknown" or found.declined, f"unknown: {found.reason}"
    return found

"""Random C programs. Their only undefined behaviour is of the kinds that GCC's sanitiser finds."""

from tests.support.gcc import Program

INTEGERS = (
    *("int", "int", "int", "long", "unsigned", "short", "char", "uint8_t", "uint16_t"),
    *("uint64_t", "int8_t", "bool", "enum $kind"),
)
TYPES = (*INTEGERS, "double", "double", "float")
SMALL = (
    "0",
    "1",
    "2",
    "3",
    "5",
    "7",
    "10",
    "100",
    "'a'",
    "$TWO",
    "3u",
    "4L",
    "sizeof(struct $pair)",
)
LARGE = ("255", "65535", "INT_MAX", "INT_MIN", "0x80000000", "UINT_MAX", "LONG_MAX", "1000000007")
REALS = ("0.5", "0.1", "2.5f", "0.1f", "1e3", ".25", "3.", "1e10", "16777217.0", "0x1.8p1")
FUNCTIONS = ("fabs", "floor", "ceil", "round", "trunc", "sqrt", "exp", "log", "fabsf", "rint")


class _Writer:
    def __init__(self, random):
        self.random, self.count = random, 0
        self.integers, self.reals, self.places = ["a", "b"], [], []
        self.can_break = self.can_continue = self.has_objects = False
        self.secrecy = random.choice((0.02, 0.05, 0.15, 0.3))
        self.danger = random.choice((0, 0, 0.03, 0.12))

    def pick(self, *options):
        return self.random.choice(options)

    def chance(self, probability):
        return self.random.random() < probability

    def index(self, length):
        index = self.integer(1)
        return index if self.chance(self.danger) else f"(unsigned){index} % {length}"

    def place(self):
        """An integer object."""
        if not self.has_objects or self.chance(0.5):
            return self.pick(*self.places, "$total")
        return self.pick(
            lambda: f"row[{self.index(4)}]",
            lambda: f"grid[{self.index(2)}][{self.index(3)}]",
            lambda: f"pairs[{self.index(2)}].{self.pick('first', 'second', 'few')}",
            lambda: f"q->{self.pick('first', 'second')}",
            lambda: "(*p)",
        )()

    def integer(self, depth):
        if depth <= 0 or self.chance(0.15):
            if self.chance(self.secrecy):
                return "h"
            if self.chance(0.6):
                return self.pick(*self.integers)
            return f"V({self.pick(*(LARGE if self.chance(self.danger + 0.02) else SMALL))})"
        x, y = (lambda: self.integer(depth - 1),) * 2
        safe = not self.chance(self.danger * 2)
        return "V({})".format(self.pick(
            lambda: f"{x()} {self.pick(*'++--**&|^')} {y()}",
            lambda: f"{x()} {self.pick(*'++--**&|^')} {y()}",
            lambda: f"{x()} {self.pick(*'/%')} V({y()}{' | 1' * safe})",
            lambda: f"V({'(unsigned)' * safe}{x()}) << V({y()}{' & 7' * safe})",
            lambda: f"{x()} >> V({y()}{' & 7' * safe})",
            lambda: f"{self.pick(*'-~!+')}{x()}",
            lambda: f"({self.pick(*INTEGERS)}){x()}",
            lambda: f"({self.pick(*INTEGERS) if not safe else 'long'}){self.real(depth - 1)}",
            lambda: self.test(depth),
            lambda: f"{self.test(depth - 1)} ? {x()} : {y()}",
            lambda: f"+{self.place()}",
            lambda: f"$table[{self.index(5)}]",
            lambda: f"$LEAST({x()}, {self.integer(0)})",
            lambda: f"$helper({x()}, {y()}, h)" if self.has_objects else x(),
        )())  # fmt: skip

    def real(self, depth):
        if depth <= 0 or self.chance(0.2):
            return f"V({self.pick(*REALS, *self.reals, *self.reals)})"
        x, y = lambda: self.real(depth - 1), lambda: self.number(depth - 1)
        return "V({})".format(self.pick(
            lambda: f"{x()} {self.pick(*'+-*/')} {y()}",
            lambda: f"{y()} {self.pick(*'+-*/')} {x()}",
            lambda: f"({self.pick('float', 'double')}){y()}",
            lambda: f"{self.pick(*FUNCTIONS)}({y()})",
            lambda: f"{self.pick('pow', 'fmod', 'fdim')}({y()}, {y()})",
            lambda: f"-{x()}",
        )())  # fmt: skip

    def number(self, depth):
        return self.real(depth) if self.chance(0.2) else self.integer(depth)

    def test(self, depth):
        if depth > 1 and self.chance(0.3):
            return f"V({self.test(depth - 1)} {self.pick('&&', '||')} {self.test(depth - 1)})"
        symbol = self.pick("<", "<=", ">", ">=", "==", "!=")
        return f"V({self.number(depth - 1)} {symbol} {self.number(depth - 1)})"

    def block(self, depth, most=3, **flags):
        before = {name: list(x) if type(x) is list else x for name, x in vars(self).items()}
        vars(self).update(flags)
        lines = [self.statement(depth) for _ in range(self.random.randint(1, most))]
        vars(self).update(before, count=self.count)
        return "{\n" + "\n".join(lines) + "\n}"

    def name(self):
        self.count += 1
        return f"v{self.count}"

    def declaration(self):
        name, type_ = self.name(), self.pick(*TYPES)
        is_real = type_ in ("float", "double")
        value = self.number(2) if is_real else self.integer(2)
        (self.reals if is_real else self.integers).append(name)
        self.places += [name] * (not is_real)
        return f"{type_} {name} = {value};"

    def loop(self, depth):
        name, limit = self.name(), self.pick("3", "b", "a", f"({self.integer(1)} & 3)")
        self.integers.append(name)
        body = self.block(depth - 1, can_break=True, can_continue=True)
        self.integers.pop()
        return self.pick(
            f"for (int {name} = 0; {name} < {limit}; {name}++) {body}",
            f"{{ int {name} = 0; while ({name}++ < {limit}) {body} }}",
            f"{{ int {name} = 0; do {body} while (++{name} < {limit}); }}",
        )

    def switch(self, depth):
        labels = self.random.sample(["case 0", "case 1", "case $TWO", "case -1", "default"], 3)
        cases = (
            f"{x}: {self.block(depth - 1, 2, can_break=True)} {'break;' * self.chance(0.6)}"
            for x in labels
        )
        return f"switch ({self.integer(1)}) {{\n" + "\n".join(cases) + "\n}"

    def leave(self):
        jumps = ["break;"] * self.can_break + ["continue;"] * self.can_continue
        return (
            f"if ({self.test(2)}) {self.pick(*jumps, 'goto done;', f'return {self.integer(2)};')}"
        )

    def statement(self, depth):
        options = [
            self.declaration,
            self.leave,
            lambda: f"{self.place()} = {self.integer(3)};",
            lambda: f"UPDATE({self.place()}, {self.pick(*'+-*&|^')}, {self.integer(2)});",
            lambda: f"{self.place()}{self.pick('++', '--')};",
            lambda: f"{self.pick(*self.reals)} += {self.number(2)};" if self.reals else ";",
        ]
        options += self.has_objects * [
            lambda: self.pick(
                f"p = &row[{self.index(4) if not self.danger else 1}];",
                f"p = {self.test(1)} ? &q->first : grid[1] + 2;",
                f"q = pairs + V({self.integer(1)} & 1);",
                f"pairs[{self.index(2)}] = $swapped(*q);",
                f"$add(p, {self.integer(2)});",
                "memset(row + 1, 0, b * sizeof *row);",
                "memcpy(row, grid[1], sizeof grid[1]);",
            )
        ] * 2  # fmt: skip
        options += (depth > 0) * [
            lambda: f"if ({self.test(2)}) {self.block(depth - 1)}",
            lambda: f"if ({self.test(2)}) {self.block(depth - 1)} else {self.block(depth - 1)}",
            lambda: self.loop(depth),
            lambda: self.switch(depth),
        ]
        return self.pick(*options)()


def random_program(random):
    w = _Writer(random)
    helper, total = w.integer(2), w.pick(*INTEGERS)
    w.has_objects, w.places = True, ["x"]
    w.integers.append("x")
    body = w.block(2, 5)
    returns = w.pick(*TYPES)
    result = w.number(2) if returns in ("float", "double") else w.integer(2)
    state = w.pick("", "+ V(x ^ $total)", "+ V(*p ^ q->second)", "+ V(row[1] ^ grid[1][2])")
    text = f"""
#define $LEAST(x, y) (V(x) < V(y) ? (x) : (y))
enum $kind {{ $NONE, $TWO = 2, $NEXT }};
struct $pair {{ int first; {w.pick(*INTEGERS)} second; short few; }};
static const {w.pick(*INTEGERS)} $table[5] = {{ 3, -1, [3] = 200, 70000 }};
{total} $total;
static {w.pick(*INTEGERS)} $helper({w.pick(*INTEGERS)} a, int b, int h) {{ return {helper}; }}
static struct $pair $swapped(struct $pair x) {{ return (struct $pair){{ x.second, x.first }}; }}
static void $add(int *to, int amount) {{ *to += amount; }}
{returns.replace("bool", "long")} $f(int h, int a, int b) {{
int x = a, row[4] = {{ a, b }}, grid[2][3] = {{ 1, 2, 3, b }}, *p = &x;
struct $pair pairs[2] = {{ {{ b, a }}, {{ .second = 9 }} }}, *q = pairs;
{body}
done:
return V({result}) {state};
}}
"""
    return Program(text, "$total = 0")

"""Seeded random Java programs, and their comparison with OpenJDK in runs and in verdicts."""

import re
from collections import Counter, defaultdict
from itertools import product
from random import Random
from types import SimpleNamespace

from tests.support import jvm
from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.syntax import InputError

WHOLE = ("byte", "short", "char", "int", "long")
NUMBERS = (*WHOLE, "float", "double")
_LITERALS = {
    "int": "0 1 2 3 5 7 31 32 100 -1 -7 255 65536 1000003 0x7fffffff 0x80000000 017 0b101",
    "long": "0L 1L -3L 63L 4294967297L 9007199254740993L Long.MAX_VALUE Long.MIN_VALUE",
    "double": "0.0 -0.0 0.1 0.5 -2.5 3.0 1e10 1e-3 1e300 2147483647.5",
    "float": "0f 0.1f 1.5f -3.25f 16777217f 1e30f",
    "char": "'a' 'Z' '0' '\\n' '\\u00e9' '\\uffff'",
    "byte": "(byte)0 (byte)127 (byte)-128 (byte)5",
    "short": "(short)1 (short)32767 (short)-300",
    "boolean": "true false",
    "String": '"" "a" "ab" "12" "-7" "Ab"',
}
_STARTS = (-2, -2, -2, 0, 0, 29, 125, 65533, 2**31 - 4, -(2**31))
_CLASSES = """
enum Band { LOW(1), MID(4) { int rate() { return -weight; } }, TOP(9);
    final int weight; Band(int weight) { this.weight = weight; } int rate() { return weight; } }
record Pair(int a, long b) { Pair { if (a == 7) throw new Refusal(a); } long sum() { return a + b; } }
class Refusal extends RuntimeException { final int code; Refusal(int code) { this.code = code; } }
interface Rule { int apply(int x); default Rule twice() { return x -> apply(apply(x)); } }
class Cell { int n = 1; long w; Cell next; int get() { return n; } void add(int x) { n += x; } }
class Wide extends Cell { int n = 5; int get() { return super.get() * 2 + n++; } }
class Log { static int n; static int note(int x) { n = n * 3 + x; return x; } }
class Late { static final int K = 3; static int v = Log.note(2) + Log.n; static { v ^= 9; } }
class Later extends Late { static int u = Log.note(v); }
class Pick {
    static int of(int x) { return 1; } static int of(long x) { return 2; }
    static int of(double x) { return 3; } static int of(Object x) { return 4; }
    static int of(char x) { return 5; } static int of(int... x) { return 6 + x.length; }
    static int sum(int n) { return n <= 0 ? 0 : n + sum(n - 1); } }
"""
_PHRASES = {
    "int": """
        <int> @ <int>; <small> @ <int>; <int> # <whole>; ~<small>; -<int>;
        <int> + <small>; <int> * <int>; <int> @ <int> @ <int>; <int> @ <int> # <int> @ <int>;
        (int) <double> @ -<int>; <int> * (Late.K) - <int>; (l) + (short) -<int> @ <int>;
        Math.abs(<int>); Math.max(<int>, <small>);
        Math.floorMod(<int>, <int>); Math.round(<float>); Math.addExact(<int>, <int>);
        table[<int> & 3]; table[<small>]; one.get(); two.n; (<boolean> ? one : two).get();
        one.next.n; Log.note(<int>); Late.v; Later.u; Later.K; Pick.of(<number>);
        Pick.of(<int>, <int>); Pick.of(boxed); Pick.sum(<int> & 3); <Band>.rate();
        <Band>.ordinal(); rule.apply(<int>); rule.twice().apply(<int>); boxed; items.size();
        items.get(<int> & 1); <String>.length(); Integer.parseInt(<String>); {int}++; --{int};
        {int} += <number>; {int} = <int>; Integer.compare(<int>, <int>); prices.getOrDefault(<int>, 4);
        switch (<int> % 4) { case 0, -1 -> <int>$ case 2 -> { yield (int) <small>$ } default -> <int>$ };
        switch (<Band>) { case LOW -> <int>$ case MID, TOP -> <int>$ };
        items.stream().filter(x -> x > 1).mapToInt(x -> x * 2).sum(); <BigDecimal>.intValue();
        <BigDecimal>.compareTo(<BigDecimal>); <BigDecimal>.scale(); h - h + <int>; (h ^ l) ^ h""",
    "long": """
        <long> @ <whole>; <long> # <whole>; -<long>; new Pair(<int>, <long>).sum(); one.w;
        Math.round(<double>); Math.min(<long>, <int>); {long} -= <number>; <int> * 1000000007L""",
    "double": """
        <double> ! <number>; <whole> ! <double>; Math.floor(<double>); Math.abs(<double>);
        Math.max(<double>, <float>); Math.sqrt(<double>); <BigDecimal>.doubleValue(); -<double>""",
    "float": "<float> ! <float>; <float> ! <whole>; -<float>",
    "boolean": """
        <number> ? <number>; <boolean> || <int> ? <int> && <boolean> == <boolean>;
        <int> ? <int>; <int> ? <int>; <boolean> && <boolean>; !!!<boolean>;
        <boolean> || <boolean>; <boolean> ^ <boolean>; <boolean> & <boolean>; one == two;
        two instanceof Wide; <String>.equals(<String>); <String>.startsWith(<String>);
        boxed == null; items.contains(<int>); <Band> == Band.MID; <BigDecimal>.equals(<BigDecimal>);
        new Pair(<int>, 1).equals(new Pair(<int>, 1))""",
    "String": '<String> + <int>; <String> + <boolean>; <Band>.name(); "" + <Band>; <String>.toUpperCase()',
    "Band": "Band.LOW; Band.MID; Band.values()[<int> & 1]; Band.values()[<small>]",
    "BigDecimal": """
        BigDecimal.valueOf(<int>); BigDecimal.valueOf(<whole>, 2); <BigDecimal>.add(<BigDecimal>);
        <BigDecimal>.multiply(<BigDecimal>); <BigDecimal>.setScale(1, RoundingMode.HALF_EVEN);
        <BigDecimal>.divide(<BigDecimal>, 2, RoundingMode.HALF_UP); <BigDecimal>.max(<BigDecimal>)""",
}
"""`@`, `#`, `!` and `?` between spaces are operators, `$` is a semicolon and `{T}` a variable."""
_OPERATORS = {
    "@": "+ - * + - * / % & | ^",
    "#": "<< >> >>>",
    "!": "+ - * / %",
    "?": "< <= > >= == !=",
}
_SIMPLE = """
    {int} = <int>; {int} += <number>; {long} *= <whole>; {long} = <whole>; {double} += <number>;
    {float} -= <number>; {byte} += <int>; {short} >>>= <whole>; {char}++; {boolean} ^= <boolean>;
    {boolean} = <boolean>; {String} += <int>; table[<int> & 3] += <int>; table[{int}++ & 3] = <int>;
    one.add(<int>); two.n = <int>; two = <boolean> ? one : new Wide(); one.next = two; two.w -= <long>;
    boxed = <boolean> ? null : (Integer) <int>; boxed++; items.add(<int>); items.remove(0);
    items.remove((Integer) <int>); prices.put(<int> & 3, <int>); Late.v += <int>;
    prices.merge(<int> & 1, <int>, Integer::sum); {int} ^= <int>; {int} -= <int>"""


def _split(phrases):
    return [" ".join(each.split()) for each in phrases.split(";")]


class _Generator:
    def __init__(self, random):
        self.random, self.names, self.loops = random, 0, []
        self.secrecy = random.choice((0.03, 0.1, 0.3))

    def fill(self, phrase, depth):
        def part(match):
            if match[1]:
                return self.expression(match[1], depth - 1)
            if match[2]:
                return f"{match[2].lower()}{self.random.randrange(2)}"
            return f" {self.random.choice(_OPERATORS[match[3]].split())} "

        is_choice = " : " in phrase
        pattern = r"<(\w+)>|\{(\w+)\}" + ("" if is_choice else "| ([@#!?]) ")
        return re.sub(pattern, part, phrase).replace("$", ";")

    def expression(self, type_, depth):
        pick, chance = self.random.choice, self.random.random()
        type_ = pick({"whole": WHOLE, "number": NUMBERS, "small": WHOLE[:4]}.get(type_, [type_]))
        if depth <= 0 or chance < 0.15:
            return self.atom(type_)
        if chance < 0.25:
            return self.fill(f"(<boolean> ? <{type_}> : <{type_}>)", depth)
        if type_ not in _PHRASES or (type_ in NUMBERS and chance < 0.35):
            # A box cannot be narrowed by a cast, so the sign unboxes it.
            return self.fill(f"(({type_}) +<number>)", depth)
        return f"({self.fill(pick(_split(_PHRASES[type_])), depth)})"

    def atom(self, type_):
        pick, chance = self.random.choice, self.random.random()
        given = "h" if self.random.random() < self.secrecy * 2 else "l"
        if type_ == "Band":
            return pick(("Band.TOP", "Band.MID", f"({given} % 2 == 0 ? Band.LOW : Band.MID)"))
        if type_ == "BigDecimal":
            return "new BigDecimal({})".format(pick((given, "3", '"0.25"', '"-1.50"')))
        if chance < 0.35 and type_ in NUMBERS:
            return f"(({type_}) {given})"
        if chance < 0.7:
            return f"{type_.lower()}{self.random.randrange(2)}"
        return f"({pick(_LITERALS[type_].split())})"

    def block(self, depth):
        count = self.random.randint(1, 3)
        return "{\n" + "\n".join(self.statement(depth - 1) for _ in range(count)) + "\n}"

    def loop(self, depth):
        self.names += 1
        n, bound = f"n{self.names}", self.fill(self.random.choice(("2", "3", "(<int> & 3)")), 1)
        self.loops.append(f"loop{self.names}")
        body, label = self.block(depth), self.loops.pop()
        return self.random.choice(
            (
                f"{label}: for (int {n} = {bound}; {n} > 0; {n}--) {body}",
                f"int {n} = {bound}; {label}: while ({n}-- > 0) {body}",
                f"int {n} = {bound}; {label}: do {body} while (--{n} > 0);",
                f"{label}: for (int {n} : table) {{ int0 += {n}; {body} }}",
            )
        )

    def statement(self, depth):
        pick, chance, test = self.random.choice, self.random.random(), self.fill("<boolean>", 3)
        if depth <= 0 or chance < 0.45:
            return self.fill(pick(_split(_SIMPLE)), 3) + ";"
        if chance < 0.6:
            return f"if ({test}) {self.block(depth)} else {self.block(depth)}"
        if chance < 0.7:
            return self.loop(depth)
        if chance < 0.8:
            jumps = [f"{x} {y};" for x in ("break", "continue") for y in ("", *self.loops)]
            leaving = ["return <result>;", "throw new Refusal(<int>);", *jumps * bool(self.loops)]
            return f"if ({test}) " + self.fill(pick(leaving).replace("result", self.result), 2)
        if chance < 0.9:
            labels = self.random.sample(("case 0:", "case 1: case -1:", "case 2:", "default:"), 3)
            arms = (f"{x} {self.block(depth)} {pick(('', 'break;', 'break;'))}" for x in labels)
            return f"switch ({self.fill('<int>', 2)} % 3) {{ {' '.join(arms)} }}"
        self.names += 1
        name = f"e{self.names}"
        caught = pick(("RuntimeException", "ArithmeticException | NullPointerException", "Refusal"))
        noted = f"int1 += {name}.code;" if caught == "Refusal" else "int1--;"
        final = f"finally {self.block(depth)}" * (self.random.random() < 0.4)
        return f"try {self.block(depth)} catch ({caught} {name}) {{ {noted} }} {final}"

    def guarded(self, statement):
        """Most exceptions are noted and passed over, as a program that always throws is vacuous."""
        if self.random.random() < 0.3:
            return statement
        kinds = ("ArithmeticException", "NullPointerException", "Refusal", "RuntimeException")
        handlers = (f"catch ({kind} e) {{ int1 += {n}; }}" for n, kind in enumerate(kinds, 1))
        return f"try {{ {statement} }} {' '.join(handlers)}"

    def source(self, name):
        self.result = self.random.choice(("int", "int", "long", "double", "boolean", "String"))
        declared = "\n".join(
            f"{type_} {type_.lower()}0 = {values.split()[0]}, "
            f"{type_.lower()}1 = {self.random.choice(values.split())};"
            for type_, values in _LITERALS.items()
        )
        count = self.random.randint(2, 5)
        body = "\n".join(self.guarded(self.statement(2)) for _ in range(count))
        result = self.fill(f"<{self.result}>", 3)
        state = "(int0 + int1 + two.n + table[1] + Log.n + items.size() + byte0 + char1)"
        if self.result != "boolean" and self.random.random() < 0.7:
            result += f" + {state}"
        fallback = {"boolean": f"{state} % 2 == 0", "String": f'"" + {state}'}.get(
            self.result, state
        )
        return f"""import java.math.*; import java.util.*;
            class {name} {{ static {self.result} run(int h, int l) {{
            {declared}
            int[] table = {{3, l, -1, 8}}; Integer boxed = 2; Rule rule = x -> x * 2 - l;
            Cell one = new Cell(), two = new Wide(); one.next = one;
            List<Integer> items = new ArrayList<>(List.of(1, l));
            Map<Integer, Integer> prices = new HashMap<>();
            {body}
            {self.guarded(f"if (true) return {result};")}
            return {fallback}; }} }} {_CLASSES}"""


def random_java(seed):
    """One program in four has all ints as its domains, and the others four values of each."""
    random, name = Random(seed), f"Random{seed}"
    source = _Generator(random).source(name)
    if seed % 4 == 3:
        values = [random.sample((0, 1, -1, 2, 7, 100, 65536, 2**31 - 1, -(2**31)), 4) for _ in "hl"]
        labels = "high h\nlow l"
    else:
        values = [range(start, start + 4) for start in random.choices(_STARTS, k=2)]
        labels = "high h in {}..{}\nlow l in {}..{}".format(*(x[n] for x in values for n in (0, 3)))
    return jvm.Program(name, source, [{"h": h, "l": x} for h, x in product(*values)], labels)


def _decided(folder, program):
    """The verdict, and the program with the two runs of its pair as its last rows."""
    spec = jvm.spec_of(folder, program)
    is_wide = " in " not in program.labels
    try:
        result = run_check(spec, spec.checks[0], Options(timeout=3 if is_wide else 20))
    except InputError as error:
        return SimpleNamespace(verdict="refused", reason=str(error)), program
    pair = result.counterexample
    rows = [{"h": group["h"], "l": pair.u["l"]} for group in (pair.g1, pair.g2)] if pair else []
    return result, program._replace(rows=program.rows + rows)


def _faults(folder, program, result, real):
    ctx = jvm.context_of(folder, program)
    concrete = [jvm.concrete_outcome(ctx, row) for row in program.rows]
    symbolic = jvm.symbolic_outcomes(ctx, program.rows)
    yield from (f"run on {x}" for x in jvm.mismatches(program, concrete, real))
    yield from (f"terms on {x}" for x in jvm.mismatches(program, symbolic, real))
    yield from (f"declined: {x}" for x in set(concrete) if isinstance(x, jvm.Declined))
    # A check takes the two zeros for one number.
    seen, real = defaultdict(set), ["=0.0" if x == "=-0.0" else x for x in real]
    for row, outcome in zip(program.rows, real, strict=True):
        seen[row["l"]].add(outcome)
    is_wide = " in " not in program.labels
    if result.verdict == "refused":
        yield result.reason
    elif result.verdict == "violated":
        if real[-1] == real[-2]:
            yield "the pair is none on OpenJDK"
    elif result.verdict == "unknown":
        if not is_wide:
            yield f"unknown: {result.reason}"
    elif any(len(outcomes) > 1 for outcomes in seen.values()):
        yield f"FALSELY {result.verdict}"
    elif (result.verdict == "vacuous") != all(x[0] == "!" for x in real) and not is_wide:
        yield f"wrongly {result.verdict}"


def judge(folder, programs):
    """Counts the verdicts of these programs, and lists where they disagree with OpenJDK."""
    decided = [_decided(folder, each) for each in programs]
    outcomes = jvm.real_outcomes(folder, [program for _, program in decided])
    counts, faults = Counter(), []
    for (result, program), real in zip(decided, outcomes, strict=True):
        found = list(_faults(folder, program, result, real))
        table = "small domains" if " in " in program.labels else "wide domains"
        counts[table, "MISMATCH" if found else result.verdict] += 1
        faults += [f"{program.name}: {found[0]}"] if found else []
    return counts, faults

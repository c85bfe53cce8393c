"""A Java program for each public method of the library models, which calls it on many arguments.

Every type parameter is `Integer`. An argument that is no number or string is chosen by its index
from the expressions here, and the outcome shows the result, the receiver and the arrays after it.
"""

import math
import os
import re
import time
from itertools import product
from random import Random

from tests.support import jvm
from tests.support.jvm import Program
from verifier.frontends.java import classpath
from verifier.frontends.java.declarations import CONSTRUCTOR
from verifier.frontends.java.members import find_methods, function_type, functional_method
from verifier.frontends.java.types import (
    BOXES,
    ArrayType,
    ClassType,
    Variable,
    seen_as,
    substituted,
)

ROWS = 24
SYMBOLIC_SECONDS = 0.5
"""The terms of a call that takes longer, such as a loop over any range, are not compared."""
_INEXACT = r"Math\.(pow|exp|log|cbrt|a?(sin|cos|tan))"
_INTS = [0, 1, 2, 3, -1, 2, 1, 0, 4, 7, 12, 30, 65, -128, 2020, 2**31 - 1, -(2**31)]
SCALARS = {
    "boolean": [False, True],
    "int": _INTS,
    "long": [*_INTS, 2**53 + 1, 2**63 - 1, -(2**63)],
    "double": [0.0, -0.0, 1.0, 0.5, -0.5, 2.5, -2.5, 0.1, 2.0, 2.675, 1e7, 1e-4, -3e9, 1e19, 1e300]
    + [0.49999999999999994, 5e-324, 2e23, math.nan, math.inf, -math.inf],
    "String": ["", "a", "ab", "a,b,,", " Ab\t", "b", ",", "12", "-7", "+3", "1.50", "1e3", "300"]
    + [
        "TRUE",
        "Straße",
        "é",
        "a😀",
        "2024-02-29",
        "2023-02-29",
        "99999999999",
        "٣",
        "[a-b]+",
        "%s",
    ],
}
_CAST = {"byte": "int", "short": "int", "char": "int", "float": "double"}
_LISTS = """new ArrayList<>(List.of(3, 1, 2, 1)); new ArrayList<>(); new LinkedList<>(List.of(2, 7));
    List.of(1, 2, 3); Arrays.asList(2, null, 1); Collections.emptyList(); Collections.singletonList(1);
    Collections.unmodifiableList(new ArrayList<>(List.of(2, 1)));
    filled(new ArrayList<Integer>()).subList(1, 4); filled(new Stack<>()); Collections.nCopies(2, 1)"""
_SETS = """filled(new HashSet<>()); filled(new TreeSet<>()); filled(new LinkedHashSet<>()); Set.of(1);
    new HashSet<>(); Collections.unmodifiableSet(filled(new HashSet<>()));
    Collections.emptySet(); Collections.singleton(2); mapped(new HashMap<>()).keySet()"""
_TREES = "mapped(new TreeMap<>()); new TreeMap<>(); mapped(new TreeMap<>((a, b) -> b - a))"
_RANGES = """mapped(new TreeMap<Integer, Integer>()).headMap(3, true);
    mapped(new TreeMap<Integer, Integer>()).tailMap(17, false);
    mapped(new TreeMap<Integer, Integer>()).descendingMap()"""
_CONCURRENT = "new ConcurrentHashMap<>(); new ConcurrentHashMap<>(Map.of(1, 2))"
_DATES = [f"new Date({n}L)" for n in (0, -1, 1709199015123, 1675209599999, -2208988800000)]
_CALENDARS = "new GregorianCalendar(2024, 0, 31); new GregorianCalendar(1999, 13, -4); timed()"
_LINKED = "filled(new LinkedList<>()); new LinkedList<>()"
_DEQUES = "filled(new ArrayDeque<>()); new ArrayDeque<>()"
_DECIMALS = "0 0.00 1 -1 2.5 -2.50 3 0.125 1E+3 12345.675 -0.004 99.95 7 18446744073709551621.9"
OBJECTS = {
    "Object": '1; 2; 7; null; "a"; 1L; 1.0; List.of(1, 2, 3); BigDecimal.ONE; Optional.of(1)',
    "Integer": "1; 2; 3; 0; 17; -5; null",
    "Number": '3; 300L; -2.5; 1e10f; new BigDecimal("70000.5")',
    "CharSequence": '"a"; ""; ", "; new StringBuilder("xy")',
    "StringBuilder": 'new StringBuilder(); new StringBuilder("abc"); new StringBuilder("é12")',
    "StringBuffer": 'new StringBuffer(); new StringBuffer("abc")',
    "Comparable": "1; 2",
    "BigDecimal": "; ".join(f'new BigDecimal("{each}")' for each in _DECIMALS.split()),
    "BigInteger": "; ".join(f'new BigInteger("{n}")' for n in (0, 1, -7, 12, 2**31, -(3**50))),
    "MathContext": """MathContext.UNLIMITED; MathContext.DECIMAL32; MathContext.DECIMAL64;
        new MathContext(1); new MathContext(3, RoundingMode.FLOOR); new MathContext(2, RoundingMode.UP)""",
    "LocalDate": "; ".join(
        f"LocalDate.of({day})"
        for day in ("2024, 2, 29", "2023, 1, 31", "1999, 12, 31", "2023, 3, 1", "1900, 2, 28")
    ),
    "Date": "; ".join(_DATES),
    "Instant": "; ".join(f"{each}.toInstant()" for each in _DATES),
    "ZoneId": "ZoneId.systemDefault()",
    "ZonedDateTime": "; ".join(f"{x}.toInstant().atZone(ZoneId.systemDefault())" for x in _DATES),
    **dict.fromkeys(("Calendar", "GregorianCalendar"), _CALENDARS),
    **{
        f"{x}SummaryStatistics": f"{x}Stream.of().summaryStatistics(); "
        f"{x}Stream.of(3, {more}, 2147483647).summaryStatistics()"
        for x, more in (("Int", "-1"), ("Long", "Long.MAX_VALUE"), ("Double", "0.1, 0.2, -1e16"))
    },
    "Period": "Period.of(1, -14, 3); Period.of(1, 2, 3); Period.ofDays(0); Period.ofMonths(-13); Period.ofYears(4)",
    "LocalTime": "LocalTime.of(0, 0); LocalTime.of(9, 30); LocalTime.of(23, 59, 59); LocalTime.NOON",
    "LocalDateTime": "; ".join(
        f"LocalDateTime.of({time})"
        for time in (
            "2024, 2, 29, 9, 30",
            "2023, 1, 31, 23, 59, 59",
            "2024, 3, 29, 8, 0",
            "2024, 2, 29, 17, 0",
        )
    ),
    "Duration": "Duration.ZERO; Duration.ofMinutes(90); Duration.ofSeconds(-86401); Duration.ofDays(400)",
    "TemporalAdjuster": "TemporalAdjusters.lastDayOfMonth(); TemporalAdjusters.firstDayOfYear()",
    "Year": "Year.of(2024); Year.of(1900); Year.of(-4)",
    "YearMonth": "YearMonth.of(2024, 2); YearMonth.of(2023, 12)",
    "StringJoiner": 'new StringJoiner(","); new StringJoiner("-", "[", "]").add("a").add(null)',
    "AtomicInteger": "new AtomicInteger(); new AtomicInteger(2147483647)",
    "AtomicReference": "new AtomicReference<>(3); new AtomicReference<>()",
    "DecimalFormat": "; ".join(
        f'new DecimalFormat("{each}")'
        for each in [
            "0.00",
            "#.##",
            "#,##0.00",
            "#.00",
            "#",
            "0.0#",
            "#,###",
            "$#,###,##0.00",
            "$#.00",
        ]
    ),
    "NumberFormat": "NumberFormat.getInstance(); NumberFormat.getCurrencyInstance()",
    "DateTimeFormatter": "DateTimeFormatter.ISO_LOCAL_DATE; "
    + "; ".join(
        f'DateTimeFormatter.ofPattern("{x}")' for x in ("yyyy-MM-dd", "dd.MM.yyyy", "yyyyMMdd")
    ),
    "ChronoUnit": """ChronoUnit.DAYS; ChronoUnit.WEEKS; ChronoUnit.MONTHS; ChronoUnit.YEARS;
        ChronoUnit.HOURS; ChronoUnit.MINUTES; ChronoUnit.SECONDS""",
    "Locale": "Locale.ROOT; Locale.US; Locale.UK; Locale.ENGLISH",
    "Optional": "Optional.of(1); Optional.of(4); Optional.empty()",
    **{
        f"Optional{x}": f"Optional{x}.of(4); Optional{x}.empty()" for x in ("Int", "Long", "Double")
    },
    "Throwable": 'new Error("a"); new IllegalStateException(); new Exception("b", new Error()); null',
    **dict.fromkeys(
        ("Iterable", "Collection"), f"{_LISTS}; {_SETS}; mapped(new HashMap<>()).values()"
    ),
    "List": _LISTS,
    "ArrayList": "filled(new ArrayList<>()); new ArrayList<>()",
    "LinkedList": _LINKED,
    "Stack": "filled(new Stack<>()); new Stack<>()",
    "ArrayDeque": _DEQUES,
    **dict.fromkeys(("Queue", "Deque"), f"{_LINKED}; {_DEQUES}"),
    "Set": _SETS,
    **{x: f"filled(new {x}<>()); new {x}<>()" for x in ("HashSet", "LinkedHashSet", "TreeSet")},
    "Map": f"""mapped(new HashMap<>()); mapped(new LinkedHashMap<>()); new HashMap<>(); {_TREES};
        Map.of(1, 2); Collections.emptyMap(); {_RANGES}; {_CONCURRENT};
        Collections.unmodifiableMap(mapped(new HashMap<>()))""",
    **{x: f"mapped(new {x}<>()); new {x}<>()" for x in ("HashMap", "LinkedHashMap")},
    "TreeMap": _TREES,
    **dict.fromkeys(("SortedMap", "NavigableMap"), f"{_TREES}; {_RANGES}"),
    **dict.fromkeys(("ConcurrentMap", "ConcurrentHashMap"), _CONCURRENT),
    "Entry": "Map.entry(1, 2); Map.entry(3, 1); mapped(new HashMap<>()).entrySet().iterator().next()",
    "Iterator": """filled(new ArrayList<>()).iterator(); new ArrayList<Integer>().iterator();
        filled(new HashSet<>()).iterator(); List.of(1).iterator()""",
    "Stream": "Stream.of(3, 1, 2, 1); Stream.empty(); Stream.of(4, 5, 6).filter(x -> x != 5)",
    "IntStream": "IntStream.of(3, 1, 2, 1); IntStream.range(0, 0); IntStream.of(2147483647, 5)",
    "LongStream": "LongStream.of(3, 1, 2, 1); LongStream.range(0, 0); LongStream.of(1L << 62, 5)",
    "DoubleStream": "DoubleStream.of(0.1, 0.2, 0.3, 0.1); DoubleStream.of(); DoubleStream.of(1e16, 1, -0.0, 1)",
    "Comparator": "(a, b) -> a - b; (a, b) -> a % 2 - b % 2; Comparator.reverseOrder()",
    "Collector": "(Collector) Collectors.summingInt((Integer x) -> x + 1)",
}
_FOR_NAMES = {
    "format": '"%s|%5s|%-4s|%b%n"; "%d %,d %05d %+d%%"; "%.2f %,10.1f %f"; "%s"; "plain"; "%c"',
    "pattern": '"a"; ","; "[a-b]+"; "\\\\s+"; "\\\\d{2}"; "a.*"; "-?\\\\d+(\\\\.\\\\d+)?"; "a|b"',
}
_FORMATTED = """new Object[] {1234567, -1234, 42L, 0}; new Object[] {2.675, -12345.25f, BigDecimal.TEN};
    new Object[] {'a', null, true, "x"}; new Object[] {0.125, 1e-9, -0.0, 1}"""
_SHOWN_BY = {
    "Period": "getYears getMonths getDays",
    "MathContext": "getPrecision getRoundingMode",
    "Duration": "getSeconds",
    "Date": "getTime",
    "Instant": "toEpochMilli",
    "ZonedDateTime": "toLocalDate",
    **dict.fromkeys(("Calendar", "GregorianCalendar"), "getTimeInMillis"),
    **{
        f"{x}SummaryStatistics": "getCount getSum getMin getMax getAverage"
        for x in ("Int", "Long", "Double")
    },
}
"""The methods that show an object whose text is not modelled."""
HELPERS = """
    static String log = "";
    static int mix(Object... items) { log += Arrays.toString(items); return Objects.hash(items) % 5; }
    static GregorianCalendar timed() {
        GregorianCalendar calendar = new GregorianCalendar();
        calendar.setTimeInMillis(1709199015123L);
        return calendar;
    }
    static <C extends Collection<Integer>> C filled(C all) {
        for (int item : new int[] {17, 2, 1, -5, 2}) all.add(item);
        return all;
    }
    static <M extends Map<Integer, Integer>> M mapped(M map) {
        for (int key : new int[] {17, 2, 1, -5}) map.put(key, key == 2 ? null : key + 1);
        return map;
    }"""
_IMPORTS = """io math text time time.format time.temporal util util.concurrent util.concurrent.atomic
    util.function util.stream"""
APART = (
    *("Class", "Enum", "Record", "Void", "Object", "EnumMap", "EnumSet", "Collector", "Collectors"),
    *(
        "PrintStream",
        "Scanner",
        "Random",
        "Logger",
        "LoggerFactory",
        "LogManager",
        "UUID",
        "Level",
        "System",
        "AutoCloseable",
    ),
    *("Closeable", "Cloneable", "Serializable", "TemporalAdjuster", "ZoneId"),
)
"""These need more around them than arguments. The programs in `tests/frontends/java` use them."""


class _Call:
    def __init__(self, path, name):
        self.path, self.name = path, name
        self.parameters, self.values, self.code, self.shown = [], [], [], []

    def bound(self, type_):
        """The type with a class in place of each type parameter."""
        if isinstance(type_, Variable):
            above = type_.bounds[0].cls.name
            name = "RuntimeException" if above == "Throwable" else "Integer"
            return ClassType(self.path.library(f"java.lang.{name}"))
        if isinstance(type_, ClassType):
            return ClassType(type_.cls, tuple(map(self.bound, type_.arguments)))
        return ArrayType(self.bound(type_.item)) if isinstance(type_, ArrayType) else type_

    def written(self, type_):
        if isinstance(type_, ClassType):
            inside = ", ".join(map(self.written, type_.arguments))
            return type_.cls.qualified + (f"<{inside}>" if inside else "")
        return f"{self.written(type_.item)}[]" if isinstance(type_, ArrayType) else type_

    def made_from(self, type_, number):
        """An expression of the type that depends on an int expression."""
        name = type_ if isinstance(type_, str) else self.written(type_).partition("<")[0]
        special = {
            "boolean": f"{number} % 2 == 0",
            "Optional": f"Optional.of({number}).filter(n -> n > 1)",
            "Stream": f"Stream.of({number}, 9)",
            "RuntimeException": "new IllegalStateException()",
            "Integer[]": "new Integer[p0]",
        }
        return special.get(name.rpartition(".")[2], number)

    def choices(self, type_, name):
        if isinstance(type_, ArrayType):
            item = type_.item if isinstance(type_.item, str) else type_.item.cls.name
            rows = {"boolean": "true, false", "char": "'b', 'a', 'é'", "CharSequence": '"a", null'}
            rows |= {"double": "2.5, -0.0, 0.0, Double.NaN, -1", "Entry": "Map.entry(1, 2)"}
            if name == "items" and item == "Object" and "ormat" in self.name:
                return _FORMATTED.split(";")
            head = self.written(type_).replace("<java.lang.Integer, java.lang.Integer>", "")
            return [f"new {head} {{{x}}}" for x in (rows.get(item, "3, 1, 2"), "")] + ["null"]
        cls = type_.cls
        if cls.kind == "enum":
            return [f"{cls.name}.{x.name}" for x in cls.fields.values() if x.is_enum_constant]
        if cls.name == "String" and self.name.startswith("DecimalFormat"):
            return ['"0.00"', '"#.#"']
        if cls.name == "String" and self.name.startswith("DateTimeFormatter"):
            return ['"MM/dd/yyyy"', '"ddMMyyyy"', '"dd MMM yyyy"']
        if cls.name == "CharSequence" and self.name.startswith("LocalDate.parse"):
            texts = "2024-02-29 2023-02-30 2023-02-32 0000-01-01 31.04.1999 1.4.1999 20240229 x"
            return [f'"{each}"' for each in texts.split()]
        if cls.name == "String":
            return _FOR_NAMES[name].split("; ")
        if cls.name == "Object" and re.match("(Decimal|Number)Format.format", self.name):
            return ["12345", "-2.675", "0.5f", *OBJECTS["BigDecimal"].split(";")]
        if cls.name in ("Iterable",) and self.written(type_).endswith("CharSequence>"):
            return ['List.<CharSequence>of("a", "b")', "new ArrayList<>()"]
        if cls.name in OBJECTS:
            return OBJECTS[cls.name].split(";")
        if cls.is_a("java.lang.Throwable"):
            return [f'new {cls.qualified}("a")']
        given, result = function_type(type_, functional_method(type_))
        names = ", ".join(f"p{n}" for n in range(len(given)))
        return [f"({names}) -> {self.made_from(result, f'mix({names})')}"]

    def argument(self, type_, name=""):
        """Declares a variable of the type that takes many values, and returns its name."""
        own, given = f"v{len(self.code)}", f"a{len(self.code)}"
        simple = type_.cls.name if isinstance(type_, ClassType) else type_
        inside = next((x for x, box in BOXES.items() if box == simple != "Integer"), simple)
        scalar = None if name in _FOR_NAMES else _CAST.get(inside, inside)
        if scalar in SCALARS:
            value, values = f"({inside}) {given}", SCALARS[scalar]
            values = [97, 65, 48, 32, 44, 98, 233, 223, 1635, 160] if inside == "char" else values
            values = [-2, 0, 1, 3, 5] if re.search("Stream.range|nCopies", self.name) else values
            values = [1, 2, 5, 6, 7, 11, 12, 13, 14] if name == "field" else values
            values = [1583, 1999, 2024] if name == "year" and "Calendar" in self.name else values
        else:
            choices, scalar = self.choices(type_, name), "int"
            arms = "".join(f"case {at} -> {x.strip()}; " for at, x in enumerate(choices[1:], 1))
            value = f"switch ({given}) {{ {arms}default -> {choices[0].strip()}; }}"
            values = range(len(choices))
        self.parameters.append((scalar, given))
        self.values.append(values)
        self.code.append(f"{self.written(type_)} {own} = {value};")
        is_changeable = isinstance(type_, ArrayType) or (
            isinstance(type_, ClassType)
            and any(
                map(
                    type_.cls.is_a,
                    (
                        "java.lang.Iterable",
                        "java.util.Map",
                        "java.lang.CharSequence",
                        "java.util.Calendar",
                    ),
                )
            )
        )
        self.shown += [self.text(type_, own)] * is_changeable
        return own

    def text(self, type_, code):
        if isinstance(type_, ArrayType):
            return f"Arrays.toString({code})"
        name = type_.cls.name if isinstance(type_, ClassType) else ""
        if name.endswith("Stream"):
            return f"Arrays.toString({code}.limit(12).toArray())"
        if name == "DateTimeFormatter":
            return f"{code}.format(LocalDate.of(987, 6, 5))"
        if name in ("DecimalFormat", "NumberFormat"):
            return f"{code}.format(0.125)"
        if name in _SHOWN_BY:
            return ' + " " + '.join(f"{code}.{getter}()" for getter in _SHOWN_BY[name].split())
        if name == "TemporalAdjuster":
            return f"LocalDate.of(2024, 2, 14).with({code})"
        if name == "Iterator":
            return f'({code}.hasNext() ? "" + {code}.next() : "none")'
        if name in ("OptionalInt", "OptionalLong", "OptionalDouble"):
            return f"{code}.orElse(-99)"
        if name and name not in ("Comparable", "Iterable") and (method := functional_method(type_)):
            given = function_type(type_, method)[0]
            samples = (
                ["Map.entry(1, 5)", "Map.entry(2, 3)"] if "Entry" in self.written(type_) else "32"
            )
            return f"{code}.{method.name}({', '.join(samples[: len(given)])})"
        return code

    def program(self, cls, method, number):
        owner = self.bound(cls.type)
        bindings = {} if method.is_static else seen_as(owner, method.owner).bindings
        types = [self.bound(substituted(x, bindings)) for x in (*method.parameters, method.returns)]
        types = [self.without_wildcards(each) for each in types]
        generic = "<>" * bool(cls.variables)
        if method.name in (CONSTRUCTOR, "create"):
            head, types[-1] = f"new {cls.qualified}{generic}", owner
        else:
            head = f"{cls.qualified if method.is_static else self.argument(owner)}.{method.name}"
        call = f"{head}({', '.join(map(self.argument, types[:-1], method.names))})"
        work = f"{call}; String shown = null;"
        if types[-1] != "void":
            work = f'{self.written(types[-1])} result = {call}; String shown = "" + {self.text(types[-1], "result")};'
        after = "".join(f' + " " + {each}' for each in self.shown)
        declared = "".join(f"{type_} {name}, " for type_, name in self.parameters)
        imports = "".join(f"import java.{each}.*; " for each in _IMPORTS.split())
        source = f"""{imports}
            class Call{number} {{ {HELPERS}
            static String run({declared}boolean detail) throws Exception {{ {" ".join(self.code)}
                try {{ {work}
                    return detail ? shown + " " + log{after} : shown;
                }} catch (RuntimeException e) {{
                    return e.getClass().getName() + (detail ? " " + e.getMessage() + log{after} : "");
            }} }} }}"""
        random, names = Random(number), [name for _, name in self.parameters]
        if math.prod(map(len, self.values)) <= ROWS:
            rows = list(product(*self.values))
        else:
            rows = [[random.choice(each) for each in self.values] for _ in range(ROWS)]
        rows = [
            {**dict(zip(names, row, strict=True)), "detail": x}
            for row in rows
            for x in (False, True)
        ]
        ranges = zip(names, self.values, strict=True)
        labels = "".join(f"low {x} in 0..{len(r) - 1}\n" for x, r in ranges if type(r) is range)
        return Program(f"Call{number}", source, rows, f"{labels}low *")

    def without_wildcards(self, type_):
        if not isinstance(type_, ClassType):
            return type_
        integer = ClassType(self.path.library("java.lang.Integer"))
        return ClassType(
            type_.cls,
            tuple(integer if x == "?" else self.without_wildcards(x) for x in type_.arguments),
        )


def _is_offered(cls, method):
    if method.name == "create":
        return method.body is not None
    if "Calendar" in cls.name and method.name in (CONSTRUCTOR, "getInstance"):
        return bool(method.names)  # The others read the clock.
    if method.name == "toString" and (cls.name == "Date" or "Calendar" in cls.name):
        return False
    if "public" not in method.modifiers or "native" in method.modifiers or method.name == "now":
        return False
    if method.name == CONSTRUCTOR:
        return not cls.is_value and "abstract" not in cls.modifiers and not method.tree.origin
    if method.owner.name in ("Collection", "List", "Map", "Iterable") and method.owner is not cls:
        return False  # The receivers of those interfaces include this class.
    if method.owner.name in ("Object", "Enum"):
        return method.name in (
            "equals",
            "toString",
            "compareTo",
            "name",
            "ordinal",
        ) and _has_samples(cls)
    return method.is_static or not cls.is_a("java.lang.Throwable") or cls.name == "Throwable"


def _has_samples(cls):
    return (cls.name in OBJECTS or cls.kind == "enum") and not (
        cls.name.endswith("Stream")
        or cls.name in ("Iterator", "Comparator")
        or "Format" in cls.name
    )


def library_calls():
    """A title and a program for each method of each public class."""
    path = classpath.ClassPath(os.path.join(classpath.LIBRARY, "DateFormats.java"))
    classes = [path.library(name) for name in classpath.library_index()]
    classes += [inner for cls in classes for inner in cls.classes.values()]
    found = []
    for cls in classes:
        if ("public" in cls.modifiers or cls.outer) and cls.name not in APART:
            for name in dict.fromkeys(name for owner in cls.ancestors for name in owner.methods):
                for method in (x for x in find_methods(cls, name) if _is_offered(cls, x)):
                    title = f"{cls.name}.{name}({method.symbol.rpartition('(')[2]}"
                    found.append((title, _Call(path, title).program(cls, method, len(found))))
    return found


def _is_near(mine, theirs):
    """Java leaves the last digit of these functions open."""
    x, y = (float(each[1:].split()[0]) for each in (mine, theirs))
    return mine == theirs or abs(x - y) <= 2 * math.ulp(y)


def _is_assumed_away(row, outcome):
    """A proof lists that unknown strings have no surrogate pairs, and numbers no huge text."""
    return len(outcome) > 4300 or any(max(str(x), default="") > "\uffff" for x in row.values())


def compare_calls(folder, calls):
    """Where runs or terms differ from OpenJDK, and the methods of which no call was followed."""
    faults = []
    outcomes = jvm.real_outcomes(folder, [program for _, program in calls])
    for (title, program), real in zip(calls, outcomes, strict=True):
        same = _is_near if re.match(_INEXACT, title) else str.__eq__
        ctx = jvm.context_of(folder, program)
        found = [jvm.concrete_outcome(ctx, row) for row in program.rows]
        if all(isinstance(each, jvm.Declined) for each in found):
            faults.append(f"{title} is never followed: {found[0]}")
        ctx.deadline = time.monotonic() + SYMBOLIC_SECONDS
        # The terms for the order of any of several hash tables are too large.
        has_table = re.search("Set|Map|Collection|Iter", title)
        terms = found if has_table else jvm.symbolic_outcomes(ctx, program.rows)
        terms = [
            jvm.Declined("a listed assumption") if _is_assumed_away(row, theirs) else mine
            for row, mine, theirs in zip(program.rows, terms, real, strict=True)
        ]
        for what, mine in (("run", found), ("terms", terms)):
            faults += (
                f"{title}: {what} on {x}" for x in jvm.mismatches(program, mine, real, same)[:1]
            )
    return faults

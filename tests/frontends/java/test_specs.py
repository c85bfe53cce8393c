"""What a spec can say of a Java program: inputs, outcomes, and what is refused."""

import pytest

from tests.support.verdicts import check, errors, underlined

HL = "high h\nlow *\n"
PERSON = """
    enum Sex { F, M }
    record Home(String town, char zone) { Home { if (zone == 'x') throw new Error(); } }
    class Person { Sex sex; int age; Home home; Person boss; int age() { return age + 1; } }"""
LOMBOK = """
    @Data @Builder(toBuilder = true) @Accessors(chain = true) @EqualsAndHashCode(callSuper = false)
    class Form { private boolean isMale; private int age; @Builder.Default private int bonus = 3; }
    @Value @Builder class Point { int x; @NonNull String name; }
    @UtilityClass @Slf4j class Rates { int BASE = 2; int of(int x) { log.info("{}", x); return x * BASE; } }"""


def arguments(members, spec, others=""):
    imports = "import java.math.*; import java.time.*; import java.util.*; import lombok.*;"
    imports += "import lombok.experimental.*; import lombok.extern.slf4j.Slf4j;"
    head = 'program "Main.java"\n' + ("" if "entry " in spec else "entry Main.f\n")
    return "", head + spec, {"Main.java": f"{imports}\nclass Main {{\n{members}\n}}{others}"}


def verdict(folder, members, spec=HL, others=""):
    return check(folder, *arguments(members, spec, others)).verdict


# `?` stands for the first word in the leaky twin, and for the second in the secure one.
@pytest.mark.parametrize(
    ("words", "members", "spec"),
    [
        ("32767 32768", "static boolean f(short h) { return h < ?; }", HL),
        ("65000 65536", "static boolean f(char h) { return h < ?; }", HL),
        ("'F' 'X'", "static boolean f(char h) { return h == ?; }", 'high h in {"F", "M"}'),
        ("0.1f 0.1", "static boolean f(float h) { return h == ?; }", "high h in {0.1, 1}"),
        (
            "2 3",
            "static boolean f(BigDecimal h) { return h.scale() == ? && h.signum() > 0; }",
            "high h: decimal(2) in 0..1",
        ),
        ("h l", "static long f(Long h, Long l) { return ?; }", "high h: int | None\nlow l"),
        (
            "h l",
            "static int f(Optional<Integer> h, Optional<Integer> l) { return ?.orElse(1); }",
            HL,
        ),
        ("h l", "static int f(LocalDate h, LocalDate l) { return ?.getYear(); }", HL),
        (
            "h l",
            "static long f(long[] h, List<Long> l) { long s = 0; for (long x : ?) s += x; return s; }",
            HL,
        ),
        (
            "h l",
            'static boolean f(Set<String> h, Set<String> l) { return ?.contains("a"); }',
            "high h: str[2]\nlow l: str[2]",
        ),
        (
            "a b",
            'static int f(Map<String, Integer> m) { return m.get("?"); }',
            'high m["a"]\nlow m["b"]',
        ),
        ("sex home.zone()", "static Object f(Person p) { return p.?; }", "high p.sex\nlow *"),
        (
            "sex age",
            'static int f(List<Person> all) { int n = 0; for (var p : all) if (("" + p.?).isEmpty() || ("" + p.?).equals("F")) n++; return n; }',
            "high all[*].sex\nlow *",
        ),
        ("h 1", "static Home f(int h) { return new Home(\"\" + ?, 'a'); }", HL),
        (
            "h 1",
            'static Map<String, List<Long>> f(int h) { return Map.of("a", List.of((long) ?)); }',
            HL,
        ),
        (
            "h 1",
            "static void f(int h, int[] a) { a[0] = ?; }",
            "high h\nlow a: int[1]\ncheck c: noninterference of a",
        ),
        (
            "h 1",
            "static int n; static void f(int h) { n = ?; }",
            HL + "check c: noninterference of Main.n",
        ),
        (
            "h 1",
            "int h, n; Main() { h = 4; } void f() { n = ?; }",
            "high this.h\ncheck c: noninterference of this.n",
        ),
        (
            "h 1",
            "static final int h = 1; static int n = ?; static int f() { return n; }",
            "high Main.h",
        ),
        (
            "year 0",
            "final int year; Main(int year) { this.year = year; } int f(int h) { return h * ?; }",
            "high h\nlet this = Main(2026)",
        ),
        (
            "h 1",
            "static void f(int h) { Person p = new Person(); p.age = ?; send(p); p.age = 0; } static void send(Person p) {}",
            "sink Main.send as out\nhigh h\ncheck c: noninterference of out",
        ),
        ("h 1", "static void f(int h) { if (? > 0) System.exit(3); }", HL),
        (
            "5 0",
            "static int f() { var in = new Scanner(System.in); return in.nextInt() + ? * in.nextInt(); }",
            "source Scanner.nextInt as typed\nlow typed: int[2]\nhigh typed[1]",
        ),
        (
            "17 18",
            "static boolean f(Person p) { return p.sex == Sex.F && p.age <= 17; }",
            "high p.sex\nlow *\nassume p.age() > ? and p.age < 99",
        ),
        (
            "float int",
            "static int f(int h) { return 1; } static int f(double h) { return (int) h; }",
            "high h: ?",
        ),
        (
            "h l",
            "static int f(Date h, Date l) { var c = Calendar.getInstance(); c.setTime(?); return c.get(Calendar.YEAR); }",
            "high h in 1900-01-01..2000-01-01\nlow l in 1900-01-01..2000-01-01",
        ),
        (
            "23 24",
            "static boolean f(Date h) { return h.getHours() < ?; }",
            "high h in 1900-01-01..2000-01-01",
        ),
        ("h l", "static Object f(LocalDateTime h, LocalDateTime l) { return ?; }", HL),
        (
            "h l",
            "static boolean f(Date h, Date l) { return new Date().before(?); }",
            "source Date.new as now\n" + HL,
        ),
        (
            "h 1",
            "static int f(int h) { return Year.now().getValue() + ?; }",
            "source LocalDate.now as day\n" + HL,
        ),
        (
            "from is",
            "static class Band { int from, is; } static int f(Band in) { return in.?; }",
            "high in_.from_\nlow *",
        ),
        (
            "h 1",
            "interface Rates { int of(int x); } @Autowired Rates rates; int f(int h) { return rates.of(2) * ?; }",
            "source Rates.of as rate\n" + HL,
        ),
        (
            "h 1",
            "@Inject org.absent.Client client; int f(int h) { int x = client.rate(); return x * ?; }",
            "source Client.rate as rate\n" + HL,
        ),
        (
            "sex.ordinal() age",
            """interface People extends org.springframework.data.jpa.repository.JpaRepository<Person, Long> {}
            @Autowired People all; int f(long id) { return all.findById(id).orElseThrow().?; }""",
            "source People.findById as found\nhigh found.sex\nlow *",
        ),
        (
            "x 1",
            "static class Util { int of(int x) { return ?; } } @Autowired Util util; int f(int h) { return util.of(h); }",
            HL,
        ),
        (
            "2 1",
            "final Map<Integer, Integer> m = new HashMap<>(); @PostConstruct void start() { m.put(0, ?); } int f(int h) { return m.getOrDefault(h, 1); }",
            HL,
        ),
        (
            "2 1",
            "final List<Integer> m = List.of(1, ?); Main(int x) { g(); } void g() {} int f(int h) { return m.get(h & 1); }",
            HL,
        ),
        (
            "h 1",
            "static long f(int h) { val x = List.of(?); for (val y : x) return y; return 0; }",
            HL,
        ),
    ],
)
def test_twins(tmp_path, words, members, spec):
    for word, wanted in zip(words.split(), ("violated", "proved"), strict=True):
        assert (
            verdict(tmp_path, members.replace("?", word), spec.replace("?", word), PERSON) == wanted
        )


def test_lombok(tmp_path):
    members = """static int f(Form form) {
        Form copy = form.toBuilder().build().setMale(%s);
        if (!Point.builder().x(1).name("a").build().equals(new Point(1, "a"))) throw new Error();
        return Rates.of(copy.getAge() + (copy.isMale() ? Form.builder().build().getBonus() : 0)); }"""
    spec = "high form.isMale\nlow form.age in 0..9\nlow *\ncheck c: gap"
    assert check(tmp_path, *arguments(members % "form.isMale()", spec, LOMBOK)).gap.low == 6
    assert check(tmp_path, *arguments(members % "true", spec, LOMBOK)).gap.high == 0


@pytest.mark.parametrize(
    ("members", "value"),
    [
        ("@Builder.Default final int a = 5;", "A.builder().a(h).build().a"),
        ("@Builder.Default int a = 5; A(String s) {}", 'new A("").a == 0 ? h : 0'),
        ("@Builder.Default int a = 5;", "A.builder().build().a * h"),
    ],
)
def test_lombok_takes_the_initialiser_of_a_builder_default(tmp_path, members, value):
    others = f"@Builder @AllArgsConstructor class A {{ {members} }}"
    entry = f"static int f(int h, int l) {{ return {value}; }}"
    assert verdict(tmp_path, entry, others=others) == "violated"


def test_a_generated_constructor_uses_a_builder_default(tmp_path):
    others = (
        "@Builder @AllArgsConstructor @NoArgsConstructor class A { @Builder.Default int a = 5; }"
    )
    entry = "static int f(int h, int l) { return new A().a == 5 ? l : h; }"
    assert verdict(tmp_path, entry, others=others) == "proved"


@pytest.mark.parametrize(
    ("local", "name", "config", "words"),
    [
        ("@Cleanup A x", "a", "", "`@Cleanup`"),
        ("A x", "$a", "", "starts with `$`"),
        ("A x", "a", "lombok.equalsAndHashCode.callSuper = call", "callSuper"),
    ],
)
def test_lombok_that_adds_other_code_is_refused(tmp_path, local, name, config, words):
    (tmp_path / "lombok.config").write_text(f"lombok.addLombokGeneratedAnnotation = true\n{config}")
    entry = f"static int f(int h, int l) {{ {local} = new A(); return l; }}"
    others = f"@Data class A {{ int {name}; void close() {{}} }}"
    assert words in errors(tmp_path, *arguments(entry, HL, others))[0].message


@pytest.mark.parametrize(
    ("members", "value"),
    [
        ("@Builder A(long a) { this.a = (int) a + 1; } int a;", "A.builder().a(1).build().a == 2"),
        ("@Getter(AccessLevel.NONE) int a = 2;", "new A().getA() == 7"),
        ("int a = 2; public int getA(int... x) { return 3; }", "new A().getA() == 7"),
        ('@javax.annotation.Nonnull String a = "";', "thrown(() -> new A().setA(null)) == 1"),
        ("@org.springframework.lang.NonNull String a;", "thrown(() -> new A(null)) == 1"),
        (
            "@jakarta.validation.constraints.NotNull String a;",
            "thrown(() -> new A().setA(null)) == 0",
        ),
        ("static void g(@NonNull String a) {}", "thrown(() -> A.g(null)) == 1"),
        (
            "static void g(@NonNull String a) { if (a == null) { throw new Error(); } }",
            "thrown(() -> A.g(null)) == 2",
        ),
        ("A(@NonNull String a) { super(1); }", "thrown(() -> new A(null)) == 2"),
        ('@AllArgsConstructor(staticName = "of") static class C<T> { T a; }', "A.C.of(4).a == 4"),
        (
            "@Builder static class C<T extends Number> { T a; }",
            "A.C.<Integer>builder().a(4).build().a == 4",
        ),
        ("@NoArgsConstructor(force = true) static class C { final int a; }", "new A.C().a == 0"),
        (
            "@SuperBuilder @NoArgsConstructor static class C { @Builder.Default int a = 5; }",
            "new A.C().a == 5",
        ),
    ],
)
def test_lombok_does_what_its_manual_says(tmp_path, members, value):
    others = f"""@Data class A extends B {{ {members} }}
        class B {{ B() {{}} B(int x) {{ throw new Error(); }} public int getA() {{ return 7; }} }}"""
    entry = f"""static int thrown(Runnable r) {{
            try {{ r.run(); return 0; }} catch (Error e) {{ return 2; }} catch (NullPointerException e) {{ return 1; }} }}
        static int f(int h, int l) {{ return {value} ? l : h; }}"""
    assert verdict(tmp_path, entry, others=others) == "proved"
    assert verdict(tmp_path, entry.replace("l : h", "h : l"), others=others) == "violated"


@pytest.mark.parametrize(
    "filling", ["m.put(0, x);", "fill();", "same.put(0, x);", "Util.fill(this);"]
)
def test_what_a_constructor_could_fill_is_not_taken_for_empty(tmp_path, filling):
    members = f"""final Map<Integer, Integer> m = new HashMap<>(), same = m; Main(int x) {{ {filling} }}
        void fill() {{ m.put(0, 2); }} int f(int h) {{ return m.getOrDefault(h, 1); }}"""
    assert "this.m" in errors(tmp_path, *arguments(members, HL))[0].message


@pytest.mark.parametrize("modifiers", ["static final", ""])
def test_a_field_that_an_absent_library_makes_is_refused_only_where_it_is_read(tmp_path, modifiers):
    made = f'{modifiers} Mapper m = new Mapper(Main.class, "a").with(Mode.STRICT);'
    result = check(tmp_path, *arguments(made + "int f(int h) { return 1; }", HL))
    assert result.verdict == "proved" and any("Main.m" in each for each in result.assumptions)
    for members in (
        made + "Object f(int h) { return m; }",
        made.replace('"a"', "new Main()") + "int f(int h) { return 1; }",
    ):
        assert "`Mapper` is not in" in errors(tmp_path, *arguments(members, HL))[0].message
    sunk = "sink Mapper.write as out\nhigh h\ncheck c: noninterference of out"
    assert verdict(tmp_path, made + "void f(int h) { m.write(h); }", sunk) == "violated"


def test_a_random_label_can_be_made_but_not_observed(tmp_path):
    members = "record R(String id, int n) {} static R f(int h) { return new R(UUID.randomUUID().toString(), 1); }"
    assert verdict(tmp_path, members, HL + "check c: noninterference of result.n") == "proved"
    assert "text" in errors(tmp_path, *arguments(members, HL))[0].message


def test_log4j_only_logs(tmp_path):
    members = """static org.apache.logging.log4j.Logger log = org.apache.logging.log4j.LogManager.getLogger(Main.class);
        static int f(int h) { log.info("{}", h); return 1; }"""
    assert verdict(tmp_path, members) == "proved"


def test_a_call_on_an_input_of_no_known_class_is_refused_at_the_call(tmp_path):
    members = "interface Rates { int of(int x); } @Autowired Rates rates;\nint f(int h) { return rates.of(h); }"
    (found,) = errors(tmp_path, *arguments(members, HL))
    assert underlined(found) == "rates.of(h)" and "source Rates.of" in found.hint
    assumed = check(tmp_path, *arguments(members, "source Rates.of as rate\n" + HL)).assumptions
    assert any("does not depend on its arguments" in each for each in assumed)


@pytest.mark.parametrize("end", ["\r", "\r\n", "\\u000d", "\f\n"])
def test_a_comment_ends_with_its_line(tmp_path, end):
    assert (
        verdict(tmp_path, f"static int f(int h) {{ int r = 0; // note{end} r = h;\n return r; }}")
        == "violated"
    )


def test_a_compact_constructor_outside_a_record_is_refused(tmp_path):
    members = "static int f(int h, int l) { new Main(); return l; } Main { }"
    assert "Only a record" in errors(tmp_path, *arguments(members, HL))[0].message


@pytest.mark.parametrize(
    "declared",
    [
        "class B { int g; B() { g = 0; } } class A extends B {",
        "class A { int g; { g = 0; }",
        "class A { int g; { g = 0; } A(int x) {}",
        "@Builder @NoArgsConstructor @AllArgsConstructor class A { @Builder.Default int g = 0;",
    ],
)
def test_making_the_receiver_does_not_overwrite_a_labelled_field(tmp_path, declared):
    others = f"{declared} int f() {{ return g; }} }}"
    assert verdict(tmp_path, "", "entry A.f\nhigh this.g\n", others) == "violated"


def test_an_unknown_annotation_is_listed(tmp_path):
    result = check(tmp_path, *arguments("@Cacheable static int f(int h) { return 1; }", HL))
    assert result.verdict == "proved"
    assert any("@Cacheable" in each for each in result.assumptions)


@pytest.mark.parametrize(
    ("body", "place", "words"),
    [
        ('return ("" + h) == "1";', '("" + h) == "1"', "identity"),
        ('return Main.class.getField("x");', 'Main.class.getField("x")', "not modelled"),
        ("new Thread(() -> {}).start(); return 1;", "Thread", "not in the sources"),
        ("return List.of(h).parallelStream();", "List.of(h).parallelStream()", "not modelled"),
        ("return Math.random();", "Math.random()", "not modelled"),
        ("return new Object().hashCode();", "new Object().hashCode()", "not modelled"),
        ('return "" + Set.of(1, 2);', '"" + Set.of(1, 2)', "changes from run to run"),
        ("return 1 +;", None, "not valid Java"),
    ],
)
def test_refusals_name_their_place(tmp_path, body, place, words):
    (found,) = errors(tmp_path, *arguments(f"static Object f(int h) {{\n{body}\n}}", HL))
    assert (found.file.endswith("Main.java"), found.line) == (True, 4)
    assert words in found.message
    assert place in (None, underlined(found))


def test_code_that_no_run_reaches_is_not_refused(tmp_path):
    members = "static int f(int h) { return 1; } static void g() { new Thread().start(); }"
    assert verdict(tmp_path, members) == "proved"


def test_an_object_that_holds_more_than_its_fields_is_not_compared(tmp_path):
    members = 'static Object f(int h) { return new Object() { public String toString() { return "" + h; } }; }'
    assert "cannot be compared" in errors(tmp_path, *arguments(members, HL))[0].message


def test_the_identity_of_large_boxes_is_unknown(tmp_path):
    members = "static boolean f(int h) { Integer a = h, b = h; return a == b; }"
    assert verdict(tmp_path, members, "high h in -128..127") == "proved"
    assert verdict(tmp_path, members, "high h in 0..128") == "unknown"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "windows-1252"])
def test_encodings(tmp_path, encoding):
    source = (
        'class Main {\r\n static int f(String größe) {\r\n return größe.equals("é") ? 1 : x; } }'
    )
    (tmp_path / "Main.java").write_bytes(source.encode(encoding))
    (found,) = errors(tmp_path, "", 'program "Main.java"\nentry Main.f\nhigh größe')
    assert (found.line, underlined(found)) == (3, "x")


def test_path_finds_more_sources(tmp_path):
    _, spec, files = arguments("static int f(int h) { return tax.Rates.of(h); }", HL)
    files["lib/tax/Rates.java"] = (
        "package tax; public class Rates { public static int of(int x) { return x; } }"
    )
    assert "path" in errors(tmp_path, "", spec, files)[0].hint
    assert check(tmp_path, "", f'path "lib"\n{spec}', files).verdict == "violated"


def test_the_scale_of_a_decimal_input_is_listed(tmp_path):
    members = 'static boolean f(boolean h, BigDecimal l) { return h && l.equals(new BigDecimal("0.00")); }'
    assumed = check(tmp_path, *arguments(members, "high h\nlow l in {0, 1}")).assumptions
    assert any("BigDecimal input" in each for each in assumed)
    assert verdict(tmp_path, members, "high h\nlow l: decimal(2) in 0..1") == "violated"

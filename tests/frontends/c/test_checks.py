"""Specs of C programs: inputs, outputs, several files, undefined behaviour and refusals."""

import pytest

from tests.support import verdicts
from verifier.syntax import InputError

SMALL = "high h in 0..1\nlow l in 0..3\n"


def check(folder, program, spec=SMALL, **files):
    files = {name.replace("__", "/")[:-2] + "." + name[-1]: text for name, text in files.items()}
    return verdicts.check(folder, "", f'program "p.c"\n{spec}', {"p.c": program, **files})


def error(folder, program, spec=SMALL, **files):
    with pytest.raises(InputError) as caught:
        check(folder, program, spec, **files)
    return caught.value.diagnostics[0]


PERSON = """#include <stdbool.h>
#include <string.h>
typedef enum { MALE, FEMALE } sex_t;
typedef struct { sex_t sex; unsigned char age; bool owns; float debts[2]; int *spare;
    const char *name; char town[8]; } person;
"""
TWINS = {
    "widths": ("int f(unsigned char h, short l) { return h < 256 - K && l < 32768; }", "high h\nlow l"),
    "unsigned": ("int f(unsigned h, int l) { return h + K > 0 || h == 0; }", "high h\nlow l"),
    "struct": (PERSON + "int f(person p) { return p.owns + K * p.sex; }", "high p.sex\nlow *"),
    "pointer to a struct": (
        PERSON + "int f(const person *p) { return p->debts[1] > p->age + K * (p->sex == FEMALE); }",
        "high p.sex in {MALE, FEMALE}\nlow *",
    ),
    "array of structs": (
        PERSON + "int f(person *p) { return p[1 - K].age; }",
        "low p: person[2]\nhigh p[0].age",
    ),
    "strings": (
        PERSON + 'int f(person p) { return !strcmp(p.town, "Ayr") + K * strlen(p.name); }',
        'high p.name in {"Al", "Bea"}\nlow p.town in {"Ayr", "Ely"}\nlow *',
    ),
    "nested structs": (
        "struct a { int n, m; }; struct b { struct a a; }; struct c { struct b b; };"
        "struct d { struct c c; }; struct e { struct d d; }; struct g { struct e e; };"
        "struct i { struct g g; }; void f(struct i *p) { p->g.e.d.c.b.a.m = K * p->g.e.d.c.b.a.n; }",
        "high p.g.e.d.c.b.a.n\nlow *",
    ),
    "array parameter": ("int f(int v[3]) { return v[1 + K]; }", "high v[2]\nlow *"),
    "items keep their width": (
        "int f(const signed char *v) { return v[0] < 128 - K; }",
        "high v: int[2]",
    ),
    "out-parameter": (
        "void f(int h, int *out) { out[0] = 1; out[1] = h; }",
        "high h\nlow out: int[2]\ncheck c: noninterference of out[K]",
    ),
    "struct as an out-parameter": (
        "struct r { int a, b; }; void f(int h, struct r *out) { *out = (struct r){ K * h, h }; }",
        "high h\nlow *\ncheck c: noninterference of out.a",
    ),
    "out-parameter beside a result": (
        "int f(int h, double *out) { *out = h * K; return 0; }", "high h\nlow out: float[1]",
    ),
    "behind a global pointer": (
        "int *out; void f(int h) { *out = h * K; }", "high h\nlow out: int[1]",
    ),
    "member beside a result": (
        PERSON + "int f(person *p) { p->debts[1] = K * p->sex; return 0; }", "high p.sex\nlow *",
    ),
    "text beside a result": (
        PERSON + 'int f(int h, person *p) { strcpy(p->town, h * K ? "a" : "b"); return 0; }',
        'high h\nlow p.town in {"Ayr"}\nlow *',
    ),
    "union": (
        "union e { int missing; double value; }; void f(union e *v, double *out) {"
        " *out = v[K].missing == -1 || v[K].value < 3; }",
        "low v: e[2]\nhigh v[1].value\nlow out: float[1]",
    ),
    "what main prints": (
        '#include <stdio.h>\nint h; int main(void) { printf("%d\\n", h * K); fprintf(stderr, "%d", h); }',
        "entry main\nhigh h",
    ),
    "digits that are not printed": (
        '#include <stdio.h>\nvoid f(int h) { printf("%.Kf", 1 + h / 8.0); }', "high h in 0..2",
    ),
    "printed before an exit": (
        "#include <stdio.h>\n#include <stdlib.h>\nvoid f(int h) { putchar(65 + K * !h); exit(1); }",
        "high h",
    ),
    "sink in place of printing": (
        '#include <stdio.h>\nvoid f(int h) { puts(h * K ? "a" : "b"); }', "high h\nsink puts as out",
    ),
    "standard input": (
        "#include <stdio.h>\nint main(void) { struct { char sex; float pay; } e; int n;"
        ' if (scanf(" %c %f", &e.sex, &e.pay) != 2) return 1; getchar(); scanf("%d", &n);'
        " printf(\"%.2f\", K && e.sex == 'F' && n == 4711 ? e.pay : n); }",
        'entry main\nhigh sex in {"F", "M"}\nlow *',
    ),
    "lines of standard input": (
        "#include <stdio.h>\n#include <string.h>\nint main(void) { char sex[8], name[8];"
        ' fgets(sex, sizeof sex, stdin); scanf("%7s", name); puts(name);'
        ' return K ? strcmp(sex, "man\\n") == 0 : sex[strcspn(sex, "\\n")]; }',
        'entry main\nhigh sex in {"man", "woman"}\nlow name in {"Al", "Bea"}',
    ),
    "reading in a loop": (
        '#include <stdio.h>\nint main(void) { int v[2]; for (int n = 0; n < 2; n++) scanf("%d", v + n);'
        " return v[K]; }",
        "entry main\nlow v: int[2]\nhigh v[1]",
    ),
    "pointers before fields": (
        '#include <stdio.h>\nint main(void) { int n = 0, v[2] = { 0 }; scanf("%d %d", &n, &v[n]);'
        " return v[1 - K]; }",
        "entry main\nlow n in {1}\nhigh v",
    ),
    "final value of a field": (
        '#include <stdio.h>\nint h, pay; int main(void) { scanf("%d %d", &h, &pay); pay ^= K * h; }',
        "entry main\nhigh h\nlow pay\ncheck c: noninterference of pay",
    ),
    "protected field in a variable": (
        "#include <stdio.h>\nstruct { int sex, pay; } e[2]; void main(void) { for (int n = 0; n < 2; n++)"
        ' scanf("%d %d", &e[n].sex, &e[n].pay); e[0].pay ^= K * e[1].sex; }',
        "entry main\nhigh sex: int[2]\nlow pay: int[2]",
    ),
    "out-parameter from a let": (
        "int f(int h, int *out, int *own) { *out = h * K; ++*own; return 0; }",
        "high h in 0..1\nlet out = [0]\nlet copy = h\nlet own = [copy]",
    ),
    "variable with the name of a parameter": (
        "int h; void set(int x) { h = x; } void f(int h) { set(K * h); }", "high h",
    ),
    "structs behind a member": (
        "struct e { int n; }; struct s { struct e *all; };"
        "int f(int h, struct s *x) { x->all[1].n = K * h; return 0; }",
        "high h\nlow x.all: e[2]",
    ),
    "bytes behind a global pointer": (
        "char *out; void f(int h) { out[0] = 0; out[1] = K * h; }", "high h\nlow out: int[2]",
    ),
    "nothing but out-parameters": ("void f(int h, int *out) { *out = h * K; }", "high h\nlow out: int[1]"),
    "beside a protected member": (
        PERSON + "void f(person *p) { p->age = K * p->sex; }", "high p.sex\nlow *",
    ),
    "beside protected items": (
        PERSON + "void f(person *p) { p[1].owns = K * p[0].age; }",
        "low p: person[2]\nhigh p[*].age",
    ),
    "low member of a protected struct": (
        "struct s { int a, b; }; void f(struct s *p) { p->b = K * p->a; }", "high p\nlow p.b",
    ),
    "pointer in a struct": (
        "struct s { int *out; }; void f(int h, struct s x) { *x.out = h * K; }",
        "high h\nlow x.out: int[1]",
    ),
    "pointer behind const": (
        "struct s { int *out; }; void f(int h, const struct s *x) { *x->out = h * K; }",
        "high h\nlow x.out: int[1]",
    ),
    "nothing but variables": (
        "int h; struct { union { int n; } u; int pay; } g; void f(void) { g.pay += K * !h; h = -1; }",
        "high h",
    ),
    "any string": (
        '#include <string.h>\nint f(const char *h, int l) { return l || (K && !strcmp(h, "F")); }',
        "high h\nlow l",
    ),
    "character": ("int f(char h) { return h == 'F' - !K; }", 'high h in {"F", "M"}'),
    "pattern": ("int f(const char *h) { return h[2] > '9' - K; }", 'high h: str matching "[0-9]{4}"'),
    "list of several lengths": (
        "long f(int h, const int *v, int n) { long t = 0; while (n--) t += v[n] * K * !h; return t; }",
        "high h\nlow v: int[0..3]\nlet n = len(v)",
    ),
    "returned string": ('const char *f(int h) { return h * K ? "no" : "yes"; }', "high h"),
    "returned struct": (
        "struct r { int n; char s[8]; }; struct r f(int h) { struct r x = { 1, \"a\" }; "
        "x.s[4] = h * K; return x; }",
        "high h in 0..1",
    ),
    "global": ("static int g = 3; int f(int l) { return g * K > l; }", "high g\nlow l"),
    "constant": ("const int g = 3; int f(int l) { return g * K > l; }", "high g\nlow l"),
    "extern": ("extern int g; int f(int l) { return g * K > l; }", "high g\nlow l"),
    "static in a function": ("int f(void) { static int n; return n * K; }", "high n"),
    "final value": (
        "int g[2]; void f(int h) { g[1] = h; }",
        "high h\ncheck c: noninterference of g[K]",
    ),
    "source": (
        "int age(void); int f(int l) { return age() * K > l; }",
        "source age as h\nhigh h\nlow l",
    ),
    "source of a list": (
        "int next(void) { return 0; } int f(void) { int a = next(), b = next(); return K ? b : a; }",
        "source next as xs\nlow xs: int[2]\nhigh xs[1]",
    ),
    "sink": (
        '#include <stdio.h>\nvoid f(int h) { printf("%d", 1); if (h * K) printf("%s", "a"); }',
        "high h\nsink printf as out\ncheck c: noninterference of out",
    ),
    "sink before an exit": (
        "#include <stdlib.h>\nvoid show(int); void f(int h) { show(h * K); exit(0); }",
        "high h\nsink show as out\ncheck c: noninterference of out",
    ),
    "exit status": (
        "#include <stdlib.h>\nint f(int h, int l) { if (l) exit(h * K); return 0; }",
        SMALL,
    ),
    "assert": ("#include <assert.h>\nint f(int h, int l) { assert(l + h * K); return 0; }", SMALL),
    "strlcpy and strlcat": (
        'int f(int h) { char s[5]; int n = strlcpy(s, "abcdef", 3); n = n * 10 + strlcat(s, "xyz", 5);'
        ' n = n * 10 + strlcat(s, "q", 2); return n == 653 && !strcmp(s, "abxy") ? K * h : !K * h; }',
        "high h",
    ),
    "what is only reported": (
        '#include <errno.h>\n#include <stdio.h>\n#line 7\nint f(int h, int l) { errno = EDOM; putc(h, stderr);'
        ' printf("%*.*f %-*s", h, 2, 1.0, 3, __FUNCTION__); return (l > 5 && unread()) + h * K; }',
        SMALL,
    ),
    "names in the spec": (
        "#define LIMIT (2 * 5)\nenum { ONE = 1 }; int twice(int x) { return 2 * x; }\n"
        "int f(int h, int l) { return l > LIMIT ? h : 0; }",
        "high h\nlow u: int in 0..9\nlet l = twice(u)\nassume l <= LIMIT + 2 * K * ONE",
    ),
    "loop of any length": (
        "unsigned f(int h, int l) { unsigned t = 0; for (int i = 0; i < l; i++) t += i + h * K; return t; }",
        "high h in 0..1\nlow l",
    ),
    "gap": ("int f(int h, int l) { return l + h * (5 + K); }", SMALL + "check c: gap at most 5"),
    "relation": (
        "void f(int h, int l, int *out) { *out = l + h - 2 * K * h; }",
        SMALL + "low out: int[1] in {0}\n"
        "check c: relation first.out[0] <= second.out[0] when first.h < second.h",
    ),
    "parity": (
        "int f(int h, int l) { return (l + h) % (4 - K) == 0; }",
        SMALL + "check c: parity at most 0",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.parametrize(("leak", "verdict"), [("0", "proved"), ("1", "violated")])
def test_inputs_and_outputs(tmp_path, name, leak, verdict):
    result = check(tmp_path, *(text.replace("K", leak) for text in TWINS[name]))
    assert result.verdict == verdict, result.reason


UNDEFINED = {
    "a narrower one": '\nif (!l) printf("%d", sizeof h); return 0;',
    "a format": 'char s[9];\nreturn l ? 0 : sprintf(s, "%u", 1L);',
    "has not been set": "int x; if (l) x = 1;\nreturn x;",
    "not been set": "struct { int a, b; } s, t; s.a = 1; t = s;\nreturn l ? t.a : t.b;",
    "been set": "for (int n = 0; n < 2; n++) { int x; if (n + l == 0 || l) x = 1;\nh = x; } return 0;",
    "ends without a `return`": "if (l) return 1;\n",
    "outlives": "int *p = &h; if (!l) { int x = 1; p = &x; }\nreturn *p * 0;",
    "outlives it": "int *p = local(l);\nreturn *p;",
    "`x` outlives": "int *p = &l; for (int n = 0; n < 2 - l; n++) { int x = 0;\nh = *p; p = &x; } return 0;",
    "order of two effects": "int n = 0, *p = l ? &h : &n;\nreturn 0 * (n++ + *p);",
    "order of two": "int n = 0;\nif (!l) n = n++; return n;",
    "on one object": "g = 0;\nreturn l ? 0 : bump() - bump();",
    "outside its array": "int v[2] = { 0 }, *p = v;\nreturn p[2 - !!l];",
    "is outside": 'char s[4];\nstrcpy(s, l ? "abc" : "abcd"); return 0;',
    "has no end": "char s[2] = { 'a', !l };\nreturn strlen(s);",
    "a constant is": 'char t[] = "a", *s = l ? t : "a";\n*s = 0; return 0;',
    "is written to": "typedef const int k; k x = 1; int *p = l ? &h : (int *)&x;\n*p = 0; return 0;",
    "in `s`": "struct { const int k; int n; } s = { 1 }; int *p = l ? &s.n : (int *)&s.k;\n*p = 0; return 0;",
    "in `t`": "struct { const int k[2]; } t = { 1 };\nif (!l) memset(&t, 0, sizeof t); return 0;",
    "to, in an object": "int *p = l ? (int[]){ 1 } : (int *)(const int[]){ 1 };\n*p = 0; return 0;",
    "not positive": "\nint v[l]; return 0;",
    "`w` outlives": "int *p = &h; if (!l) { int w[l + 1]; *w = 1; p = w; }\nreturn *p * 0;",
    "array, in `w`": "int w[l + 1];\nw[1] = 0; return 0;",
    "divided by zero": "\nreturn div(7, l).rem;",
    "different arrays": "int x, y, *p = l ? &x : &y;\nreturn p < &x;",
    "memory outlives": "int *p = calloc(1, 4); if (!l) free(p);\nreturn *p;",
    "is called": "int (*p)(void) = l ? bump : 0;\nreturn p();",
}  # fmt: skip
HELPERS = """#include <stdio.h>
int g; int bump(void) { return ++g; } int *local(int l) { int x = 0; return l ? &g : &x; }
"""


@pytest.mark.parametrize("what", UNDEFINED)
def test_undefined_behaviour_is_unknown_with_its_line_and_an_input(tmp_path, what):
    program = f"{HELPERS}int f(int h, int l) {{ {UNDEFINED[what]} }}"
    result = check(tmp_path, program)
    assert result.verdict == "unknown"
    assert "p.c:4: undefined behaviour" in result.reason and what in result.reason
    assert "l = 0" in result.reason
    assert check(tmp_path, program, SMALL + "assume l > 0").verdict == "proved"


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("union { int n; float x; } u = { h }; return u.x;", "bytes of `n`"),
        ("union { char c; int n; } u; u.c = h; return u.n;", "bytes of `c`"),
        ("union { int n, m; } u; int *p = &u.n;", "pointer to a member"),
        ('double x; scanf("%f", &x);', "pointer to the `float`"),
        ("long double x = h;", "long double"),
        ("again: if (l--) goto again;", "goto"),
        ("return *(char *)&h;", "converting `int *` to `char *`"),
        ("void *p = &h; return *(float *)p;", "its own type back"),
        ("errno = 1; return errno;", "errno"),
        ("return l && unread(h);", "neither defined nor modelled"),
        ("int v[2][l + 1];", "constant integer"),
        ("int v[l + 1]; return sizeof v;", "variable length"),
        ("return unread(h);", "neither defined nor modelled"),
        ('return printf("%d", h);', "value that this call returns"),
        ('printf("%s", h);', "not given a value of its type"),
        ('asm volatile ("nop");', "cannot be read as C17"),
    ],
)
def test_only_reached_code_is_refused(tmp_path, statement, message):
    program = (
        f"int g(int h, int l) {{\n{statement} return 0; }}\nint f(int h, int l) {{ return K; }}"
    )
    assert check(tmp_path, program.replace("K", "l")).verdict == "proved"
    found = error(tmp_path, program.replace("K", "g(h, l)"))
    assert (found.line, message in found.message) == (2, True), found


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("stop();", "`_Noreturn`, but returns"),
        ('for (int n = 0; n < 2; n++) scanf("%d", &g);', "read more than once"),
        ("end();", "`_Noreturn`, but returns"),
        ("*(int **)&v = 0;", "written to, in `v`"),
        ("*(int *)v = h;", "written to, in `v`"),
        ("struct { int a; } s; if ((void *)&s == (void *)&s.a) g = h;", "a part of it"),
    ],
)
def test_what_is_not_followed_is_unknown(tmp_path, body, reason):
    program = "void end(void) __attribute__((noreturn)); void end(void) { return; }\n"
    program += (
        f"int g; _Noreturn void stop(void) {{}} void f(int h, const int *const v) {{ {body} }}"
    )
    result = check(tmp_path, program, "entry f\nhigh h\nlow v: int[1]\nlow *")
    assert (result.verdict, reason in result.reason) == ("unknown", True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('_Pragma("STDC FP_CONTRACT ON")', "pragma"),
        ("enum __attribute__((packed)) e { A };", "packed"),
        ("enum e { A } __attribute__((__packed__));", "packed"),
        ("enum e : char { A };", "C23"),
        ("[[gnu::cleanup(g)]] int x;", "cleanup"),
        ("struct { char c; int n; } __attribute__((packed)) s; h = sizeof s;", "size of"),
        ("#pragma pack(1)\nstruct { char c; int n; } s; h = sizeof s;", "size of"),
        ("// Why??/", "trigraph"),
        ('char s[] = "??!";', "trigraph"),
        ("#ifdef A\n#elifdef __STDC__\n#endif", "elifdef"),
    ],
)
def test_what_compilers_read_differently_is_refused(tmp_path, line, message):
    assert message in error(tmp_path, f"int f(int h, int l) {{\n{line}\nreturn l; }}").message


def test_a_proof_lists_what_is_stored_but_not_compared(tmp_path):
    program = "int g; int f(int h, int *restrict out) { g = h; putchar(h); return 0; }"
    result = check(tmp_path, program, "high h\nlow out: int[1]\nassume out[0] > 0")
    assert "what a run stores in these counts only after `of`: g" in result.assumptions
    assert "what the program prints counts only after `of printed`" in result.assumptions
    assert "the program keeps what `restrict` promises" in result.assumptions


@pytest.mark.parametrize("body", ["*x->a->out++ = h;", "*x->a->out = h; x->a = 0;"])
def test_an_object_that_its_pointer_has_left_is_not_overlooked(tmp_path, body):
    program = "struct a { int *out; }; struct b { struct a *a; int n; };"
    program += f"int f(int h, struct b *x) {{ {body} return 0; }}"
    spec = "high h\nlow x.a.out: int[2]\nlow *\n"
    result = check(tmp_path, program, spec)
    assert (result.verdict, "moves the pointer" in result.reason) == ("unknown", True)
    assert check(tmp_path, program, spec + "check c: noninterference of x.n").verdict == "proved"


@pytest.mark.parametrize(
    ("call", "text", "reason"),
    [
        ('scanf("%s", s)', "two words", "white space"),
        ('scanf("%s", s)', "", "empty"),
        ("gets(s)", "two\\nlines", "line break"),
    ],
)
def test_a_text_that_is_not_read_whole_is_unknown(tmp_path, call, text, reason):
    program = f"#include <stdio.h>\nint f(void) {{ char s[20]; {call}; return 0; }}"
    result = check(tmp_path, program, f'high s in {{"a", "{text}"}}')
    assert (result.verdict, reason in result.reason) == ("unknown", True)
    assert check(tmp_path, program, 'high s in {"a", "b"}').verdict == "proved"


def test_an_effect_in_the_length_of_a_parameter_is_refused(tmp_path):
    program = "int f(int h, int l, int v[l++]) { return l > 3 ? h : 0; }"
    assert "effect" in error(tmp_path, program, SMALL + "low v: int[1]").message


def test_a_proof_lists_that_the_text_before_an_abort_is_lost(tmp_path):
    program = "#include <assert.h>\nvoid f(int h, int l) { putchar(l ? 65 : h); assert(l); }"
    assumptions = check(tmp_path, program).assumptions
    assert "what a run prints does not count if it then aborts" in assumptions


def test_a_check_of_the_returned_value_lists_the_out_parameters(tmp_path):
    program = "int f(int h, int *out) { *out = h; return 0; }"
    result = check(tmp_path, program, "high h\nlow out: int[1]\ncheck c: gap at most 0")
    assert "what a run stores in these counts only after `of`: out" in result.assumptions


def test_a_union_that_a_let_makes_is_refused(tmp_path):
    program = "typedef union { int n; char c; } u; u make(int n) { return (u){ n }; }\n"
    program += "int f(u x) { return x.n; }"
    assert "union" in error(tmp_path, program, "high h: int in 0..1\nlet x = make(h)").message


def test_a_prototype_counts_only_after_it_is_declared(tmp_path):
    program = "int g(); int f(int h, int l) { return g(l); } int g(double x) { return x; }"
    assert "no prototype" in error(tmp_path, program).message
    assert check(tmp_path, program.replace("g()", "g(double)")).verdict == "proved"


def test_a_pointer_needs_a_length(tmp_path):
    found = error(tmp_path, "int f(int h, double *v) { return *v > 0; }", "high h\nlow *")
    assert found.hint == "Give it in the spec, as in `low v: float[1]`."


def test_a_missing_header_is_refused(tmp_path):
    found = error(tmp_path, '\n#include "rates.h"\nint f(int h, int l) { return l; }')
    assert (found.line, "rates.h" in found.message, "path" in found.hint) == (2, True, True)


def test_several_files_are_linked(tmp_path):
    program = "#include <rates.h>\nstatic int own(void) { return 0; }\n"
    program += "int f(int h, int l) { return rate((struct p){ h }) + own(); }"
    files = {
        "inc__rates_h": "#pragma once\nstruct p { int n; }; int rate(struct p); extern int weight;",
        "lib__rates_c": "#include <rates.h>\nstatic int own(void) { return weight; }\n"
        "int rate(struct p x) { return x.n * own(); }",
        "weights_c": "int weight = 2;",
    }
    spec = SMALL + 'path "inc"\npath "lib"\n'
    result = check(tmp_path, program, spec, **files)
    assert (result.verdict, result.counterexample.outcome1.result in (0, 2)) == ("violated", True)
    assert check(tmp_path, program, spec + "low weight in {0}").verdict == "proved"
    assert "more than once" in error(tmp_path, program, spec, other_c="int weight = 3;").message
    assert (
        "defined as `long`"
        in error(tmp_path, program, spec, weights_c="long weight;", other_c="").message
    )


def test_a_variable_that_a_header_defines_is_one_in_all_files(tmp_path):
    program = '#include "n.h"\nint f(int h, int l) { set(h); return n; }'
    files = {"n_h": "int n; void set(int);", "set_c": '#include "n.h"\nvoid set(int x) { n = x; }'}
    assert check(tmp_path, program, **files).verdict == "violated"
    program = '#include "n.h"\nint f(int h, int l) { return n * h; }'
    assert check(tmp_path, program, set_c='#include "n.h"\nint n = 1;').verdict == "violated"


def test_the_state_and_the_macros_that_a_proof_rests_on_are_listed(tmp_path):
    program = "int mode;\nint f(int h, int l) {\n#ifdef OLD\nreturn h;\n#endif\nreturn mode * h; }"
    result = check(tmp_path, program)
    assert result.verdict == "proved"
    assert [x.rpartition(": ")[2] for x in result.assumptions if ": " in x] == ["mode", "OLD"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1251", "shift_jis"])
def test_usual_encodings_are_read(tmp_path, encoding):
    word = {"cp1251": "возраст", "shift_jis": "年齢"}.get(encoding, "Größe")
    size = len(word.encode("utf-8" if "utf" in encoding else encoding))
    text = f'/* {word} */\r\nint f(int h, int l) {{\r\n  return sizeof "{word}" == {size + 1} ? 1 / l : h;\r\n}}'
    (tmp_path / "p.c").write_bytes(text.encode(encoding))
    assert "p.c:3: undefined" in verdicts.check(tmp_path, "", f'program "p.c"\n{SMALL}').reason


def test_atan2_tells_the_two_zeros_apart(tmp_path):
    program = """#include <math.h>
    double f(long h, double l) {
        double zero = (fabs((double)((h * 7919 + 13) % 100000007 - 5551)) - 0.5) * 0.0;
        return atan2(zero, -l);
    }"""
    result = check(tmp_path, program, "high h in 1..100000000\nlow l in 1..1000")
    assert result.verdict == "violated"

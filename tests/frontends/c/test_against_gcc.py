"""Each feature as a secure and a leaky twin, and random programs. GCC judges runs and verdicts."""

from random import Random

import pytest

from tests.support.gcc import Program, judge, needs_gcc, outcomes
from tests.support.random_c import random_program

pytestmark = needs_gcc

# `K` is `b` in the secure twin and `h` in the leaky one. Before `@` comes the file scope.
FEATURES = {
    "promotions": "unsigned char c = 200 + K; return (c + c) * 2 + (-1 < 1u) + (char)c + (a < 2UL);",
    "literals": r"return K + 010 + 0xFu + '\n' + '\377' + '\x41' + sizeof 2147483648 + 1.e1 + 1ULL;",
    "division": "return (a - K) / 2 * 10 + (a - K) % 3 + 7 / (K - 4) + -7 % (K + 1);",
    "float32": "float x = 16777216; x += K + 1; return x + 0.1f * a + 1.00000005960464478f;",
    "bit-fields": """struct $s { unsigned low : 2; int high : 3; bool on : 1; }; @
        struct $s s = { a + K, a * K, 2 }; s.low++; return s.low - 9 + s.high * 10 + s.on;""",
    "enums": "typedef enum { $A = -1, $B, $C = $B + 5 } $e; @ $e x = K ? $C : $A; return x * $C;",
    "initialisers": """struct $s { int n, v[2]; char t[4]; }; @
        struct $s s[] = { 1, 2, 3, "ab", [2].v[1] = 7, 'x', [3] = { a, { K } } };
        return sizeof s + s[K].v[1] + s[K].t[0] * 10 + s[3].v[0] + s[3].t[3];""",
    "struct copies": """struct $s { int v[2]; }; struct $s $g(struct $s s) { s.v[0]++; return s; } @
        struct $s x = { { K, a } }, y = x; y.v[1] = 9; return $g(x).v[0] * 100 + x.v[0] + x.v[1];""",
    "linked list": """typedef struct $n $n; struct $n { int v; const $n *next; }; @
        $n z = { K, NULL }, y = { a, &z }, x = { 1, a > 0 ? &y : &z }; int t = 0;
        for (const $n *p = &x; p; p = p->next) t = t * 10 + p->v; return t;""",
    "pointer arithmetic": """int v[5] = { 1, 2, 3, 4, 5 }, *p = v + K, **q = &p, t = 0;
        while (*q < v + 5) t += *p++; return t + (p - v) + (p != NULL) + K[v];""",
    "function pointers": """int $u(int x) { return x + 1; } int $d(int x) { return x - 1; }
        static int (*const $t[])(int) = { $u, &$d }; @ return (*$t[K & 1])(a) + $t[0](a);""",
    "recursion": "int $g(int n) { return n < 2 ? n : $g(n - 1) + $g(n - 2); } @ return $g(K + 3);",
    "shadowing": "int $x = 4; @ int t = $x; { int $x = K; { int $x = 9; } t += $x; } return t + $x;",
    "switch": """int t = 0; for (int n = 0; n < 3; n++) { switch (K + n) { int u;
        case 1: t++; default: u = 2; t += u; break; case 3: continue; case 4: t *= 3; } t += 10; }
        return t;""",
    "goto": "int t = 1; for (;;) { if (K) goto out; break; } t = 5; out: return t;",
    "effects in operands": """int $g(int *p) { return ++*p; } @ int v[2] = { K, a }, n = 0, t;
        t = $g(v) + $g(v + 1); v[n++] += t; t = (n++, n) && v[0]--; return v[0] + t + n;""",
    "macros": """#define $CAT(x, y) x ## y
        #define $TEXT(x) #x
        #define $SUM(x, ...) (x + $SECOND(__VA_ARGS__, 0, 0))
        #define $SECOND(x, y, ...) \\
            y
        #if -7 / 2 == -3 && (1 << 40) > 0 && !(-1 < 0u) && defined $CAT && !$NOTHING
        #define $E 5
        #else
        #define $E 6
        #endif
        @ int v1 = K; // A comment goes on \\
        v1 = 0;
        return $CAT(v, 1) * 1E1 + sizeof $TEXT(a  +  b) + $SUM(1, 2, 3) + $E;""",
    "arguments of macros": """int $I(int x) { return 7; }
        #define $I(x) x
        #define $BOTH(g) $I(g)(0) + g(K)
        #define $PASTE(x, y, z) 1-x##y##z
        #define $REST(x, ...) sizeof #x * 10 + sizeof #__VA_ARGS__
        @ return $BOTH($I) + ($PASTE(, , -a)) + ($PASTE(1, , 2)) + ($PASTE(, , ) 1) + $REST(, b);""",
    "the platform": """#if defined __GNUC__ && __linux__ && defined __LINE__ && __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__
        #define $E __builtin_expect(K, 0) + __SIZEOF_LONG__
        #elif 0
        It isn't /* a comment
        #endif
        @ return $E;""",
    "adjacent strings": r"""const char s[] = "\1" "2\x4" "1\\1" "0"; return s[K] + sizeof s * 100;""",
    "classes of characters": """int t = K; for (int n = 8 + a; n < 130; n += 6) t += n * (isblank(n)
        + iscntrl(n) + isgraph(n) + isprint(n) + ispunct(n) + isxdigit(n)); return t;""",
    "old style": """double $g(x, y, n) float y; char x; { return x + y + n; }
        int $e(); int $u(int x) { return $e(x); } int $e(int x) { return x; }
        @ return $g(200 + K, 0.1, a) + $u(a);""",
    "implicit int": """$n = 3; static $m; $g(x, y) register x; { register i = x; const k = 2;
        return i * k + y; } @ return $g(K, a) + $n + $m;""",
    "div": "div_t d = div(a - 7 * K, 3); return d.quot * 10 + d.rem + ldiv(K, -2).rem;",
    "packed structs": """struct __attribute__((packed)) $s { char c; int n; };
        struct $t { struct $u { int m; }; enum { $Z = 4 }; int n; } __attribute__((aligned(16))); @
        struct $s s = { 1, K }; struct $t t = { a }; return s.n + t.n * $Z;""",
    "constant members": """struct $s { const int k; } *p = malloc(sizeof *p); *(int *)&p->k = K;
        int t = p->k; free(p); return t;""",
    "a size": 'char s[24]; sprintf(s, "%zu", (1UL << 32) * a + K); return s[0] + strlen(s);',
    "unions": """union $u { int n; double x; unsigned char c; }; struct $s { union $u u; char t; }; @
        struct $s s = { K - 300, 7 }; union $u w = { .x = 0.1 * a }; int t = s.u.c + w.n % 1000;
        s.u.n += 2; w = s.u; w.c++; t += 10 * (s.u.x = -0.3);
        return t + w.c + s.t + s.u.n + sizeof s;""",
    "hidden tags": """struct $s { int n; }; @ struct $s; struct { struct $s *p; } t;
        struct $s { char c; }; return sizeof *t.p + K;""",
    "zeros of both signs": "return (1 / fmin(0.0, -0.0) < 0) + (1 / fmax(-0.0, 0.0) < 0) * 2 + K;",
    "arrays of variable length": """int t = 0; for (int r = 1; r < 3; r++) { int n = K + r;
        struct { int x, y[2]; } v[n++]; for (int i = 0; i < n - 1; i++) v[i].y[1] = i * a;
        t += v[K].y[1] + n; } return t;""",
    "universal characters": r'return (int)sizeof "\u20b9a" + "\u00e9\u20B9"[K];',
    "spans": 'const char *s = K ? "aab-c" : "-"; return strspn(s, "ab") * 10 + strcspn(s, "c");',
    "ranges of cases": "switch (K + a) { case -9 ... 0: return 1; case 2 ... 3: return 2; } return 3;",
    "unnamed members": """struct { int n : 3, : 5, m : 4; struct { int x; struct { int y; }; }; }
        s = { 1, K, { 2, a } }; s.y++; return s.m * 100 + s.x * 10 + s.y;""",
    "sizes of bit-fields": """struct $s { char c; unsigned x : 20, y : 20; short z : 9; bool w : 1; }; @
        struct $s s; struct { char c : 3, d : 6; long e : 2; } t; struct { bool p : 1, q : 1; char r; } u;
        memset(&s, 0, sizeof s); return K + s.y + sizeof s * 1e4 + sizeof t * 100 + sizeof u;""",
    "limits": "return (INT_MAX - K) / INT16_MAX + UINT8_MAX + FLT_EPSILON + (UINT32_MAX + 1) + K;",
    "rounding": "double x = (a + K) / 2.0; return round(x) + lround(-x) * 10 + rint(x) * 100;",
    "special values": """return isinf(log(K)) + isnan(sqrt(K - 1)) * 10 + (pow(-0.0, -K) < 0) * 100
        + fmax(NAN, K) + fmin(a, NAN) + copysign(1, ceil(-0.5)) + (sinh(-1e3) < 0) + abs(a);""",
    "functions of math.h": """double x = (K + 1) / 8.0; return acos(x) + acosh(x + 1) + asin(x)
        + asinh(x) + atan(x) + atanh(x) + cos(x) + cosh(x) + erf(x) + erfc(x) + exp2(x) + expm1(x)
        + log10(x) + log1p(x) + log2(x) + sin(x) + tan(x) + tanh(x) + atan2(x, a) + M_PI;""",
    "copying strings": """char s[12] = "", t[6]; if (K) strcpy(s, "ab"); strcat(s, a > 0 ? "c" : "de");
        strncat(s, "xyz", K); strncpy(t, s, sizeof t); return strlen(s) * 1000 + t[2] + t[5];""",
    "comparing strings": """const char *w[] = { "ab", "abc", "b", "AB" }, *s = w[K];
        return (strcmp(s, "abc") < 0) + !strncmp(s, "ax", b) * 2 + !strcasecmp(s, "Ab") * 4
        + (memcmp(s, "aa", 2) > 0) * 8 + strnlen(s, 2) * 16;""",
    "searching strings": """const char *s = K ? "a-b-c" : "b", *p = strchr(s, '-');
        return (p ? p - s + strrchr(s, '-')[1] : 0) + (strstr(s, "b-") != NULL) * 1000;""",
    "snprintf": """char s[16]; int n = snprintf(s, 9 + K, "%s:%3d|%-3c%.1f%%", K ? "x" : "", a, 'q', K / 4.0);
        return n * 1000 + strlen(s) * 100000 + s[3] + s[7];""",
    "ctype and atoi": """char s[] = { ' ', '-', '1' + K, '0', 'x', 0 };
        return atoi(s) + toupper(s[4]) + !isdigit(s[K]) + !!isspace(s[K]) + tolower('A' + K);""",
    "allocation": """int *v = calloc(K + 1, sizeof *v), m[2][2]; char g[2][2], *s = (char *)malloc(2);
        memset(m, -1, sizeof m); memset(g, 'a' + K, sizeof g); v[K] = a; *s = g[1][1];
        int t = v[0] + m[1][1] + *s; free(v); free(s); free(NULL); return t + cbrt(a);""",
    "void pointers": """int $g(const void *p) { return *(const int *)p; } @ char s[] = { -1 - K, 0 };
        unsigned char *u = (unsigned char *)s; u[1] = 200; return $g(&a) + *u + s[1];""",
    "bytes": """struct { int n; double x; } s = { 1, 2 }, t; int v[4] = { 1, 2, 3, 4 };
        memcpy(&t, &s, sizeof s); memset(&s, 0, sizeof s); memmove(v + 1, v, K * sizeof(int));
        return t.x + s.x + v[1] * 10 + v[2] * 100;""",
}  # fmt: skip
UNDEFINED = {
    "sum": "return V(INT_MAX - 2) + a;",
    "negation": "int x = INT_MIN + b; return -x;",
    "quotient": "int x = INT_MIN; return x % (a | 1);",
    "zero": "return 1 / a;",
    "index": "int v[3] = { 0 }; return v[b];",
    "inner index": "int v[2][2] = { 0 }; return v[0][b];",
    "wide shift": "return 1u << (30 + b);",
    "negative shift": "return a << 1;",
    "conversion": "return (unsigned char)(a * 100.0);",
    "null": "int *p = b ? &a : NULL; return *p;",
}


def _program(text, secret):
    outside, _, body = text.rpartition("@")
    return Program(f"{outside}\ndouble $f(int h, int a, int b) {{\n{body}\n}}".replace("K", secret))


CASES = {
    **{(name, "proved"): _program(text, "b") for name, text in FEATURES.items()},
    **{(name, "violated"): _program(text, "h") for name, text in FEATURES.items()},
    **{(name, "unknown"): _program(text, "b") for name, text in UNDEFINED.items()},
}


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    return dict(zip(CASES, outcomes(tmp_path_factory.mktemp("gcc"), CASES.values()), strict=True))


@pytest.mark.parametrize(("name", "verdict"), CASES)
def test_a_feature_means_what_it_does_in_gcc(tmp_path, real, name, verdict):
    assert judge(tmp_path, CASES[name, verdict], real[name, verdict]) == verdict


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 200), marks=pytest.mark.long)])
def test_random_programs_agree_with_gcc(tmp_path, seeds):
    programs = [random_program(Random(seed)) for seed in seeds]
    pairs = zip(programs, outcomes(tmp_path, programs), strict=True)
    assert {judge(tmp_path, *pair) for pair in pairs} >= {"proved", "violated"}

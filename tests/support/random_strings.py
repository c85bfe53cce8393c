"""Seeded strings, patterns and string expressions, rich in what Python treats specially."""

import re

ALPHABETS = ["01", "019 -+_", "abAB", "ab1 -\n", "aB1 -_.\n\x1c", "a1A ²٣éßİΣ\xa0\U0001d7d9\ud800"]
LETTERS = ["a", "b", "1", "-", " ", ".", r"\d", r"\D", r"\w", r"\W", r"\s", r"\S", r"\n", "é"]
LETTERS += ["[a-c]", "[^a]", r"[^\d_]", "[A-Z0-9]", r"[\s-]"]
ANCHORS = ["^", "$", r"\A", r"\Z", r"\b", r"\B", "(?=a)", r"(?!\d)", "(?<=a)", "a++"]
REPEATS = ["", "", "", "?", "*", "+", "??", "*?", "+?", "{2}", "{1,3}", "{0,2}?", "{2,}"]
FLAGS = ["", "", "", "(?i)", "(?m)", "(?s)", "(?a)", "(?ai)"]

OF_STRINGS = """
    S.upper() | S.lower() | S.title() | S.capitalize() | S.swapcase() | S.casefold() | S.strip()
    S.lstrip("0a") | S.rstrip() | S.strip("- ") | S.replace("-", "") | S.replace("a", "b")
    S.replace("ab", "-") | S.zfill(N) | S.ljust(N) | S.rjust(N, "*") | S.center(N) | (S + S)
    S[N:] | S[:N] | S[N:N] | S[::-1] | S[N::2] | S[N:N:-2] | S[N] | S[I] | S[I:] | S[:I] | S[I:I]
    S.removeprefix(S) | S.removesuffix(S) | S.partition(S)[0] | S.rpartition("-")[2]
    S.partition("-")[2] | S.split("-")[N] | S.split()[N] | S.split(" ", maxsplit=1)[-1]
    S.split(None, 1)[-1] | S.rsplit("a", 1)[0] | (S if B else S) | str(k) | f"{k:04d}"
    re.sub(r"\\D", "", S) | re.sub(r"[\\s-]+", "", S) | re.sub("a", "bb", S) | chr(ord(S[0]) + 1)
    re.match(P, S).group() | (re.search(P, S)[N] or "") | re.fullmatch(P, S).groups("")[0]
"""
OF_INTS = """
    len(S) | int(S) | int(S[:2]) | ord(S[-1]) | ord(S) | S.find(S) | S.rfind(S) | S.index("a")
    S.rindex(S) | S.count("1") | S.count(S) | len(S.split("-")) | re.search(P, S).end() | k
    sum(int(c) for c in S[:3]) | len(S.split()) | len(re.findall(r"\\d+", S))
"""
OF_BOOLS = """
    (S == S) | (S < S) | (S >= S) | (S in S) | S.startswith(S) | S.endswith(S) | bool(S)
    S.startswith(("a", "1-")) | S.endswith("a", 1) | S.isdigit() | S.isdecimal() | S.isnumeric()
    S.isalpha() | S.isalnum() | S.isspace() | S.isascii() | S.isupper() | S.islower() | (I < I)
    bool(re.match(P, S)) | (re.search(P, S) is None) | bool(re.fullmatch(P, S))
"""


def _forms(table):
    return [
        form.strip() for line in table.splitlines() for form in line.split(" | ") if form.strip()
    ]


FORMS = {"S": _forms(OF_STRINGS), "I": _forms(OF_INTS), "B": _forms(OF_BOOLS)}


def string(random, longest=6):
    return "".join(random.choices(random.choice(ALPHABETS), k=random.randint(0, longest)))


def _sequence(random, depth):
    parts = []
    for _ in range(random.randint(1, 3)):
        roll = random.random()
        if roll < 0.15:
            parts.append(random.choice(ANCHORS))
            continue
        atom = random.choice(LETTERS)
        if roll < 0.5 and depth:
            options = (_sequence(random, depth - 1) for _ in range(random.randint(1, 2)))
            atom = f"{random.choice(['(', '(', '(?:', '(?i:'])}{'|'.join(options)})"
        parts.append(atom + random.choice(REPEATS))
    return "".join(parts)


def pattern(random):
    return random.choice(FLAGS) + _sequence(random, 2)


def expression(random, kind, depth):
    """An expression over the strings `s` and `u` and the int `k`."""
    if kind == "N":
        return str(random.randint(-3, 4))
    if kind == "P":
        return repr(pattern(random))
    if depth == 0:
        leaves = {"S": ["s", "s", "s", "u", "s[:4]", repr(string(random, 2))], "I": ["k"]}
        return random.choice(leaves.get(kind, ["(k > 0)"]))
    form = random.choice(FORMS[kind])
    return re.sub(
        r"(?<![\\\w])[SIBNP]\b", lambda hole: expression(random, hole[0], depth - 1), form
    )

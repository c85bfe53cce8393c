"""Programs that read data files. CPython runs each on the same files, and judges every run."""

import hashlib
import os
import sys
from random import Random
from textwrap import indent

import pytest

from tests.support.comparison import compare
from tests.support.verdicts import check, errors
from verifier import limits

SMALL = "high h: int in 0..2\nlow l: int in 0..2\n"
HEAD = (
    "import csv, glob, io, json, os, pkgutil, tomllib\n"
    "from decimal import Decimal\nfrom importlib import resources\nfrom pathlib import Path\n"
    "HERE = Path(__file__).resolve().parent\n"
)
FILES = {
    "rates.json": '{"same": [3, 3, 3], "other": [3, 3, 4.50], "more": {"a": null}}',
    "rates.toml": "same = [3, 3, 3]\nother = [3, 3, 4.5]\n",
    "rates.csv": 'n,same,other\r\n0,3,3\r\n\r\n1,3,"3"\r\n2,3,"4\r\n5"\r\n',
    "short.csv": "a;b\n1\n1;2;3\n",
    "band_0.txt": "x\n",
    "band_1.txt": "x\n",
    "broken.json": "{",
    "tables/__init__.py": "",
    "tables/same.txt": "3 3 3",
    "tables/other.txt": "3 3 \u00e9",
}
COLUMNS = ("same", "other")
TWINS = {
    "json": ("with open('rates.json') as file:\n    return json.load(file)['$'][h]", COLUMNS),
    "exact numbers": (
        "return json.loads((HERE / 'rates.json').read_text(), parse_float=Decimal)['$'][h]",
        COLUMNS,
    ),
    "toml": (
        "with open(os.path.join(os.path.dirname(__file__), 'rates.toml'), 'rb') as file:\n"
        "    return tomllib.load(file)['$'][h]",
        COLUMNS,
    ),
    "dict reader": (
        "with HERE.joinpath('rates.csv').open(newline='') as file:\n"
        "    for row in csv.DictReader(file):\n"
        "        if int(row['n']) == h:\n            break\nreturn row['$'], file.closed",
        COLUMNS,
    ),
    "ragged rows": (
        "rows = csv.DictReader(open('short.csv'), delimiter=';', restval=$)\n"
        "return (l and rows.fieldnames), list(rows)",
        ("l", "h"),
    ),
    "a reader that is taken up again": (
        "rows = csv.reader(open('rates.csv'))\nfor _ in range($):\n    next(rows)\n"
        "return list(rows), next(rows, None)",
        ("l", "h"),
    ),
    "a generator over a file": (
        "def lines():\n    with open('rates.csv') as file:\n        for line in file:\n"
        "            yield line\nreturn list(lines())[$]",
        ("l", "h"),
    ),
    "a chosen path": ("return open(f'band_{$}.txt').readlines()", ("h % 2", "h")),
    "errors": (
        "try:\n    return json.load(open(['tables', 'broken.json', 'none/x'][$]))\n"
        "except json.JSONDecodeError:\n    return 0",
        ("l", "h"),
    ),
    "a closed file": (
        "file = open('band_0.txt')\nif $:\n    file.close()\nreturn file.read()",
        ("l", "h"),
    ),
    "probing": ("return (HERE / f'band_{$}.txt').exists(), os.path.isdir('x')", ("l", "h")),
    "listing": (
        "found = sorted(path.stem for path in HERE.glob('band_*'))\n"
        "return found[:$], sorted(glob.glob('*.csv')), 'same.txt' in os.listdir('tables')",
        ("l", "h"),
    ),
    "resources": (
        "return (resources.files('tables') / '$.txt').read_text('utf-8').split()[h]",
        COLUMNS,
    ),
    "lent resources": (
        "with resources.path('tables', '$.txt') as path, open(path, encoding='utf-8') as file:\n"
        "    return file.readline().split()[h]",
        COLUMNS,
    ),
    "package data": ("return pkgutil.get_data('tables', '$.txt').decode().split()[h]", COLUMNS),
    "dumps": (
        "return json.dumps({'b': [l / 2, l > 1, None if l else 'é'], 'a': ($,)}, sort_keys=True)",
        ("l", "h"),
    ),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("tables", None)


def program(body):
    return f"{HEAD}def f(h, l):\n{indent(body, '    ')}\n"


@pytest.mark.parametrize(("body", "fillings"), TWINS.values(), ids=TWINS)
@pytest.mark.parametrize(("twin", "verdict"), [(0, "proved"), (1, "violated")])
def test_twins(folder, body, fillings, twin, verdict):
    found = compare(folder, program(body.replace("$", fillings[twin])), SMALL)
    assert found.verdict == verdict, found.reason


def random_read(random):
    text = "".join(random.choices(["a", "1", ",", ",", '"', "\n", "\r\n", "\r", " "], k=14))
    path = "/".join(random.choices(["", ".", "..", "a", "b.c", "d.e.f"], k=3))
    source = random.choice(
        ["open('random.txt')", "open('random.txt', newline='')", f"io.StringIO({text!r})"]
    )
    return text, random.choice(
        [
            f"list(csv.reader({source}, strict=l == 3))",
            f"list(csv.DictReader({source}))",
            f"[[x.readline(), x.read(2), list(x)] for x in [{source}]]",
            f"json.loads({text[:3]!r})",
            f"str(Path({path!r}).with_suffix('.x').parents[l]), Path({path!r}).parts",
            f"os.path.splitext(os.path.normpath({path!r})), Path({path!r}).relative_to('a').name",
        ]
    )


@pytest.mark.parametrize("seed", range(30))
def test_generated_texts_and_paths_are_read_as_by_cpython(folder, seed):
    text, expression = random_read(Random(seed))
    (folder / "random.txt").write_bytes(text.encode())
    source = program(f"return {expression}")
    assert compare(folder, source, SMALL).verdict in ("proved", "vacuous")


def test_the_report_hashes_what_was_read_and_says_what_it_assumes(folder):
    source = program("return open('band_0.txt').read(), os.path.exists('override.txt')")
    result = check(folder, source, SMALL)
    digests = {file.path: file.sha256 for file in result.target.sources}
    assert digests["band_0.txt"] == hashlib.sha256(b"x\n").hexdigest()
    for part in ("data in band_0.txt", "exist at override.txt", "the folder in which"):
        assert any(part in assumption for assumption in result.assumptions)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("open('band_0.txt', 'w')", "only be opened for reading"),
        ("Path('band_0.txt').write_text('')", "`write_text`"),
        ("open('pipe').read()", "only regular files"),
        ("open('rates.json').read()", "larger than the limit"),
        ("open(f'band_{l}.txt')", "too many values"),
        ("open('tables/other.txt', encoding='ascii')", "not valid ascii"),
    ],
)
def test_what_is_not_a_plain_read_is_refused(folder, monkeypatch, body, message):
    os.mkfifo(folder / "pipe")
    (folder / "rates.json").write_text(" " * 50_001)
    monkeypatch.setattr(limits, "FILE_BYTES", 50_000)
    assert message in errors(folder, program(body))[0].message
    assert (folder / "band_0.txt").read_text() == "x\n"


def test_a_file_that_skipped_code_may_have_moved_is_not_read(folder):
    source = "import unread\nFILE = open('rates.csv')\nunread.skip(FILE)\n"
    assert errors(folder, f"{source}def f(h, l):\n    return FILE.readline()\n")[0].line == 3


@pytest.mark.parametrize(("key", "verdict"), [("l", "proved"), ("h", "violated")])
def test_additions_that_wait_are_undone_and_merged_like_any_write(folder, key, verdict):
    body = (
        "table, rows = {0: 0}, [0]\n"
        "for n in range(40):\n"
        "    try:\n        rows.append(n)\n        table[n % 7] = n // (l - n)\n"
        "        rows.append(-n)\n        table[n] = len(table)\n"
        "    except ZeroDivisionError:\n        table['zero'] = n\n"
        f"    if n == 30 + {key}:\n        break\n"
        "return rows, table, table.get(l)"
    )
    assert compare(folder, program(body), SMALL).verdict == verdict


@pytest.mark.long
def test_a_table_of_many_rows_is_loaded_and_looked_up(folder):
    (folder / "long.csv").write_text("".join(f"A{n},{n % 13}\n" for n in range(100_000)))
    source = (
        "import csv\nRATES, ROWS = {}, []\n"
        "for code, rate in csv.reader(open('long.csv')):\n"
        + "    ROWS.append(code)\n    RATES[code] = int(rate)\n"
        + "    pass\n" * 8
        + "def f(h, l):\n    return RATES[h] + l\n"
    )
    result = check(folder, source, 'high h in {"A0", "A13", "A99999"}\nlow l: int\n')
    assert result.counterexample.g2 == {"h": "A99999"}

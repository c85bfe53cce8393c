"""`json`, `csv` and `tomllib`. The real parsers do the work, on known text."""

import csv
import json
import re
import sys
import tomllib
from collections import OrderedDict
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import partial

from verifier import terms as t
from verifier.stdlib import dates  # noqa: F401  (It registers the models of TOML's dates.)
from verifier.stdlib.conversions import as_plain_float
from verifier.stdlib.native import State, attempted, each_case, on_known, require_plain
from verifier.stdlib.registry import Library
from verifier.stdlib.streams import (
    Resumable,
    Stream,
    at_position,
    push_until,
    read_all,
    require_stream,
)
from verifier.symex.core.entries import EMPTY, Entry
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, options_of, without
from verifier.symex.core.protocol import References, Visitor, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Builtin,
    External,
    List,
    NoneType,
    Table,
    Union,
    Value,
    term_of,
    type_name,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, relations, sequences, tables, text
from verifier.syntax import Span
from verifier.terms import TRUE, Opaque, Term

JSON = Library({"JSONDecodeError": exception_class(json.JSONDecodeError)})
TOMLLIB = Library({"TOMLDecodeError": exception_class(tomllib.TOMLDecodeError)})
CSV = Library({"Error": exception_class(csv.Error)})
CSV.update((f"QUOTE_{n}", getattr(csv, f"QUOTE_{n}")) for n in ("ALL", "MINIMAL", "NONE"))
CSV["QUOTE_NONNUMERIC"] = csv.QUOTE_NONNUMERIC
_NUMBER_PARSERS = (Decimal, Fraction, float, int, str)
_JSON_SCALARS = (NoneType, bool, int, float, str)


def _declare_parser(library: Library, parse: Callable[..., Value], hooks: tuple[str, ...]) -> None:
    @library.function("loads")
    def loads(m: Machine, document: Value, /, **options: Value) -> Value:
        for name, hook in options.items():
            allowed = (dict, OrderedDict) if name == "object_pairs_hook" else _NUMBER_PARSERS
            if name not in hooks or type(hook) is not Builtin or hook.type not in allowed:
                raise Refusal(f"this use of the option `{name}` is not supported")
        parsers = {name: hook.type for name, hook in options.items()}
        return on_known(partial(parse, **parsers), "loads")(m, document)

    @library.function("load")
    def load(m: Machine, file: Value, /, **options: Value) -> Value:
        document = m.split(file, lambda one: read_all(m, require_stream(one)))
        if library is TOMLLIB:
            document = on_known(bytes.decode, "load")(m, document)
        return loads(m, document, **options)


_declare_parser(JSON, json.loads, ("parse_float", "parse_int", "object_pairs_hook"))
_declare_parser(TOMLLIB, tomllib.loads, ("parse_float",))


@JSON.function("dumps")
def _dumps(m: Machine, obj: Value, **options: Value) -> Value:
    """Lays the document out with a mark for each scalar, and then puts their texts in."""
    if not options.keys() <= {"ensure_ascii", "indent", "separators", "sort_keys"}:
        raise Refusal("`dumps` is not supported with these options")
    known = {name: require_plain(value, "`dumps`") for name, value in options.items()}
    escapes = bool(known.get("ensure_ascii", True))
    texts: list[Value] = []

    def marked(value: Value) -> Value:
        m.tick()
        value = fold(value, as_plain_float)
        if all(type_of(unwrap(option)) in _JSON_SCALARS for option in options_of(value)):
            texts.append(fold(value, lambda one: _json_text(m, unwrap(one), escapes)))
            return f"\0{len(texts) - 1}"
        items = m.read(value) if type(value) in (List, Table) else value
        if isinstance(items, tuple):
            return [marked(item) for item in items]
        if type_of(value) is dict and all(_is_fixed(entry) for entry in items.items):
            return {entry.key: marked(entry.value) for entry in items.items}
        raise Refusal(f"`dumps` is not supported with this {type_name(value)}")

    try:
        layout = marked(obj)
    except RecursionError:
        raise Refusal("this value holds itself") from None
    pieces = re.split(r'"\\u0000(\d+)"', attempted(m, partial(json.dumps, layout, **known)))
    return text.join([texts[int(x)] if n % 2 else x for n, x in enumerate(pieces)])


def _is_fixed(entry: Entry) -> bool:
    return entry.present is TRUE and type(entry.key) in (int, str) and "\0" not in str(entry.key)


def _json_text(m: Machine, scalar: Value, escapes: bool) -> Value:
    if scalar is None:
        return "null"
    if type_of(scalar) is int:
        return text.convert(m, scalar)
    if type_of(scalar) is float:  # The two zeros are equal, so their text needs the sign too.
        spell = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}
        respelled = Opaque("json of float", t.STR, lambda digits: spell.get(digits, digits))
        return value_of(respelled(term_of(text.convert(m, scalar))))
    encode = partial(json.dumps, ensure_ascii=escapes)
    return value_of(Opaque(f"json {escapes}", t.STR, encode)(term_of(scalar)))


class Rows:
    """A `csv.reader`, or with `names` a `csv.DictReader`."""

    def __init__(self, lines: Value, dialect: Value, names: State | None = None) -> None:
        self.lines, self.dialect, self.names = lines, dialect, names
        self.rest_key: Value = None
        self.rest_value: Value = None
        self.shape = EMPTY
        """The latest row, whose index of keys the next can share."""


@CSV.function("reader")
def _reader(m: Machine, lines: Value, /, *dialect: Value, **options: Value) -> Value:
    source = lines if type(lines) is Stream else iteration.iterator_of(m, lines)
    iteration.opened(m, source)
    make = on_known(lambda *a, **k: Rows(source, csv.reader((), *a, **k).dialect), "reader")
    rows = make(m, *dialect, **options)
    if type(rows) is not Rows:
        raise Refusal("the format of a CSV file must not depend on the inputs")
    return rows


@CSV.function("DictReader")
def _dict_reader(
    m: Machine,
    f: Value,
    fieldnames: Value = None,
    restkey: Value = None,
    restval: Value = None,
    **options: Value,
) -> Value:
    rows = _reader(m, f, **options)
    if fieldnames is not None and not sequences.is_sequence(fieldnames):
        raise Refusal("`fieldnames` must be a list or tuple")
    rows.names, rows.rest_key, rows.rest_value = State(fieldnames, m.now), restkey, restval
    return rows


@CSV.function("field_size_limit")
def _field_size_limit(m: Machine, limit: Value, /) -> Value:
    if type(limit) is not int or not csv.field_size_limit() <= limit <= sys.maxsize:
        raise Refusal("the limit on the size of a field can only be raised")
    return External("the earlier limit of `csv`")


def _next_fields(dialect: Value, lines: Iterable[str]) -> tuple[Value, ...] | None:
    try:
        fields = next(csv.reader(lines, dialect), None)
    except csv.Error as error:
        if "field limit" in str(error):
            raise Refusal("a field is longer than the default limit of `csv`") from None
        raise
    return None if fields is None else tuple(fields)


def _push_fields(m: Machine, rows: Rows, visit: Visitor) -> None:
    def take(done: int) -> Value:
        fields = at_position(m, rows.lines, partial(_next_fields, rows.dialect))
        if type(fields) is not tuple:
            m.leave_if(relations.identical(m, fields, None), done)
        return without(fields, None) if type(fields) is Union else fields

    def parse(line: Value) -> Value:
        lines = iter((require_plain(line, "`reader`"), ""))
        fields = attempted(m, _next_fields, rows.dialect, lines)
        if next(lines, None) is None:
            raise Refusal("a field of several lines is supported only in a file or `StringIO`")
        return fields

    if type(rows.lines) is Stream:
        push_until(m, take, visit)
    else:
        iteration.iterate(m, rows.lines, lambda x: visit(each_case(m, (x,), parse, "this line")))


def _as_dict(m: Machine, rows: Rows, names: tuple[Value, ...], fields: tuple[Value, ...]) -> Table:
    if len(names) == len(fields) and names == tuple([entry.key for entry in rows.shape.items]):
        entries = [Entry(name, TRUE, field) for name, field in zip(names, fields, strict=True)]
        return m.new_table(dict, rows.shape.updated(entries))
    pairs = list(zip(names, fields, strict=False))
    pairs += [(name, rows.rest_value) for name in names[len(fields) :]]
    if len(fields) > len(names):
        pairs.append((rows.rest_key, m.new_list(fields[len(names) :])))
    table = tables.from_pairs(m, dict, pairs)
    if all(type(entry.key) is str for entry in table.value.items):
        rows.shape = table.value
    return table


@models(Rows)
class RowsModel(Resumable):
    def name(self, value: Rows) -> str:
        return "CSV reader"

    def references(self, value: Rows, depth: float) -> References:
        held = (value.lines, value.names, value.names and value.names.value, value.rest_value)
        return [(part, 0) for part in held]

    def push(self, m: Machine, value: Rows, visit: Visitor, span: Span) -> None:
        header = value.names

        def as_row(names: Value, fields: Value) -> None:
            assert header is not None
            if type(fields) is not tuple or not (names is None or sequences.is_sequence(names)):
                m.split_pair(names, fields, as_row)
            elif names is None:
                m.write(header, m.new_list(fields))
            elif fields:
                known = sequences.contents(m, names)
                visit(m.split(known, lambda keys: _as_dict(m, value, keys, fields)))

        if header is None:
            _push_fields(m, value, lambda fields: visit(m.split(fields, m.new_list)))
        else:
            _push_fields(m, value, lambda fields: as_row(m.read(header), fields))

    def attribute(self, m: Machine, value: Rows, name: str) -> Value:
        header = value.names
        if name != "fieldnames" or header is None:
            return super().attribute(m, value, name)

        def first(done: int) -> Value:
            _push_fields(m, value, lambda x: m.leave_if(TRUE, done, m.split(x, m.new_list)))

        missing: Term = relations.identical(m, m.read(header), None)
        m.branch(missing, lambda: m.write(header, m.catch(first)))
        return m.read(header)

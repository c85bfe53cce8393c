"""Builds the program of a model: one function from its features to its named outputs."""

import json
import keyword
import math
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from verifier import ir, limits
from verifier.ir.native import Native, Range
from verifier.models.columns import Column, Columns
from verifier.models.links import Argmax, Share, Softmax
from verifier.models.model import Feature, Model, NotUnderstood
from verifier.syntax import SourceFile, Span

# No feature goes by a name with angle brackets, so these clash with nothing.
_ENTRY, _ISINSTANCE, _STR = "<model>", "<isinstance>", "<str>"
_RESERVED = ("input", "result", "first", "second")
_EXACT_INTEGER_BITS = 54


class _ColumnValue(Native):
    def __init__(self, name: str, column: Column) -> None:
        self.name, self._columns = name, Columns([column])
        self.strings = [self._columns.strings(column.input)]

    def __call__(self, *values: Any) -> float:
        return float(self._columns.row(values)[0])

    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        return -math.inf, math.inf, True


def program_of(model: Model, source: SourceFile) -> ir.Program:
    if len(model.features) > limits.INPUTS:
        raise NotUnderstood(f"more than {limits.INPUTS:,} features")
    span = Span(source, 0, 0, 0, 0)
    names = ("label", "probability", "margin") if model.classes else ("value",)
    fields = tuple(_fields(model.features, (*names, *_RESERVED)))
    builder = _Builder(model, span)
    parameters = tuple(ir.Parameter(span, field.name, "keyword") for field in fields)
    function = ir.Function(span, _ENTRY, parameters, tuple(builder.body(fields)))
    statements = (
        builder.assign(_ISINSTANCE, builder.name("isinstance")),
        builder.assign(_STR, builder.name("str")),
        ir.Define(span, function),
    )
    interface = ir.Interface(_ENTRY, fields, names, model.assumptions, model)
    return ir.Program(ir.Module(source, tuple(map(ir.TopLevel, statements))), interface)


def _fields(features: Sequence[Feature], taken: Sequence[str]) -> Iterator[ir.Field]:
    """A feature goes by its own name if a spec can write that, and otherwise by its place."""
    if len({(f.name, f.place) for f in features if f.name}) < sum(bool(f.name) for f in features):
        raise ValueError("two features have one name")
    for number, (name, type_, index, labels, known) in enumerate(features):
        paths: list[tuple[str, str | int]] = [("input", number)]
        is_plain = name and name.isidentifier() and not keyword.iskeyword(name)
        is_plain = is_plain and name not in taken and unicodedata.is_normalized("NFKC", name or "")
        if name and index is None:
            paths.insert(0, ("input", name))
        elif name and index is not None and is_plain:
            paths.insert(0, (name, index))
        spelling = f"{paths[0][0]}[{json.dumps(paths[0][1], ensure_ascii=False)}]"
        bits = _EXACT_INTEGER_BITS if type_ == "int" else None
        own = name if name and is_plain and index is None else spelling
        yield ir.Field(own, type_, bits, tuple(paths), labels, known)


class _Builder:
    def __init__(self, model: Model, span: Span) -> None:
        self._model, self._span = model, span

    def name(self, name: str) -> ir.Expression:
        return ir.Name(self._span, name)

    def assign(self, name: str, value: ir.Expression) -> ir.Statement:
        return ir.Assign(self._span, (self.name(name),), value)

    def _constant(self, value: object) -> ir.Expression:
        return ir.Constant(self._span, value)

    def _apply(self, function: Native, arguments: Sequence[ir.Expression]) -> ir.Expression:
        return ir.Apply(self._span, function, tuple(arguments))

    def _compare(self, a: ir.Expression, operator: ir.CompareOp, b: object) -> ir.Expression:
        return ir.Compare(self._span, a, ((operator, self._constant(b)),))

    def _is_string(self, value: ir.Expression) -> ir.Expression:
        return ir.Call(self._span, self.name(_ISINSTANCE), (value, self.name(_STR)))

    def _require(self, test: ir.Expression, error: str) -> ir.Statement:
        arguments = test, self._constant(error), self._constant(None)
        return ir.Evaluate(self._span, ir.Primitive(self._span, "require", arguments))

    def body(self, fields: Sequence[ir.Field]) -> Iterator[ir.Statement]:
        model, span = self._model, self._span
        inputs = [self._converted(field) for field in fields]
        for field in fields:
            if field.type == "str":
                yield self._require(self._is_string(self.name(field.name)), "TypeError")
        for value in (inputs[n] for n in model.never_missing):
            yield self._require(ir.Compare(span, value, (("==", value),)), "RuntimeError")
        for number, (column, allowed) in enumerate(model.required):
            value = inputs[column.input]
            if column.steps:
                value = self._apply(_ColumnValue(f"the model's column {number}", column), [value])
            options = ir.Display(span, "tuple", tuple(map(self._constant, allowed)))
            yield self._require(ir.Compare(span, value, (("in", options),)), "RuntimeError")
        for k, score in enumerate(model.scores):
            yield self.assign(
                f"<{k}>", self._apply(score, [inputs[n] for n in score.columns.inputs])
            )
        outputs = self._outputs([self.name(f"<{k}>") for k in range(len(model.scores))])
        items = tuple((self._constant(name), value) for name, value in outputs.items())
        yield ir.Return(span, ir.DictDisplay(span, items))

    def _converted(self, field: ir.Field) -> ir.Expression:
        """The feature as the model takes it. A label becomes its code, and None becomes NaN."""
        span, given, nan = self._span, self.name(field.name), self._constant(math.nan)
        if field.type == "str":
            return given
        number: ir.Expression = ir.Primitive(span, "nearest", (given,))
        if field.labels:
            code = nan
            for place, label in enumerate(field.labels):
                is_it = self._compare(given, "==", label)
                code = ir.Conditional(span, is_it, self._constant(float(place)), code)
            number = ir.Conditional(span, self._is_string(given), code, number)
        return ir.Conditional(span, self._compare(given, "is", None), nan, number)

    def _outputs(self, scores: list[ir.Expression]) -> dict[str, ir.Expression]:
        model, span = self._model, self._span
        linked = [
            self._apply(link, scores if isinstance(link, Softmax) else [scores[k]])
            for k, link in enumerate(model.links)
        ] or scores
        if model.normalised:
            shares = (Share(f"the model's share {k}", model.library, k) for k in range(len(scores)))
            linked = [self._apply(share, linked) for share in shares]
        if not model.classes:
            return {"value": linked[0]}
        classes = [self._constant(each) for each in model.classes]
        if len(scores) == 1:
            is_second = self._compare(scores[0], ">", model.threshold)
            label: ir.Expression = ir.Conditional(span, is_second, classes[1], classes[0])
            return {"label": label, "probability": linked[0], "margin": scores[0]}
        best = self._apply(Argmax(), linked if model.label_by_probability else scores)
        label = ir.Subscript(span, ir.Display(span, "tuple", tuple(classes)), best)
        if len(scores) == 2:
            return {"label": label, "probability": linked[1], "margin": scores[1]}
        return {
            "label": label,
            "probability": ir.Display(span, "list", tuple(linked)),
            "margin": ir.Display(span, "list", tuple(scores)),
        }

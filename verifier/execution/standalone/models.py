"""Has a model file's own library predict for the two people of a pair."""

from __future__ import annotations

import codecs
import gzip
import importlib
import json
import math
from pathlib import Path
from typing import Any, Mapping, Sequence

from verifier.execution.standalone.building import WHOLE, tree_of
from verifier.execution.standalone.comparing import Run, Subject
from verifier.execution.standalone.expressions import evaluate

_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


class TrainedModel(Subject):
    """`features` gives each feature's names, its own first. `labels` are those of categories."""

    def __init__(
        self,
        file: Path,
        library: str,
        features: Sequence[Sequence[str]],
        classes: int = 0,
        labels: Mapping[str, Sequence[str]] | None = None,
        of: Sequence[str] = (),
    ) -> None:
        super().__init__(of)
        stored = file.read_bytes()
        self.content = gzip.decompress(stored) if stored[:2] == b"\x1f\x8b" else stored
        if self.content.startswith(_BYTE_ORDER_MARKS):
            self.content = self.content.decode(json.detect_encoding(self.content)).encode()
        self.library, self.features, self.classes = library, features, classes
        self.labels, self.numpy = labels or {}, importlib.import_module("numpy")

    def run(
        self,
        inputs: Mapping[str, Any],
        factual: Mapping[str, Any] | None = None,
        fresh: bool = False,
    ) -> Run:
        """The inputs include the value of each `let`."""
        run = Run(self.adopted)
        others = {name: inputs[names[0]] for names in self.features for name in names}
        run.names = _nested(tree_of({**inputs, **others}))
        row = [self._converted(names[0], inputs[names[0]]) for names in self.features]
        try:
            outputs = getattr(self, f"_{self.library}")(row)
        except Exception as error:
            if "Unknown Category" not in str(error) and "is NaN" not in str(error):
                raise
            run.error = RuntimeError(str(error))
            return run
        run.names.update(outputs, result=outputs)
        run.observed = [evaluate(text, self.scope(run.names)) for text in self.of] or [outputs]
        return run

    def _converted(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and name in self.labels:
            return self.labels[name].index(value) if value in self.labels[name] else math.nan
        return math.nan if value is None else value

    def _outputs(self, margin: Any, linked: Any, label: Any = None) -> dict[str, Any]:
        margin, linked = (self.numpy.ravel(each).tolist() for each in (margin, linked))
        if not self.classes:
            return {"value": linked[0]}
        if label is None:
            label = int(linked[0] > 0.5) if len(linked) == 1 else linked.index(max(linked))
        if self.classes == 2:
            linked, margin = linked[-1], margin[-1]
        return {"label": label, "probability": linked, "margin": margin}

    def _xgboost(self, row: list[Any]) -> dict[str, Any]:
        xgboost = importlib.import_module("xgboost")
        booster = xgboost.Booster(model_file=bytearray(self.content))
        matrix = xgboost.DMatrix(
            self.numpy.array([row], float),
            feature_names=booster.feature_names,
            feature_types=booster.feature_types,
            enable_categorical=True,
        )
        rounds = 0, int(booster.attr("best_iteration") or -1) + 1
        margin = booster.predict(matrix, output_margin=True, iteration_range=rounds)
        linked = booster.predict(matrix, iteration_range=rounds)
        if linked.size == margin.size:
            return self._outputs(margin, linked)
        # The objective `multi:softmax` gives only the label.
        booster.set_param("objective", "multi:softprob")
        chances = booster.predict(matrix, iteration_range=rounds)
        return self._outputs(margin, chances, int(linked.item()))

    def _lightgbm(self, row: list[Any]) -> dict[str, Any]:
        text = self.content.decode().replace("\r\n", "\n")
        booster = importlib.import_module("lightgbm").Booster(model_str=text)
        rows = self.numpy.array([row], float)
        share = booster.current_iteration() if "\naverage_output\n" in text else 1
        return self._outputs(booster.predict(rows, raw_score=True) / share, booster.predict(rows))

    def _onnx(self, row: list[Any]) -> dict[str, Any]:
        found = self._onnx_outputs(self.content, row)
        label = next((x.tolist()[0] for x in found if x.dtype.kind != "f"), None)
        linked = [number for x in found if x.dtype.kind == "f" for number in x.tolist()]
        if not self.classes:
            return self._outputs(linked, linked)
        (margin,) = self._onnx_outputs(_up_to_the_margin(self.content), row)
        return self._outputs(margin, linked, label)

    def _onnx_outputs(self, content: bytes, row: list[Any]) -> list[Any]:
        runtime = importlib.import_module("onnxruntime")
        options, feed, rest = runtime.SessionOptions(), {}, iter(row)
        options.intra_op_num_threads, options.log_severity_level = 1, 4
        session = runtime.InferenceSession(content, options)
        for each in session.get_inputs():
            kind = each.type[len("tensor(") : -1]
            values = [next(rest) for _ in range(math.prod(each.shape[1:]))]
            array = self.numpy.array(values, {"float": "f", "string": "O"}.get(kind, kind))
            feed[each.name] = array.reshape(1, *each.shape[1:])
        found = session.run(None, feed)
        return [self.numpy.ravel([*x[0].values()] if isinstance(x, list) else x) for x in found]


def _up_to_the_margin(content: bytes) -> bytes:
    """An ONNX classifier whose only output is its scores before the link function."""
    model = importlib.import_module("onnx").load_model_from_string(content)
    for node in model.graph.node:
        if node.op_type in ("Sigmoid", "Softmax", "Mul"):
            name = node.input[0]
        elif node.op_type.endswith("Classifier"):
            name = node.output[1]
            for attribute in node.attribute:
                if attribute.name == "post_transform":
                    attribute.s = b"NONE"
    del model.graph.output[:]
    model.graph.output.add().name = name
    return bytes(model.SerializeToString())


def _nested(node: dict[Any, Any]) -> Any:
    if WHOLE in node:
        return node[WHOLE]
    parts = {step: _nested(part) for step, part in node.items()}
    is_list = set(parts) == set(range(len(parts)))
    return [parts[n] for n in range(len(parts))] if is_list else parts

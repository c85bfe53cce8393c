"""Recognises a model file by its content, and hands it to the reader of its format."""

import hashlib
import re
import struct
import zlib
from typing import Literal

from verifier import ir, limits
from verifier.frontends.extras import require_extra
from verifier.syntax import Diagnostic, InputError, SourceFile

Format = Literal["XGBoost", "LightGBM", "ONNX", "pickle"]

_GZIP = b"\x1f\x8b"
_SIGNATURES: tuple[tuple[Format, bytes], ...] = (
    ("XGBoost", rb'\s*\{\s*"(learner|version)"|\{[LlIiU]\x00*\x07(learner|version)'),
    ("LightGBM", rb"tree\r?\n"),
    ("ONNX", rb"\x08[\x01-\x1f][\x12\x1a\x22\x28\x32\x3a\x42]"),
    # Protocols 2 to 5, the older ones, and the zlib and zip files of joblib and PyTorch.
    ("pickle", rb"\x80[\x02-\x05]|c[\w.]+\n\w+\n|\(dp\d|\x78[\x01\x5e\x9c\xda]|PK\x03\x04"),
)
_EXPORT = (
    'Export it where it was trained: with `model.save_model("model.json")` for XGBoost, '
    '`model.booster_.save_model("model.txt")` for LightGBM, or `skl2onnx.to_onnx` for scikit-learn.'
)


def load(path: str) -> ir.Program | None:
    """The program that a model file stands for, or None if the file is no model."""
    stored = _read(path)
    content = _expanded(path, stored) if stored.startswith(_GZIP) else stored
    format = next((name for name, start in _SIGNATURES if re.match(start, content)), None)
    if format is None:
        return None
    if format == "pickle":
        message = "This looks like a pickle, which is never opened, as that could run any code."
        raise _error(path, message, _EXPORT)
    require_extra("models", path, "a model file")
    return _program(SourceFile(path, "", hashlib.sha256(stored).hexdigest()), format, content)


def _program(source: SourceFile, format: Format, content: bytes) -> ir.Program:
    from verifier.frontends.models import lightgbm_text, lowering, xgboost_json
    from verifier.models.model import NotUnderstood

    try:
        if format == "ONNX":
            from verifier.frontends.models import onnx_graph

            model = onnx_graph.read(content)
        else:
            model = (xgboost_json if format == "XGBoost" else lightgbm_text).read(content)
        return lowering.program_of(model, source)
    except NotUnderstood as part:
        message = f"This {format} model has {part}, which the verifier does not understand."
        raise _error(source.path, message, "docs/models.md lists what is read.") from None
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
        struct.error,
    ) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else error
        message = f"This {format} file is truncated or damaged: {detail}."
        raise _error(source.path, message, "Save the model again.") from None


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return _within_limit(path, file.read(limits.MODEL_BYTES + 1))
    except OSError as error:
        raise _error(path, f"The file cannot be read: {error.strerror}.") from None


def _expanded(path: str, stored: bytes) -> bytes:
    content = b""
    while stored:
        stream = zlib.decompressobj(16 + zlib.MAX_WBITS)
        try:
            content += stream.decompress(stored, limits.MODEL_BYTES + 1 - len(content))
        except zlib.error:
            raise _error(path, "This gzip file is damaged.") from None
        _within_limit(path, content)
        if not stream.eof:
            raise _error(path, "This gzip file is truncated.")
        stored = stream.unused_data
    return content


def _within_limit(path: str, content: bytes) -> bytes:
    if len(content) > limits.MODEL_BYTES:
        raise _error(path, f"A model can have at most {limits.MODEL_BYTES:,} bytes, once expanded.")
    return content


def _error(path: str, message: str, hint: str = "") -> InputError:
    return InputError(Diagnostic(path, 0, 0, message, hint))

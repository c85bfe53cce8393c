"""Recognises a model file by its content, and hands it to the reader of its format."""

import hashlib
import os
import re
import struct
import zlib
from typing import Literal

from verifier import ir, limits
from verifier.frontends.extras import require_extra
from verifier.syntax import InputError, SourceFile
from verifier.syntax.reading import marked_encoding

Format = Literal["XGBoost", "LightGBM", "ONNX"]

_GZIP = b"\x1f\x8b"
_SIGNATURES: tuple[tuple[Format, bytes], ...] = (
    ("XGBoost", rb'\s*\{\s*"(learner|version)"|\{[LlIiU]\x00*\x07(learner|version)'),
    ("LightGBM", rb"\s*tree[ \t]*[\r\n]"),
    ("ONNX", rb"\x08[\x01-\x1f][\x12\x1a\x22\x28\x32\x3a\x42]"),
)
_EXPORT = (
    'Export it where it was trained: with `model.save_model("model.json")` for XGBoost, '
    '`model.booster_.save_model("model.txt")` for LightGBM, or `skl2onnx.to_onnx` for scikit-learn.'
)
_PICKLE = "a pickle, which is never opened, as that could run any code"
_OTHER_FILES = (
    # Protocols 2 to 5, the older ones, and joblib's zlib files.
    (rb"\x80[\x02-\x05]|c[\w.]+\n\w+\n|\(dp\d|\x78[\x01\x5e\x9c\xda]", _PICKLE, _EXPORT),
    (
        rb"PK\x03\x04|BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18",
        f"an archive other than gzip. It may hold {_PICKLE}",
        f"Unpack it if it holds a model file. {_EXPORT}",
    ),
    (
        rb'\s*(\[\s*"?\s*\{\s*\\?"nodeid|booster\[0\]|\{\s*"name":\s*"tree")',
        "a dump of trees, which is not the file that a library loads",
        _EXPORT,
    ),
    (rb'binf|\{(L\x00*\x06|\s*")Config', "XGBoost's old or internal format", _EXPORT),
    (rb"\x89HDF|CBM1", "a model in a format that is not read", "Export it to ONNX."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Get the model with `git lfs pull`."),
)


def load(path: str) -> ir.Program | None:
    """The program that a model file stands for, or None if the file is no model."""
    stored = _read(path)
    content = _in_utf8(_expanded(path, stored) if stored.startswith(_GZIP) else stored)
    format = next((name for name, start in _SIGNATURES if re.match(start, content)), None)
    if format is None:
        for start, what, hint in _OTHER_FILES:
            if re.match(start, content):
                raise InputError.about(path, f"This looks like {what}.", hint)
        if not content:
            raise InputError.about(path, "The file is empty.")
        return None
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
        raise InputError.about(source.path, message, "docs/models.md lists what is read.") from None
    except UnicodeDecodeError:
        message = f"This {format} file has text that is not in UTF-8."
        raise InputError.about(source.path, message, "Save the model again.") from None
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
        raise InputError.about(source.path, message, "Save the model again.") from None


def _in_utf8(content: bytes) -> bytes:
    """Text without the byte-order mark and the encoding that an editor or a shell gave it."""
    encoding = marked_encoding(content)
    return content.decode(encoding, "replace").encode() if encoding else content


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            _require_limit(path, os.fstat(file.fileno()).st_size)
            return file.read()
    except OSError as error:
        raise InputError.about(path, f"The file cannot be read: {error.strerror}.") from None


def _expanded(path: str, stored: bytes) -> bytes:
    content = bytearray()
    while stored:
        stream = zlib.decompressobj(16 + zlib.MAX_WBITS)
        try:
            content += stream.decompress(stored, limits.MODEL_BYTES + 1 - len(content))
        except zlib.error:
            raise InputError.about(path, "This gzip file is damaged.") from None
        _require_limit(path, len(content))
        if not stream.eof:
            raise InputError.about(path, "This gzip file is truncated.")
        stored = stream.unused_data.lstrip(b"\0")
    return bytes(content)


def _require_limit(path: str, size: int) -> None:
    if size > limits.MODEL_BYTES:
        raise InputError.about(
            path, f"A model can have at most {limits.MODEL_BYTES:,} bytes, once expanded."
        )

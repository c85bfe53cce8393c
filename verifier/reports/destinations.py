"""Writes files atomically, and refuses to overwrite an input."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Sequence

from verifier.syntax import InputError

GENERATED_MARK = (
    "# Written by `verifier check --emit-tests`, which overwrites a file with this line."
)
SLASHED_MARK = f"//{GENERATED_MARK[1:]}"
"""The same line as a comment of C and Java."""
_HEAD_BYTES = 65536


def distinct(names: Sequence[str]) -> list[str]:
    """Makes file names unique by numbering repeats, also those that differ only in case."""
    taken: set[str] = set()
    result = []
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in taken:
            number += 1
            candidate = f"{name}_{number}"
        taken.add(candidate.casefold())
        result.append(candidate)
    return result


def require_writable(path: str, inputs: Iterable[str]) -> None:
    real = os.path.realpath(path)
    if path.endswith(("/", os.sep)) or os.path.isdir(real):
        raise _refusal(path, "This is a folder, not a file.")
    if not os.path.isfile(real):
        return
    if any(os.path.exists(given) and os.path.samefile(real, given) for given in inputs):
        raise _refusal(path, "This file is an input, and will not be overwritten.")
    if _may_be_an_input(real):
        raise _refusal(path, "This file may be an input, and will not be overwritten.")


def write(path: str, text: str, inputs: Iterable[str]) -> None:
    require_writable(path, inputs)
    data = text.encode("utf-8", "backslashreplace")
    try:
        if (
            path.startswith("/dev/fd/")
            or path in ("/dev/stdout", "/dev/stderr")
            or _is_device(path)
        ):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise _refusal(path, f"The file cannot be written: {error.strerror}.") from None


def _is_device(path: str) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _replace(path: str, data: bytes) -> None:
    folder = os.path.dirname(path)
    os.makedirs(folder, exist_ok=True)
    draft = os.path.join(folder, f".verifier-{os.urandom(8).hex()}")
    try:
        with open(draft, "xb") as file:
            file.write(data)
        if os.path.exists(path):
            shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(draft)


def _may_be_an_input(path: str) -> bool:
    """Whether the file looks like a spec or program. A failed check does not list its imports."""
    from verifier.frontends import language_of

    try:
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    language = language_of(path)
    if language == "wagetax":
        return b"<PAP" in head.replace(b"\0", b"")
    is_code = language is not None or path.lower().endswith(".spec")
    is_generated = head.startswith((GENERATED_MARK.encode(), SLASHED_MARK.encode()))
    return is_code and bool(head.strip()) and not is_generated


def _refusal(path: str, message: str) -> InputError:
    return InputError.about(path, message, "Choose another name.")

"""Reads the values of flags."""

import re
from typing import TypeVar

from verifier.syntax import did_you_mean
from verifier.workers.faults import usage_error

Choice = TypeVar("Choice", bound=str)


def read_format(text: str, choices: tuple[Choice, ...]) -> Choice:
    for choice in choices:
        if text.lower() == choice:
            return choice
    hint = did_you_mean(text, choices, f"The formats are: {', '.join(choices)}.")
    raise usage_error(f"This command has no --format `{text}`.", hint)


def read_timeout(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise usage_error(f"--timeout needs a number of seconds, not `{text}`.") from None


def read_jobs(text: str | None) -> int | None:
    try:
        return None if text is None else int(text)
    except ValueError:
        raise usage_error(f"--jobs needs a whole number, not `{text}`.") from None


def read_shard(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if match := re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text):
        return int(match[1]), int(match[2])
    raise usage_error(f"--shard needs I/N, not `{text}`.", "`--shard 2/4` is the second of four.")

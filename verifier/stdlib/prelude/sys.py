"""`version_info` and `float_info`."""

from typing import NamedTuple

from verifier.stdlib.intrinsics import fields_in_sys

__all__ = ["float_info", "version_info"]


class _VersionInfo(NamedTuple):
    major: int
    minor: int
    micro: int
    releaselevel: str
    serial: int

    def __repr__(self) -> str:
        return _shown("version_info", self._fields, self)


class _FloatInfo(NamedTuple):
    max: float
    max_exp: int
    max_10_exp: int
    min: float
    min_exp: int
    min_10_exp: int
    dig: int
    mant_dig: int
    epsilon: float
    radix: int
    rounds: int

    def __repr__(self) -> str:
        return _shown("float_info", self._fields, self)


def _shown(title: str, names: tuple[str, ...], values: tuple[object, ...]) -> str:
    return f"sys.{title}({', '.join(f'{x}={y!r}' for x, y in zip(names, values, strict=True))})"


version_info = _VersionInfo(*fields_in_sys("version_info"))
float_info = _FloatInfo(*fields_in_sys("float_info"))

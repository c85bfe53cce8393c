"""Decodes Universal Binary JSON as XGBoost writes it. Typed arrays become NumPy arrays."""

import struct
from typing import Any

import numpy as np

_NUMBERS = {
    marker: struct.Struct(f">{code}") for marker, code in zip(b"iUIlLdD", "bBhiqfd", strict=True)
}
_CONSTANTS = {ord("T"): True, ord("F"): False, ord("Z"): None}


class Decoder:
    def __init__(self, content: bytes) -> None:
        self._content, self._at = content, 0

    def value(self) -> Any:
        marker = self._take(1)[0]
        if number := _NUMBERS.get(marker):
            return number.unpack(self._take(number.size))[0]
        if marker in _CONSTANTS:
            return _CONSTANTS[marker]
        if marker == ord("S"):
            return self._string()
        if marker == ord("["):
            return self._array()
        if marker != ord("{"):
            raise ValueError(f"byte {self._at} starts no value")
        found = {}
        while not self._skips(b"}"):
            key = self._string()
            found[key] = self.value()
        return found

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= len(self._content) - self._at:
            raise ValueError("it ends in the middle of a value")
        self._at += size
        return self._content[self._at - size : self._at]

    def _skips(self, marker: bytes) -> bool:
        found = self._content.startswith(marker, self._at)
        self._at += found
        return found

    def _string(self) -> str:
        return self._take(self.value()).decode()

    def _array(self) -> Any:
        if self._skips(b"$"):
            number = _NUMBERS[self._take(2)[0]]
            return np.frombuffer(self._take(self.value() * number.size), number.format)
        if self._skips(b"#"):
            return [self.value() for _ in range(self.value())]
        items = []
        while not self._skips(b"]"):
            items.append(self.value())
        return items

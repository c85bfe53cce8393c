"""The width and colour settings of text output."""

from typing import NamedTuple


class Look(NamedTuple):
    width: int = 80
    colour: bool = False

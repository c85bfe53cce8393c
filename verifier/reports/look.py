"""How text is to look where it is going."""

from typing import NamedTuple


class Look(NamedTuple):
    width: int = 80
    colour: bool = False

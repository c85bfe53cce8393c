"""Makes clocks, `random`, `uuid` and the environment give the values of a run's inputs."""

from __future__ import annotations

import contextlib
import datetime
import functools
import inspect
import os
import random
import re
import sys
import time
import uuid
import zlib
from typing import Any, Iterable, Mapping

AMBIENT = re.compile(
    r".* #\d+( \(.*\))?|os\.environ\[.*|date\.today\(\)|datetime\.now\(.*|the seed .*"
)
"""The names of the inputs that no spec declares."""
_DATE = datetime.date
_DATETIME = datetime.datetime
_RANDOM = random.Random
_CLOCK_SECONDS = (_DATE(3000, 1, 1) - _DATE(1970, 1, 1)).days * 86_400


class _Stream(random.Random):
    """A generator whose draws are inputs, under the names that the verifier gives them."""

    def __new__(cls, *given: Any) -> _Stream:
        return super().__new__(cls)  # Before Python 3.11, it would take the arguments for a seed.

    def __init__(self, inputs: Mapping[str, Any], owner: str = "random.") -> None:
        super().__init__(0)
        self.owner = owner
        self.inputs, self.real = inputs, _RANDOM(inputs.get("the seed of the other draws", 0))
        self.runs: list[list[Any]] = []

    def seed(self, *given: Any, **named: Any) -> None:
        self.inputs, self.real = {}, _RANDOM(*given, *named.values())

    def draw(self, call: str, size: int = 0, scale: int = 1) -> Any:
        if self.runs and self.runs[-1][1:] == [size, call]:
            self.runs[-1][0] += 1
        else:
            self.runs.append([1, size, call])
        name = f"{call.replace('(n)', f'({size})')} #{sum(run[0] for run in self.runs)}"
        name = name.replace("random.", self.owner, 1)
        if len(self.runs) > 1:
            history = "".join("\n{} {} {}".format(*run) for run in self.runs)
            name += f" ({zlib.crc32(history.encode()):08x})"
        if "gauss" in call:
            return self.inputs.get(name, self.real.gauss(0, 1))
        return self.inputs.get(
            name, self.real.randrange(size) if size else self.real.random() * scale
        )

    def random(self) -> Any:
        return self.draw("random.random()")

    def _randbelow(self, n: int) -> Any:
        return self.draw("random.randrange(n)", n)

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> Any:
        return mu + self.draw("random.gauss(0, 1)") * sigma


class _StandIn(type):
    """The type of a class that replaces one of `datetime`'s, and has other class methods."""

    def __instancecheck__(cls, value: Any) -> bool:
        return isinstance(value, cls.__mro__[1])

    def __call__(cls, *given: Any, **named: Any) -> Any:
        return cls.__mro__[1](*given, **named)

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls.__mro__[1]

    __hash__ = type.__hash__


def _stand_ins(inputs: Mapping[str, Any]) -> list[tuple[Any, str, Any]]:
    shared, times, ids = (_Stream(inputs) for _ in range(3))
    system = _Stream(inputs, "Random().")

    def now(tz: Any = None, *, utc: bool = False) -> Any:
        name = "datetime.now(UTC).date()" if tz or utc else "date.today()"
        found = _DATETIME.combine(inputs.get(name, _DATE(2025, 1, 1)), datetime.time())
        found += datetime.timedelta(0, 0, times.draw("microseconds since midnight", 86_400_000_000))
        return found.replace(tzinfo=datetime.timezone.utc).astimezone(tz) if tz else found

    def uuid4() -> uuid.UUID:
        bits = ids.draw("uuid.uuid4()", 2**122)
        number = (bits >> 74 << 80) | ((bits >> 62) % 2**12 << 64) | bits % 2**62
        return uuid.UUID(int=number, version=4)

    today = {"today": lambda: inputs.get("date.today()", _DATE(2025, 1, 1))}
    readings = {"now": now, "today": now, "utcnow": functools.partial(now, utc=True)}
    found: list[tuple[Any, str, Any]] = [
        (datetime, "date", _StandIn("date", (_DATE,), today)),
        (datetime, "datetime", _StandIn("datetime", (_DATETIME,), readings)),
        (uuid, "uuid4", uuid4),
        (random, "SystemRandom", lambda: system),
        (random, "Random", lambda x=None: system if x is None else _RANDOM(x)),
    ]
    drawing = "choice choices gauss randint random randrange seed shuffle uniform"
    found += ((random, name, getattr(shared, name)) for name in drawing.split())
    for name in ("time", "monotonic", "perf_counter", "process_time"):
        for each, rest in ((name, (0, _CLOCK_SECONDS)), (f"{name}_ns", (_CLOCK_SECONDS * 10**9,))):
            reader = functools.partial(_Stream(inputs).draw, f"time.{each}()", *rest)
            found.append((time, each, _for_the_program(getattr(time, each), reader)))
    return found


def _for_the_program(real: Any, stand_in: Any) -> Any:
    """`logging` reads the clock too, which is not one of the program's readings."""

    def read() -> Any:
        caller = sys._getframe(1).f_globals.get("__name__", "")
        return real() if caller.partition(".")[0] in ("logging", "threading") else stand_in()

    return read


def patch(owner: Any, name: str, value: Any, undo: contextlib.ExitStack) -> None:
    if name in getattr(owner, "__dict__", (name,)):
        undo.callback(setattr, owner, name, inspect.getattr_static(owner, name))
    else:
        undo.callback(delattr, owner, name)
    setattr(owner, name, value)


def variables_in(inputs: Mapping[str, Any]) -> dict[str, str | None]:
    return {name[12:-2]: value for name, value in inputs.items() if name.startswith("os.environ[")}


def set_variables(variables: Mapping[str, str | None]) -> None:
    for name, value in variables.items():
        os.environ.pop(name, None)
        os.environ.update({} if value is None else {name: value})


def fix_ambient(
    inputs: Mapping[str, Any], modules: Iterable[Any], undo: contextlib.ExitStack
) -> None:
    """Patches the libraries, and what the program's modules have taken from them."""
    undo.callback(set_variables, {name: os.environ.get(name) for name in variables_in(inputs)})
    set_variables(variables_in(inputs))
    changes = []
    for owner, name, new in _stand_ins(inputs):
        old = getattr(owner, name)
        changes.append((old, new))
        if isinstance(new, _StandIn):
            own = (each for each in ("today", "now", "utcnow") if each in vars(new))
            changes += ((getattr(old, each), getattr(new, each)) for each in own)
        patch(owner, name, new, undo)
    places = [(module, name) for module in modules for name in vars(module)]
    # A dataclass keeps the factories of its defaults in the closure of `__init__`.
    classes = [x for x in (getattr(*place) for place in places) if isinstance(x, type)]
    cells = [
        c for x in classes for c in getattr(vars(x).get("__init__"), "__closure__", None) or ()
    ]
    for owner, name in places + [(cell, "cell_contents") for cell in cells]:
        held = getattr(owner, name)
        for new in [new for old, new in changes if type(held) is type(old) and held == old]:
            undo.callback(setattr, owner, name, held)
            setattr(owner, name, new)

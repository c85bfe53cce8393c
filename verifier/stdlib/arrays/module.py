"""The names of the `numpy` module that are modelled."""

import math
from functools import partial

from verifier.stdlib.arrays import creation, elementwise, kinds, lookups, reductions
from verifier.stdlib.arrays.dtypes import BOOL, CLASSES, DTYPES, dtype_named
from verifier.stdlib.arrays.values import Number
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, Visitor, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Value

NAMES = Library(nan=math.nan, inf=math.inf, pi=math.pi, e=math.e, newaxis=None)
for _part in (creation, elementwise, lookups, reductions):
    NAMES.update(_part.FUNCTIONS)
NAMES.update(True_=Number(BOOL, True), False_=Number(BOOL, False))
NAMES.function("dtype")(lambda m, dtype, /: dtype_named(dtype))


def _not_called(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
    raise Refusal("calling this class of NumPy's is not supported")


for _name, _class in {**CLASSES, "ndarray": kinds.NDARRAY}.items():
    NAMES[_name] = Builtin(_name, _not_called, _class)
for _name, _dtype in DTYPES.items():
    NAMES[_name] = Builtin(_name, partial(creation.scalar_type, _dtype), _dtype.cls)
NAMES.update(bool_=NAMES["bool"], int_=NAMES["int64"], double=NAMES["float64"])


class _Quiet:
    """An `errstate` that only turns warnings on or off."""


@models(_Quiet)
class _QuietModel(Model[_Quiet]):
    def name(self, value: _Quiet) -> str:
        return "numpy.errstate"

    def references(self, value: _Quiet, depth: float) -> References:
        return ()

    def manage(self, m: Machine, value: _Quiet, body: Visitor) -> Value:
        return body(None)


@NAMES.function("errstate", "seterr")
def _errstate(m: Machine, /, **modes: Value) -> Value:
    is_quiet = all(type(mode) is str and mode in ("ignore", "warn") for mode in modes.values())
    if not (is_quiet and modes.keys() <= {"all", "divide", "over", "under", "invalid"}):
        raise Refusal("NumPy's floating-point errors can only be ignored or warned of")
    return _Quiet()

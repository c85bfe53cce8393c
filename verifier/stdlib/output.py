"""`print`, `logging` and `warnings`: their arguments are evaluated, and their output is unseen."""

from functools import partial

from verifier.results.assumptions import Assumption
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Class, Instance, Value
from verifier.symex.data import text
from verifier.symex.language.logging_guard import LOGGING_IS_ON

BUILTINS, WARNINGS = Library(), Library()
LOGGING = Library({"NOTSET": 0, "DEBUG": 10, "INFO": 20, "WARNING": 30, "WARN": 30})
LOGGING.update(ERROR=40, CRITICAL=50)
_LEVELS = ("critical", "debug", "error", "exception", "info", "log", "warning")
_SETTINGS = ("addHandler", "setFormatter", "setLevel")


@BUILTINS.function("print")
def _print(
    m: Machine,
    /,
    *values: Value,
    sep: Value = " ",
    end: Value = "\n",
    file: Value = None,
    flush: Value = False,
) -> None:
    if file is not None and getattr(file, "name", None) not in ("sys.stdout", "sys.stderr"):
        raise Refusal("printing to a file is not supported")
    if not all(part is None or text.is_text(part) for part in (*options_of(sep), *options_of(end))):
        raise Refusal("`sep` and `end` must be strings")
    m.assume(Assumption.OUTPUT_UNOBSERVED)
    for value in values:
        text.convert(m, value)


@WARNINGS.function("warn")
@LOGGING.function(*_LEVELS, "basicConfig")
def _log(m: Machine, /, *arguments: Value, **options: Value) -> None:
    m.assume(Assumption.OUTPUT_UNOBSERVED)
    # Whether a message is ever formatted depends on the configuration.
    for argument in (*arguments, *options.values()):
        m.without_effects(
            partial(text.convert, m, argument), "formatting this log message has effects"
        )


@WARNINGS.function("filterwarnings", "simplefilter")
def _filter_warnings(m: Machine, action: Value, /, *arguments: Value, **options: Value) -> None:
    if type(action) is not str or action not in ("always", "default", "ignore", "module", "once"):
        raise Refusal("turning warnings into errors is not supported")


def _configure(m: Machine, setting: Value, /) -> None:
    if type(setting) is Instance and setting.cls is not _PART:
        raise Refusal("a handler or formatter of the program's own is not supported")


_LOGGER, _PART = Class("Logger", "logging", 0), Class("Handler", "logging", 0)
LOGGING.function("getLogger")(lambda m, name=None: Instance(_LOGGER, m.now))
LOGGING.function("Formatter", "NullHandler", "StreamHandler")(
    lambda m, /, *arguments, **options: Instance(_PART, m.now)
)
_METHODS = Library({name: LOGGING[name] for name in _LEVELS})
_METHODS.function(*_SETTINGS)(_configure)
_METHODS.function("isEnabledFor")(lambda m, level, /: LOGGING_IS_ON)
for _name, _method in _METHODS.items():
    _LOGGER.cell(_name).value = _PART.cell(_name).value = _method

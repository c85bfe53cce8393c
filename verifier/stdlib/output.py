"""`print`, `pprint`, `logging` and `warnings`: arguments are evaluated, and output is unseen.

Each model accepts only arguments on which the real function cannot raise.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib.registry import Library
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    SCALARS,
    UNBOUND,
    Class,
    External,
    Instance,
    List,
    Table,
    Value,
    type_of,
    unwrap,
)
from verifier.symex.data import relations, text
from verifier.symex.data.objects import inherited
from verifier.symex.language.logging_guard import LOGGING_IS_ON

BUILTINS, PPRINT, WARNINGS = Library(), Library(), Library()
_LEVELS = {"NOTSET": 0, "DEBUG": 10, "INFO": 20, "WARNING": 30, "WARN": 30}
_LEVELS.update(ERROR=40, CRITICAL=50, FATAL=50)
LOGGING = Library(_LEVELS)
_RECORD_FIELDS = {
    *("args", "asctime", "created", "exc_info", "exc_text", "filename", "funcName", "levelname"),
    *("levelno", "lineno", "message", "module", "msecs", "msg", "name", "pathname", "process"),
    *("processName", "relativeCreated", "stack_info", "taskName", "thread", "threadName"),
}
"""The keys of `extra` that raise KeyError."""
_QUIET_ACTIONS = ("always", "default", "ignore", "module", "once")
_DEEPEST_DATA = 12
Test = Callable[[Value], bool]


def _require(value: Value, test: Test, what: str) -> None:
    if not all(map(test, options_of(value))):
        raise Refusal(f"{what} may raise an exception, depending on how output is configured")


def _is_stream(value: Value) -> bool:
    return value is None or (type(value) is External and value.name in ("sys.stdout", "sys.stderr"))


def _is_int(value: Value) -> bool:
    return type_of(unwrap(value)) in (int, bool)


def _is_exception(value: Value, base: type[BaseException] = BaseException) -> bool:
    return type(value) is Instance and exception_class(base) in value.cls.ancestors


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
    if not all(map(_is_stream, options_of(file))):
        raise Refusal("printing to a file is not supported")
    if not all(part is None or text.is_text(part) for part in (*options_of(sep), *options_of(end))):
        raise Refusal("`sep` and `end` must be strings")
    m.rely_on(Setting.STREAMS)
    m.assume(Assumption.OUTPUT_UNOBSERVED)
    relations.truth(m, flush)
    for value in values:
        text.convert(m, value)


def _is_plain_data(m: Machine, value: Value, depth: int = 0) -> bool:
    """Whether laying it out, and sorting its keys, runs none of the program's code."""
    if type(value) not in (tuple, List, Table):
        return value is HIDDEN_TEXT or type_of(value) in SCALARS
    if type(value) is Table:
        entries = [entry for entry in m.read(value).items if entry.present is not t.FALSE]
        keys = (key for entry in entries for key in options_of(entry.key))
        if value.factory or any(type_of(key) not in (str, int, bool, float) for key in keys):
            return False
        parts = [entry.value for entry in entries] if value.type is dict else []
    else:
        rows = options_of(m.read(value)) if type(value) is List else (value,)
        if any(type(row) is not tuple for row in rows):
            return False
        parts = [part for row in rows for part in row]
    options = (option for part in parts for option in options_of(part))
    return depth < _DEEPEST_DATA and all(_is_plain_data(m, x, depth + 1) for x in options)


@PPRINT.function("pp", "pprint")
def _pretty_print(
    m: Machine,
    /,
    object: Value,
    stream: Value = None,
    *,
    indent: Value = 1,
    width: Value = 80,
    compact: Value = False,
    sort_dicts: Value = True,
) -> None:
    is_usual = type(indent) is type(width) is int and 0 <= indent < 100 and width > 0
    if not (is_usual and type_of(compact) is type_of(sort_dicts) is bool):
        raise Refusal("these options of `pprint` are not supported")
    if not all(_is_plain_data(m, option) for option in options_of(object)):
        raise Refusal("`pprint` is supported only for numbers, strings and containers of them")
    _print(m, object, file=stream)


def _perhaps_formatted(m: Machine, value: Value, conversions: str) -> None:
    """Whether a message is ever formatted depends on the configuration."""
    m.assume(Assumption.OUTPUT_UNOBSERVED)
    for conversion in conversions:
        reason = "formatting this log message has effects"
        m.without_effects(partial(text.convert, m, value, conversion), reason)


def _has_free_keys(m: Machine, extra: Value) -> bool:
    if type(extra) is not Table or extra.type is not dict:
        return extra is None
    keys = (unwrap(entry.key) for entry in m.read(extra).items if entry.present is not t.FALSE)
    return all(type(key) is str and key not in _RECORD_FIELDS for key in keys)


@LOGGING.function("critical", "debug", "error", "exception", "info", "warning")
def _log(
    m: Machine,
    /,
    msg: Value,
    *arguments: Value,
    exc_info: Value = None,
    extra: Value = None,
    stack_info: Value = False,
    stacklevel: Value = 1,
) -> None:
    m.rely_on(Setting.LOGGING)
    _require(extra, partial(_has_free_keys, m), "this `extra`")
    _require(exc_info, lambda x: type_of(x) in SCALARS or _is_exception(x), "this `exc_info`")
    _require(stack_info, lambda flag: type_of(flag) in SCALARS, "this `stack_info`")
    _require(stacklevel, _is_int, "this `stacklevel`")
    has_factory = any(type(x) is Table and x.factory for a in arguments[:1] for x in options_of(a))
    if has_factory and not (type(msg) is str and "%(" not in msg):
        raise Refusal("formatting this log message may add keys to a `defaultdict`")
    for value in (msg, exc_info):
        _perhaps_formatted(m, value, "s")
    for value in (*arguments, extra):
        _perhaps_formatted(m, value, "sr")


@LOGGING.function("log")
def _log_at(m: Machine, level: Value, /, *arguments: Value, **options: Value) -> None:
    _require(level, _is_int, "this level")
    m.call(LOGGING["info"], arguments, options)


def _is_category(m: Machine, value: Value) -> bool:
    if type(value) is not Class or exception_class(Warning) not in value.ancestors:
        return value is None
    return all(inherited(m, value.ancestors, name) is UNBOUND for name in ("__init__", "__str__"))


@WARNINGS.function("warn")
def _warn(m: Machine, message: Value, category: Value = None, stacklevel: Value = 1) -> None:
    m.rely_on(Setting.WARNINGS)
    _require(message, lambda x: text.is_text(x) or _is_exception(x, Warning), "this warning")
    _require(category, partial(_is_category, m), "this category of warning")
    _require(stacklevel, lambda level: type(level) is int and abs(level) < 2**31, "this level")
    _perhaps_formatted(m, message, "s")


def _filter_warnings(m: Machine, action: Value, *arguments: Value, **options: Value) -> None:
    if type(action) is not str or action not in _QUIET_ACTIONS:
        hint = "It could change what any code means."
        raise Refusal("turning warnings into errors is not supported", hint, fatal=True)
    if not _ends_the_import_if_wrong(m):
        _require(options.pop("category", None), partial(_is_category, m), "this category")
        _require((*arguments, *options), lambda others: not others, "this filter")


WARNINGS.function("filterwarnings", "simplefilter")(_filter_warnings)


def _ends_the_import_if_wrong(m: Machine) -> bool:
    """Whether a call that raises leaves no program to check, so that its arguments are moot."""
    return m.birth is not None and not m.handlers


class LoggingObject:
    """A logger, handler or formatter. Its state decides only what is written, so it has none."""

    def __init__(self, kind: str, is_unique: bool = True) -> None:
        self.kind, self.is_unique = kind, is_unique


@models(LoggingObject)
class _LoggingModel(Model[LoggingObject]):
    def name(self, value: LoggingObject) -> str:
        return value.kind

    def references(self, value: LoggingObject, depth: float) -> References:
        return [(External(f"logging.{value.kind}"), depth)]

    def truth(self, m: Machine, value: LoggingObject) -> t.Term:
        return t.TRUE

    def has_identity(self, value: LoggingObject) -> bool:
        return value.is_unique

    def attribute(self, m: Machine, value: LoggingObject, name: str) -> Value:
        return _METHODS[value.kind].get(name) or super().attribute(m, value, name)


@cache
def _logger(name: str) -> LoggingObject:
    return LoggingObject("Logger")


@LOGGING.function("getLogger", scalar=True)
def _get_logger(m: Machine, name: Value = None) -> LoggingObject:
    if name is None or type(name) is str:
        return _logger(name or "root")
    _require(name, text.is_text, "this name of a logger")
    return LoggingObject("Logger", is_unique=False)


def _is_a(kind: str) -> Test:
    return lambda value: type(value) is LoggingObject and value.kind == kind


def _is_level(value: Value) -> bool:
    return _is_int(value) or (type(value) is str and value in _LEVELS)


def _are_handlers(value: Value) -> bool:
    items = value.value if type(value) is List else value
    return type(items) is tuple and all(map(_is_a("Handler"), items))


def _is_format(value: Value) -> bool:
    import logging  # It is slow to import, and few entries make a formatter.

    try:
        return value is None or (type(value) is str and bool(logging.Formatter(value)))
    except ValueError:
        return False


_SETTINGS: dict[str, Test] = {
    "datefmt": lambda value: value is None or text.is_text(value),
    "force": lambda value: type(value) is bool,
    "format": _is_format,
    "handlers": _are_handlers,
    "level": _is_level,
    "stream": _is_stream,
}


def _configure(m: Machine, settings: Mapping[str, Value]) -> None:
    for name, value in settings.items():
        if not (_ends_the_import_if_wrong(m) and type_of(value) in SCALARS):
            _require(value, _SETTINGS.get(name, lambda _: False), f"this `{name}`")


@LOGGING.function("basicConfig")
def _basic_config(m: Machine, /, **settings: Value) -> None:
    _require(settings.keys() >= {"handlers", "stream"}, lambda both: not both, "this call")
    _configure(m, settings)


@LOGGING.function("Formatter")
def _formatter(m: Machine, fmt: Value = None, datefmt: Value = None, **others: Value) -> Value:
    _configure(m, {"format": fmt, "datefmt": datefmt})
    if others and not _ends_the_import_if_wrong(m):
        raise Refusal("`Formatter` is not supported with these arguments")
    return LoggingObject("Formatter")


@LOGGING.function("StreamHandler")
def _stream_handler(m: Machine, stream: Value = None) -> Value:
    _require(stream, _is_stream, "this stream")
    return LoggingObject("Handler")


LOGGING.function("NullHandler")(lambda m: LoggingObject("Handler"))


def _is_enabled_for(m: Machine, level: Value, /) -> Value:
    _require(level, _is_int, "this level")
    return LOGGING_IS_ON


_LOGGER = Library({name: LOGGING[name] for name in LOGGING if name.islower()})
_HANDLER = Library()
_LOGGER.function("isEnabledFor")(_is_enabled_for)
_LOGGER.function("addHandler")(lambda m, x, /: _require(x, _is_a("Handler"), "this handler"))
_HANDLER.function("setFormatter")(lambda m, x, /: _require(x, _is_a("Formatter"), "this formatter"))
for _methods in (_LOGGER, _HANDLER):
    _methods.function("setLevel")(lambda m, level: _configure(m, {"level": level}))
_METHODS = {"Logger": _LOGGER, "Handler": _HANDLER, "Formatter": Library()}

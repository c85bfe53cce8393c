"""The state of Python and its libraries that skipped import-time code may change.

The models of logging, `print`, `isinstance` and calls hold only while that state is the default.
"""

import os
from collections.abc import Iterator, Set
from typing import NamedTuple

from verifier import ir
from verifier.symex.core.settings import Named, Setting
from verifier.symex.language.reflection import ENTERING, SETTING_BY_NAME

_LOG_HOOKS = {"addFilter", "filters", "setLogRecordFactory", "setLoggerClass", "loggerDict"}
_LOG_INSTALLERS = {
    "addHandler",
    "handlers",
    "basicConfig",
    "dictConfig",
    "fileConfig",
    "lastResort",
}
_CALLED_BY_A_LOGGER = {"emit", "handle", "filter", "acquire", "release", "handleError"}
"""The methods of a handler or filter whose exceptions get through to the program."""
_LOGGER_METHODS = {
    *("critical", "debug", "error", "exception", "info", "log", "warning", "_log", "__class__"),
    *("isEnabledFor", "makeRecord", "findCaller", "callHandlers", *_CALLED_BY_A_LOGGER),
}
_WARNING_HOOKS = {"showwarning", "formatwarning", "filters", "defaultaction", "_showwarnmsg"}
_WRITING = {
    *("write", "writelines", "write_text", "write_bytes", "writerow", "writerows", "dump"),
    *("to_csv", "to_json", "savetxt", "touch", "unlink", "rename", "copyfile", "urlretrieve"),
}
_SEEDING = ("seed", "setstate", "set_seed", "seed_everything", "set_random_seed")
_STREAMS = {"stdout", "stderr"}
_USUAL_STREAM_NAMES = {
    *(*_STREAMS, "sys", "os", "io", "TextIOWrapper", "buffer", "reconfigure", "encoding", "lower"),
    *("hasattr", "isinstance", "platform", "name", "startswith", "Exception", "AttributeError"),
}
_UTF_8 = {"utf-8", "utf8", "utf_8"}
_USUAL_STREAM_TEXTS = {
    *(*_UTF_8, "replace", "ignore", "backslashreplace"),
    *("reconfigure", "buffer", "win", "win32", "nt"),
}


class Activity(NamedTuple):
    """A summary of all the skipped code."""

    libraries: Set[str]
    """The top-level modules of which it can reach something."""
    mentions: Set[str]
    stores: Set[str]
    defines: Set[str]
    """The names that it binds, and the members of the classes that it can reach."""
    uses_abstract_class: bool
    texts: Set[str]
    """The strings and paths that it spells out or can reach."""
    sets_variables: bool


def disturbed_by(code: ir.Footprint) -> Iterator[Setting]:
    """The settings of which one statement or function shows by itself that it may change them."""
    redirects = {"redirect_stdout", "redirect_stderr"} & code.mentions and ENTERING & code.mentions
    if redirects or _STREAMS & code.stores or "reconfigure" in code.mentions:
        texts = {text.lower() for text in code.strings}
        is_usual = code.mentions <= _USUAL_STREAM_NAMES and texts <= _USUAL_STREAM_TEXTS
        if not (is_usual and (texts & _UTF_8 or not code.stores)):
            yield from (Setting.STREAMS, Setting.WARNINGS)
    # The first only lists the folders, and the second adds others behind them.
    is_safe = {"iter_modules", "extend_path"} & code.mentions
    is_handed_on = code.exposes.get("__path__", 1) < 1 or "__path__" in code.stores | code.binds
    if not is_safe and (is_handed_on or any("__path__" in edit.path for edit in code.edits)):
        yield Setting.PACKAGE_PATH


def disturbed(code: Activity) -> list[Setting | Named]:
    """The settings that this code may have changed."""
    own_code = code.defines | code.stores
    own_handler = _LOG_INSTALLERS & code.mentions and _CALLED_BY_A_LOGGER & own_code
    late_file = ir.LATE_LOG_FILE in code.mentions
    patched_logger = _LOGGER_METHODS & code.stores
    sets_by_name = "sys" in code.libraries and SETTING_BY_NAME & code.mentions
    own_stream = (_STREAMS & code.stores and {"write", "flush"} & own_code) or (
        sets_by_name and _STREAMS & code.texts
    )
    causes = {
        Setting.LOGGING: "logging" in code.libraries
        and (_LOG_HOOKS & code.mentions or own_handler or patched_logger or late_file),
        Setting.WARNINGS: own_stream
        or ("warnings" in code.libraries and _WARNING_HOOKS & code.mentions)
        or ("captureWarnings" in code.mentions and (_LOG_HOOKS & code.mentions or own_handler)),
        Setting.STREAMS: own_stream,
        Setting.RECURSION_LIMIT: "setrecursionlimit" in code.mentions,
        Setting.VIRTUAL_SUBCLASSES: "register" in code.mentions and code.uses_abstract_class,
        Setting.WORKING_DIRECTORY: {"chdir", "fchdir"} & code.mentions,
        Setting.RANDOM_SEED: any(x in code.mentions for x in _SEEDING),
        Setting.LOCALE: "setlocale" in code.mentions,
        Setting.NUMPY_PRINTING: {"set_printoptions", "printoptions"} & code.mentions,
        Setting.FLOAT_ERRORS: ir.RAISING_FLOATS in code.mentions
        or ("errstate" in code.mentions and ENTERING & code.mentions),
    }
    found: list[Setting | Named] = [setting for setting, changed in causes.items() if changed]
    if _WRITING & code.mentions:
        found += ((Setting.FILE, os.path.basename(text)) for text in code.texts)
    if code.sets_variables:
        found += ((Setting.VARIABLE, text) for text in code.texts)
    return found

"""The names through which skipped code can reach more than its text shows."""

import sys
from collections.abc import Collection, Iterator, Set

from verifier import ir
from verifier.symex.core.values import Function, Module

_UNBOUNDED_BUILTINS = {"exec", "eval", "globals"}
_UNBOUNDED = {
    *("__globals__", "__builtins__", "__bases__", "__mro__", "__subclasses__", "mro"),
    *("getmodule", "get_objects", "get_referrers", "get_referents", "getclosurevars"),
    *("__code__", "__defaults__", "__kwdefaults__", "__closure__", "f_globals", "f_locals"),
    *("__import__", "import_module", "run_path", "run_module", "exec_module", "builtins"),
    *("getcontext", "setcontext", "DefaultContext"),
}
"""Names through which code can change anything at all."""
_UNBOUNDED_MEMBERS = {
    "pkgutil": {"resolve_name", "walk_packages", "load_module"},
    "sys": {"modules"},
    "importlib": {"reload", "load_module"},
    "imp": {"load_source", "load_module"},
    "code": {"runsource", "runcode"},
    "mock": {"patch"},
    "unittest": {"patch", "discover", "loadTestsFromName", "loadTestsFromNames"},
    "doctest": {"testmod", "testfile", "run_docstring_examples"},
    "cProfile": {"run", "runctx"},
}
"""The same for names that count only as members of these libraries. Most run other source."""
_HARMLESS_SETTERS = {"setswitchinterval", "setrecursionlimit", "setdlopenflags"}
_INTERPRETER_HOOKS = {
    *(name for name in dir(sys) if name.startswith(("set", "add"))),
    *("meta_path", "path_hooks", "path_importer_cache", "monitoring"),
} - _HARMLESS_SETTERS
"""The members of `sys` through which code can change what any other code does."""
ENTERING = {"__enter__", "enter_context"}
"""The ways to enter a context that is then not left."""
CONFIGURING_CSV = {"field_size_limit", "register_dialect", "unregister_dialect"}
SETTING_BY_NAME = {"setattr", "delattr", "vars", "__setattr__", "__delattr__", "__dict__"}
GETTING_BY_NAME = {
    *SETTING_BY_NAME,
    *("getattr", "__getattribute__", "attrgetter", "methodcaller", "getmembers", "getattr_static"),
}
LABELS = {
    *("__name__", "__qualname__", "__module__", "__doc__", "__annotations__", "__signature__"),
    *("__version__", "__author__", "__all__", "__wrapped__", "__cause__", "__context__"),
}
"""The special attributes whose values no modelled operation depends on. They are safe to assign."""
SAFE_TO_READ = {
    *LABELS,
    *("__class__", "__file__", "__path__", "__package__", "__members__", "__slots__", "__table__"),
    *("__tablename__", "__metadata__", "__origin__", "__args__", "__new__", "__init_subclass__"),
    *("__enter__", "__exit__", "__call__", "__post_init__", "__traceback__", "__getattribute__"),
    *(name for type_ in (int, float, list, dict) for name in dir(type_) if "attr" not in name),
}
"""The special attributes that give no way to change a class. Any other counts as `setattr`."""

READING_ANNOTATIONS = {
    *("__annotations__", "get_annotations", "get_type_hints", "signature", "getfullargspec"),
    *("fields", "__dataclass_fields__"),
}
_PICKLERS = {
    *("pickle", "_pickle", "cPickle", "cloudpickle", "dill", "joblib", "jsonpickle", "marshal"),
    *("torch", "yaml", "ruamel", "pydoc", "hydra"),
}
_LOADING = {"load", "loads", "load_all", "Unpickler", "decode", "locate", "instantiate"}
_ALWAYS_LOADING = {
    *("shelve", "read_pickle", "unsafe_load", "unsafe_load_all", "full_load", "load_model"),
    *("fileConfig", "entry_points", "load_entry_point", "import_string"),
}
CALLING_LATER = {"setFormatter", "dictConfig", "finalize", "Thread", "Timer", "start_new_thread"}
"""Ways to have a library call the program's code while code that is followed runs."""
COMPARISONS = {"__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__", "__contains__"}


def unbounded_in_code(code: ir.Footprint, module: Module) -> Iterator[str]:
    """The means by which a statement or a function could change anything at all."""
    if ir.RAISING_FILTER in code.mentions:
        yield ir.RAISING_FILTER
    found = {*(code.mentions & _UNBOUNDED), *(code.variables & _UNBOUNDED_BUILTINS)}
    found.update(text for text in code.strings & _UNBOUNDED if text.startswith("__"))
    yield from (f"`{x}`" for x in sorted(found) if not isinstance(module.peek(x), Function))


def unbounded_among(mentions: Set[str]) -> Iterator[str]:
    """The same for all the names that skipped code mentions, taken together."""
    if "localcontext" in mentions and ENTERING & mentions:
        yield "`localcontext`"
    if "set_run_validators" in mentions or {"validators", "set_disabled"} <= mentions:
        yield "turning validators off"


def unbounded_in_library(
    name: str, models: Collection[str] | None, depth: float, mentions: Set[str], stores: Set[str]
) -> Iterator[str]:
    """The same for a library's name that the code reaches. `models` are its modelled members."""
    parts = name.split(".")
    members = {member for part in parts for member in _UNBOUNDED_MEMBERS.get(part, ())}
    if parts[0] == "sys":
        members |= _INTERPRETER_HOOKS
    found = {x for x in members if x in parts[1:] or x in mentions} | _UNBOUNDED.intersection(parts)
    found.update(stored for stored in stores if stored in (models or ()))
    if depth == 0 and models is not None:
        found |= SETTING_BY_NAME & mentions
    yield from (f"`{each}`" for each in sorted(found))


def loads_code(libraries: Set[str], mentions: Set[str]) -> bool:
    """Whether code may read data that names functions or classes, and call those."""
    if not mentions.isdisjoint(("SafeLoader", "CSafeLoader")):
        libraries = libraries - {"yaml"}
    reads_data = not mentions.isdisjoint(("load", "loads", "safe_load"))
    return bool(
        _ALWAYS_LOADING & {*mentions, *libraries}
        or (_PICKLERS & libraries and _LOADING & mentions)
        or (reads_data and not mentions.isdisjoint(("dictConfig", "allow_pickle")))
    )


def is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def is_enum_internal(name: str) -> bool:
    return (
        name.isidentifier()
        and len(name) > 2
        and name[0] == name[-1] == "_"
        and not is_special(name)
    )

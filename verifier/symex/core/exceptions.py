"""The classes of the exceptions that Python itself defines."""

from verifier.symex.core.values import Class

_classes: dict[type[BaseException] | str, Class] = {}


def exception_class(native: type[BaseException] | str) -> Class:
    """The model of an exception class. A string names one from another language."""
    if native not in _classes:
        if isinstance(native, str):
            cls = Class(native, "", 0)
        else:
            above = [base for base in native.__mro__[1:] if issubclass(base, BaseException)]
            cls = Class(native.__name__, "builtins", 0, tuple(map(exception_class, above)))
            cls.native_names = frozenset(vars(native))
        cls.kind = "exception"
        _classes[native] = cls
    return _classes[native]


def is_native(cls: Class) -> bool:
    """Whether it is one of the exception classes that Python itself defines."""
    return cls.module == "builtins" and cls in _classes.values()


def exception_name(label: str) -> str:
    return label.partition(" ")[0]

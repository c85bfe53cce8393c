"""State of Python or its library that a model takes to be as it is by default."""

from enum import Enum, auto


class Setting(Enum):
    LOGGING = auto()
    WARNINGS = auto()
    STREAMS = auto()
    RECURSION_LIMIT = auto()
    VIRTUAL_SUBCLASSES = auto()
    WORKING_DIRECTORY = auto()
    LOCALE = auto()
    FLOAT_ERRORS = auto()
    NUMPY_PRINTING = auto()
    RANDOM_SEED = auto()
    PACKAGE_PATH = auto()
    FILE = auto()
    VARIABLE = auto()


Named = tuple[Setting, str]
"""A data file by its base name, or an environment variable."""

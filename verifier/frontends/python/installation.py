"""Finds a Python interpreter, and the folders that it imports installed packages from."""

import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from verifier.syntax import Diagnostic, InputError

_ASKING_SECONDS = 20
_PRINT_SITE_FOLDERS = (
    "import json, site; print(json.dumps([site.getusersitepackages(), *site.getsitepackages()]))"
)


def interpreter(python: str | None) -> str:
    """The path of the given interpreter, or else of the active virtual environment's.

    Without either, it is the verifier's own. An environment's folder stands for its interpreter.
    """
    if python is None:
        active = os.environ.get("VIRTUAL_ENV")
        return (active and _interpreter_in(active)) or sys.executable
    import shutil

    found = _interpreter_in(python) if os.path.isdir(python) else shutil.which(python)
    if not found:
        hint = "Give the path of an interpreter, as in `--python .venv/bin/python`."
        raise InputError(Diagnostic("", 0, 0, f"There is no Python at `{python}`.", hint))
    # Links are not followed, since a virtual environment's interpreter is a link out of it.
    return os.path.abspath(found)


def import_folders(python: str | None) -> tuple[str, ...]:
    """The folders of PYTHONPATH and of installed packages, in the order that they are searched.

    The standard library is left out. No code of any package is run. A process is started only
    for an interpreter outside a virtual environment, so call this when an import needs it.
    """
    listed = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    folders = (*listed, *_installed_folders(interpreter(python)))
    return tuple(dict.fromkeys(os.path.abspath(f) for f in folders if os.path.isdir(f)))


def _interpreter_in(folder: str) -> str | None:
    paths = (os.path.join(folder, "bin", "python"), os.path.join(folder, "Scripts", "python.exe"))
    return next((os.path.abspath(path) for path in paths if os.path.isfile(path)), None)


@cache
def _installed_folders(python: str) -> tuple[str, ...]:
    root = Path(python).parent.parent
    settings = _lines(root / "pyvenv.cfg")
    sites = [*sorted(root.glob("lib/*/site-packages")), root / "Lib" / "site-packages"]
    if not settings:
        sites = _ask_for_sites(python)
    elif "include-system-site-packages=true" in ("".join(x.lower().split()) for x in settings):
        sites += _ask_for_sites(python)
    return tuple(str(folder) for site in sites for folder in _with_path_files(site))


def _ask_for_sites(python: str) -> list[Path]:
    import json
    import subprocess

    # With -S, the `import` lines of .pth files are not run.
    command = [python, "-I", "-S", "-c", _PRINT_SITE_FOLDERS]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_ASKING_SECONDS
        )
        return [Path(folder) for folder in json.loads(done.stdout)]
    except (OSError, TypeError, ValueError, subprocess.TimeoutExpired):
        raise InputError(Diagnostic("", 0, 0, f"`{python}` does not run as Python 3.")) from None


def _with_path_files(site: Path) -> Iterator[Path]:
    """A folder of packages, and the folders that its .pth files add."""
    yield site
    for file in sorted(site.glob("*.pth")):
        for line in _lines(file):
            if line.strip() and not line.startswith(("#", "import ", "import\t")):
                yield site / line.rstrip()


def _lines(file: Path) -> list[str]:
    try:
        return file.read_text(encoding="utf-8-sig", errors="surrogateescape").splitlines()
    except OSError:
        return []

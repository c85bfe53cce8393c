"""The record of the data files that a program reads, and of what else it learns from the disk."""

import hashlib
import os
import stat
from collections.abc import Callable

from verifier import limits
from verifier.symex.core.settings import Named, Setting
from verifier.symex.core.signals import Refusal
from verifier.syntax import SourceFile

_MOST_NAMED = 3


class DataFiles:
    """Each file is read once, so every run of a check sees the bytes that the report hashes."""

    def __init__(self, rely_on: Callable[[Setting | Named], None]) -> None:
        self._rely_on = rely_on
        self._contents: dict[str, bytes] = {}
        self.sources: list[SourceFile] = []
        self._probed: dict[str, None] = {}
        self._notes: dict[str, None] = {}

    @property
    def assumptions(self) -> list[str]:
        found = list(self._notes)
        if self.sources:
            found.append(f"nothing changes the data in {_some([s.path for s in self.sources])}")
        if self._probed:
            found.append(f"the files that exist at {_some(list(self._probed))} are those of today")
        return found

    @property
    def contents(self) -> list[bytes]:
        return list(self._contents.values())

    @property
    def size(self) -> int:
        return sum(map(len, self._contents.values()))

    def note(self, assumption: str) -> None:
        self._notes[assumption] = None

    def working_directory(self) -> str:
        self._rely_on(Setting.WORKING_DIRECTORY)
        self.note("the program runs in the folder in which the verifier was started")
        return os.getcwd()

    def located(self, path: str) -> str:
        """Notes the use of a path, and returns its name for reports."""
        self._rely_on((Setting.FILE, os.path.basename(path)))
        if not os.path.isabs(path):
            self.working_directory()
        inside = os.path.abspath(path).startswith(os.path.join(os.getcwd(), ""))
        return os.path.relpath(path) if inside else os.path.normpath(path)

    def probe(self, path: str) -> None:
        self._probed[self.located(path)] = None

    def read(self, path: str) -> bytes:
        """The file's bytes. It raises what `open` does."""
        name = self.located(path)
        try:
            status = os.stat(path)
            key = os.path.realpath(path)
            if key not in self._contents:
                data = self._contents[key] = _read_regular(path, status)
                self.sources.append(SourceFile(name, "", hashlib.sha256(data).hexdigest()))
        except OSError:
            self.probe(path)
            raise
        return self._contents[key]


def _read_regular(path: str, status: os.stat_result) -> bytes:
    if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
        raise Refusal(f"{path} is a device, a pipe or a socket, and only regular files are read")
    if status.st_size > limits.FILE_BYTES:
        raise Refusal(f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes")
    # Without blocking, as some files of the kernel pass for regular ones and wait for data.
    flags = getattr(os, "O_NONBLOCK", 0)
    with open(path, "rb", opener=lambda name, mode: os.open(name, mode | flags)) as file:
        data = file.read(status.st_size + 1)
    if data is None or len(data) != status.st_size:
        raise Refusal(f"{path} has no fixed contents")
    return data


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")

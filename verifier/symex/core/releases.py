"""Which release of a modelled package the program runs with. A model holds only for some."""

import os
import re
from collections.abc import Callable, Mapping

from verifier.symex.core.library import Compared, Version
from verifier.symex.core.signals import Refusal

_HINT = "If the program runs in another environment, name its interpreter with `--python`."


class Releases:
    def __init__(self, compared: Mapping[str, Compared]) -> None:
        self._compared = compared
        self.site_of: Callable[[str], str | None] = lambda package: None
        """Finds the folder in which a package is installed."""
        self._used: dict[str, Version | None] = {}
        """The release of each package whose model is used, or None if none is installed."""

    @property
    def assumptions(self) -> list[str]:
        found = []
        for package, version in self._used.items():
            compared = self._compared[package]
            release = _text(version) if version else _range(compared.assumed, compared.end)
            found.append(f"the program runs with {compared.distribution} {release}")
        return found

    def require_compared(self, package: str) -> None:
        """Refuses the model of a package if the installed release is not one that it describes."""
        if not (compared := self._compared.get(package)):
            return
        if package not in self._used:
            self._used[package] = self._installed(package, compared.distribution)
        version = self._used[package]
        if version and (version < compared.first or (compared.end and version >= compared.end)):
            message = f"{compared.distribution} {_text(version)} is installed, and the verifier "
            raise Refusal(f"{message}models only {_range(compared.first, compared.end)}", _HINT)

    def is_before(self, package: str, first: Version) -> bool:
        self.require_compared(package)
        return (self._used[package] or first) < first

    def require_since(self, package: str, first: Version, what: str) -> None:
        """Refuses something that the releases before this one do differently."""
        if self.is_before(package, first):
            message = f"{what} is supported only from {package} {_text(first)}"
            raise Refusal(f"{message}, and an older release is installed", _HINT)

    def _installed(self, package: str, distribution: str) -> Version | None:
        folder = self.site_of(package)
        pattern = distribution.replace("-", "[-_]") + r"-(\d+)\.(\d+).*\.(dist|egg)-info"
        names = os.listdir(folder) if folder else []
        found = filter(None, (re.fullmatch(pattern, name, re.IGNORECASE) for name in names))
        return min(((int(each[1]), int(each[2])) for each in found), default=None)


def _text(version: Version) -> str:
    return ".".join(map(str, version))


def _range(first: Version, end: Version | None) -> str:
    return f"{_text(first)} or later" + (f", before {_text(end)}" if end else "")

"""Havoc for top-level statements that are outside the supported subset.

Such a statement is skipped, and every cell that it could have bound or changed is havocked. Only
code that then reads such a cell is refused.
"""

import os
from collections.abc import Callable, Set

from verifier import ir
from verifier.symex.core.machine import Machine
from verifier.symex.core.settings import Setting
from verifier.symex.core.values import (
    Cell,
    Havocked,
    Module,
    Value,
)
from verifier.symex.language.foresight import Foresight
from verifier.symex.language.reach import Reach, hides_readers
from verifier.symex.language.reflection import (
    CALLING_LATER,
    SETTING_BY_NAME,
)
from verifier.symex.language.shared_state import disturbed
from verifier.syntax import Diagnostic

_UPWARDS = {"parents", "pardir"}


class ImportHavoc:
    """Havocs what skipped code can reach. It may keep what it is given, and use that later."""

    def __init__(
        self, m: Machine, foresight: Foresight, loaded: Callable[[], list[Module]]
    ) -> None:
        self._loaded = loaded
        self._m, self._foresight, self._library = m, foresight, m.library.modules
        self._skipped: list[tuple[Module, ir.Footprint]] = []
        self._escaped: dict[int, tuple[Value, float]] = {}
        self._foreseen: dict[str, Diagnostic] = {}
        self._callbacks: Diagnostic | None = None

    @property
    def names_the_search_path(self) -> bool:
        return any({"sys", "path"} <= footprint.mentions for _, footprint in self._skipped)

    def added_folders(self) -> list[str]:
        """The folders that skipped code seems to put in front of `sys.path`."""
        return [
            os.path.join(os.path.dirname(module.path), text)
            for module, code in self._skipped
            if {"sys", "path"} <= code.mentions and "append" not in code.mentions
            for text in (*sorted(code.strings), *[os.pardir] * bool(_UPWARDS & code.mentions))
        ]

    def settle(self) -> None:
        """Havocs what callbacks of skipped code can reach by the end of the import."""
        if self._callbacks:
            self._havoc(self._callbacks, self._skipped[-1][0], frozenset())

    def within_reach(self, value: Value, cause: Diagnostic) -> list[Cell]:
        """The cells that a call of the value could read."""
        reach = Reach(cause, None, self._library, self._loaded())
        reach.take(value, 0)
        reach.finish()
        return reach.cells

    def may_have_added(self, attribute: str) -> bool:
        skipped = (footprint for _, footprint in self._skipped)
        return any(attribute in x.stores or x.mentions & SETTING_BY_NAME for x in skipped)

    def spread(self, module: Module, footprint: ir.Footprint, cause: Diagnostic) -> None:
        self._skipped.append((module, footprint))
        self._havoc(cause, module, footprint.binds)

    def catch_up(self, path: str) -> None:
        """Havocs a module that was just loaded, if skipped code may have imported it earlier."""
        if cause := self._foreseen.get(os.path.realpath(path)):
            self._havoc(cause, self._skipped[-1][0], frozenset())

    def _havoc(self, cause: Diagnostic, module: Module, binds: Set[str]) -> None:
        reach = Reach(cause, self._foresight, self._library, self._loaded())
        for home, statement in self._skipped:
            reach.follow(statement, home)
        for value, depth in self._escaped.values():
            reach.take(value, depth)
        for value in self._m.handed_out:
            reach.take(value, 0)
        reach.finish()
        activity = reach.activity()
        settings = disturbed(activity)
        if activity.sets_variables:  # A later read need not give what an earlier one did.
            read = (name[12:-2] for name in self._m.ambient.sources if name.startswith("os.env"))
            settings += ((Setting.VARIABLE, name) for name in read)
        if not activity.mentions.isdisjoint(CALLING_LATER):
            self._callbacks = self._callbacks or cause
        if Setting.FLOAT_ERRORS in settings:
            reach.edits.distrust("numpy")
        for setting in (*settings, *reach.edits.changed):
            self._m.changed_settings.setdefault(setting, cause)
        if "*" in binds:
            module.unknown_names = cause
            reach.havocked += module.cells.values()
        self._escaped = reach.values
        self._foreseen = (
            dict.fromkeys(map(os.path.realpath, reach.foreseen), cause) | self._foreseen
        )
        for cell in (*reach.havocked, *map(module.cell, binds)):
            if type(cell.value) is not Havocked:
                # It may not have been rebound after all.
                self._escaped.setdefault(id(cell.value), (cell.value, 0))
                cell.value = Havocked(cause)
        if any(hides_readers(*trusted) for trusted in reach.trusted):
            self._havoc(cause, module, binds)

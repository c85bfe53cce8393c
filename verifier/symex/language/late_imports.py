"""Modules that are first imported while the entry runs, perhaps on some of its paths only.

Such a module is interpreted once and then kept. That is right on every path only if each import
of it sees the same state, and if what it adds to other modules is written on each path anew.
"""

from collections.abc import Callable

from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Cell, Module, Value


class LateImports:
    def __init__(self, m: Machine) -> None:
        self._m = m
        self._reads: dict[Module, dict[Cell, Value]] = {}
        """The values of other modules that each one's top-level code has read."""
        self._adds: dict[Module, dict[Cell, Module]] = {}
        """The submodules that importing each one makes attributes of other packages."""
        self._loading: list[Module] = []
        self._attributes: set[Cell] = set()
        """The attributes of packages that hold late modules."""
        self._borrowed: dict[Cell, Value] = {}
        """What those held before the import that is running."""

    def birth_of(self, name: str, fresh: int) -> int:
        """The date of a module that is about to be loaded. It may change only cells of that date.

        A package shares its date with those of its modules that it imports.
        """
        m = self._m
        if m.birth is None and m.module_state_changed(self._attributes):
            raise Refusal(
                f"`{name}` is first imported after the run has changed module-level state"
            )
        if m.birth is not None and not self._loading:
            return m.birth
        packages = (each for each in self._loading if each.is_package)
        return next((each.born for each in packages if name.startswith(f"{each.name}.")), fresh)

    def load(self, module: Module, run: Callable[[], None], *, is_late: bool) -> None:
        if not (is_late or self._loading):
            run()
            return
        self._loading.append(module)
        self._adds[module] = {}
        try:
            with self._m.watching_reads() as cells:
                run()
        finally:
            self._loading.pop()
            while self._borrowed and not self._loading:
                cell, before = self._borrowed.popitem()
                cell.value = before
        self._reads[module] = {cell: cell.value for cell in cells if cell.born != module.born}

    def import_again(self, module: Module) -> None:
        """Does on the current path what the first import of a late module did."""
        for cell, then in self._reads.get(module, {}).items():
            self._m.watch(cell)
            if cell.value is not then and cell not in self._attributes:
                raise Refusal(f"what `{module.name}` holds depends on when it is first imported")
        for cell, submodule in self._adds.get(module, {}).items() if module in self._reads else ():
            self._attach(cell, submodule)

    def attach(self, package: Module, name: str, module: Module) -> None:
        """Makes a module an attribute of its package."""
        is_own = self._loading and self._loading[-1].born == package.born
        if module not in self._adds or is_own:
            package.cell(name).value = module
        else:
            self._attach(package.cell(name), module)

    def _attach(self, cell: Cell, module: Module) -> None:
        self._attributes.add(cell)
        if not self._loading:
            self._m.write(cell, module)
            return
        for loading in self._loading:
            self._adds[loading][cell] = module
        self._borrowed.setdefault(cell, cell.value)
        cell.value = module

"""Path conditions, state merging, and the early exits that paths take.

All paths run in one pass, so cost follows the size of the program. A path that leaves early
(`return`, `break`, `raise`) is parked as an `Exit` until the construct that it leaves is closed.

Exits are ranked by label. The guard and value of an exit mean something only where no exit with
a smaller label is taken, and the running state only where no exit is taken at all. That is what
keeps the condition of an uncaught exception out of the terms of the result.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from functools import partial

from verifier import terms as t
from verifier.symex.core.merging import merge
from verifier.symex.core.signals import Halt
from verifier.symex.core.values import Cell, Namespace, Union, Value
from verifier.terms import FALSE, TRUE, Op, Term

STUCK = 0
"""The label of a path whose further course is not known. Its value is the reason."""
RAISE = 1

Action = Callable[[], Value]
_FEW_VALUES = 16
_NOBODY = Namespace(0)
_LEAVES_IN_TURN = 64


class Exit:
    """Paths that left early. `saved` has their cells that differ from the running state.

    It is None if no code can resume these paths.
    """

    __slots__ = ("guard", "ignored", "saved", "time", "value")

    def __init__(
        self,
        guard: Term,
        value: Value,
        saved: dict[Cell, Value] | None,
        time: int,
        ignored: Namespace,
    ) -> None:
        self.guard, self.value, self.saved, self.time = guard, value, saved, time
        self.ignored = ignored


class Region:
    """One arm of a branch, or the inside of a construct that can be left early."""

    __slots__ = (
        "alive", "condition", "exits", "journal", "kept", "learned", "parent", "start", "value",
    )  # fmt: skip

    def __init__(self, parent: Region | None, start: int, condition: Term) -> None:
        self.parent, self.start, self.condition = parent, start, condition
        self.journal: dict[Cell, Value] = {}
        """The undo log: what older cells held when the region began."""
        self.exits: dict[int, Exit] = {}
        self.learned: list[Term] = []
        self.alive = True
        self.kept = False
        """Whether its writes will pass to its parent, and its journal serves no other end."""
        self.value: Value = None


class Paths:
    def __init__(self) -> None:
        self.clock = 1
        self.region = Region(None, 1, TRUE)
        self.handlers = 0
        """How many `try` blocks are open."""
        self.forks = 0
        """How often execution has forked, other than by an exception."""
        self._next_label = RAISE + 1
        self._facts: dict[Term, Term] = {}

    def write(self, cell: Cell, value: Value) -> None:
        region = self.region
        if region.exits:
            self._note(region, cell, cell.value)
        elif cell not in region.journal and cell.born < region.start:
            region.journal[cell] = cell.value
        cell.value = value

    @staticmethod
    def _note(region: Region, cell: Cell, old: Value) -> None:
        if cell.born < region.start and cell not in region.journal:
            region.journal[cell] = old
        for exit_ in region.exits.values():
            saved = exit_.saved
            if saved is not None and cell.born <= exit_.time and cell.owner is not exit_.ignored:
                saved.setdefault(cell, old)

    def needs_no_undo(self, cell: Cell) -> bool:
        """Whether every journal and exit that could want the cell's value has an older one."""
        region: Region | None = self.region
        while region:
            for exit_ in region.exits.values():
                if exit_.saved is not None and cell.born <= exit_.time and cell not in exit_.saved:
                    return False
            if cell.born >= region.start or cell in region.journal:
                return True
            region = region.parent if region.kept else None
        return False

    def _learn(self, fact: Term, truth: Term = TRUE, depth: int = 3) -> None:
        if fact.op is Op.NOT:
            fact, truth = fact.args[0], t.not_(truth)
        if fact.op is Op.CONST or fact in self._facts:
            return
        self._facts[fact] = truth
        self.region.learned.append(fact)
        if depth and fact.op == (Op.AND if truth is TRUE else Op.OR):
            for part in fact.args:
                self._learn(part, truth, depth - 1)

    def known(self, test: Term, depth: int = 2) -> Term:
        """TRUE or FALSE if the branches around this point settle the test, else itself."""
        if test.op is Op.NOT:
            return t.not_(self.known(test.args[0], depth))
        if test in self._facts:
            return self._facts[test]
        if depth and test.op in (Op.AND, Op.OR):
            settled = t.rebuild(test, [self.known(part, depth - 1) for part in test.args])
            return settled if settled.op is Op.CONST else test
        return self._by_elimination(test) if test.op is Op.LE and self._facts else test

    def _by_elimination(self, test: Term) -> Term:
        """Settles a bound on a small int whose values are ruled out one by one: `while n`."""
        number, limit = test.args
        low, high = number.low, number.high
        if number.sort is not t.INT or low is None or high is None or high - low > _FEW_VALUES:
            return test

        def ruled_out(value: int) -> bool:
            fact = t.eq(number, t.integer(value))
            negated = fact.op is Op.NOT
            return self._facts.get(fact.args[0] if negated else fact) is t.boolean(negated)

        if all(map(ruled_out, range(low, limit.payload + 1))):
            return FALSE
        return TRUE if all(map(ruled_out, range(limit.payload + 1, high + 1))) else test

    def _open_regions(self) -> Iterator[Region]:
        region: Region | None = self.region
        while region:
            yield region
            region = region.parent

    def path_condition(self) -> Term:
        """The condition under which a run gets to this point."""
        conditions = []
        for region in self._open_regions():
            conditions += [t.not_(exit_.guard) for exit_ in region.exits.values()]
            conditions.append(region.condition)
        return t.all_of(reversed(conditions))

    def module_state_changed(self, ignored: Container[Cell] = ()) -> bool:
        """Whether the run has written to anything that imports made."""
        return any(cell not in ignored for cell in self.changed_module_state())

    def changed_module_state(self) -> Iterator[Cell]:
        written = (cell for region in self._open_regions() for cell in region.journal)
        return (cell for cell in written if cell.born <= 0)

    def is_unshared(self, born: int) -> bool:
        """Whether an object of this date exists only on the paths that get to this point."""
        return born > 0 and all(
            (region.condition is TRUE or region.start <= born)
            and all(exit_.time < born for exit_ in region.exits.values())
            for region in self._open_regions()
        )

    def enter(self, action: Action, condition: Term = TRUE, *, kept: bool = False) -> Region:
        """Runs an action in a region of its own, which the caller keeps or undoes."""
        self.clock += 1
        parent = self.region
        region = self.region = Region(parent, self.clock, condition)
        region.kept = kept
        try:
            if condition is not TRUE:
                self._learn(condition)
            region.value = action()
        except Halt:
            region.alive = False
        except BaseException:
            self.undo(region)
            raise
        finally:
            self.region = parent
            for fact in region.learned:
                del self._facts[fact]
        return region

    def undo(self, region: Region) -> dict[Cell, Value]:
        """Takes back a region's writes, and returns them."""
        written = {cell: cell.value for cell in region.journal}
        for cell, old in region.journal.items():
            self._note(region, cell, cell.value)
            cell.value = old
        return written

    def keep(self, region: Region) -> None:
        """Makes a region's writes and exits those of the current one."""
        outer = self.region
        if outer.exits:
            for cell, old in region.journal.items():
                self._note(outer, cell, old)
        else:
            journal, start = outer.journal, outer.start
            for cell, old in region.journal.items():
                if cell not in journal and cell.born < start:
                    journal[cell] = old
        for label in sorted(region.exits) if region.exits else ():
            self._park(label, region.exits[label])

    def _park(self, label: int, exit_: Exit) -> None:
        exits = self.region.exits
        for other, earlier in exits.items():
            if other > label:
                exit_.guard = t.and_(t.not_(earlier.guard), exit_.guard)
        if exit_.guard is FALSE:
            return
        first = exits.get(label)
        if first is not None:
            exit_ = self._join(first.guard, first, exit_, t.or_(first.guard, exit_.guard))
        exits[label] = exit_

    @staticmethod
    def _join(test: Term, a: Exit, b: Exit, guard: Term) -> Exit:
        saved = None
        if a.saved is not None and b.saved is not None:
            saved = {}
            for cell in a.saved | b.saved:
                x, y = a.saved.get(cell, cell.value), b.saved.get(cell, cell.value)
                saved[cell] = y if cell.born > a.time else merge(test, x, y)
        return Exit(guard, merge(test, a.value, b.value), saved, max(a.time, b.time), a.ignored)

    def leave_if(
        self, test: Term, label: int, value: Value = None, ignored: Namespace = _NOBODY
    ) -> None:
        """Parks the paths on which the test holds. No one will read the cells of `ignored`."""
        test = self.known(test)
        if test is FALSE:
            return
        observed = label > RAISE or (label == RAISE and self.handlers > 0)
        self._park(label, Exit(test, value, {} if observed else None, self.clock, ignored))
        self.clock += 1
        if test is TRUE:
            raise Halt
        self.forks += label > RAISE
        self._learn(test, FALSE)

    def catch(self, action: Callable[[int], Value]) -> Value:
        """Runs an action with a new label; the paths that leave by it go on from here."""
        label = self._next_label
        self._next_label += 1
        try:
            region = self.enter(partial(action, label), kept=True)
        finally:
            self._next_label = label
        exit_ = region.exits.pop(label, None)
        self.keep(region)
        if exit_ is None:
            if region.alive:
                return region.value
            raise Halt
        test = exit_.guard if region.alive else TRUE
        for cell, value in (exit_.saved or {}).items():
            self.write(cell, merge(test, value, cell.value))
        return merge(test, exit_.value, region.value)

    def branch(self, test: Term, then: Action, otherwise: Action = lambda: None) -> Value:
        test = self.known(test)
        if test is TRUE:
            return then()
        if test is FALSE:
            return otherwise()
        self.forks += 1
        a = self.enter(then, test)
        a_wrote = self.undo(a)
        b = self.enter(otherwise, t.not_(test))
        b_wrote = self.undo(b)
        for label in sorted(a.exits | b.exits):
            x, y = a.exits.get(label), b.exits.get(label)
            guard = t.ite(test, x.guard if x else FALSE, y.guard if y else FALSE)
            exit_ = self._join(test, x, y, guard) if x and y else x or y
            assert exit_ is not None
            exit_.guard = guard
            self._park(label, exit_)
        if not (a.alive or b.alive):
            raise Halt
        if not (a.alive and b.alive):
            self._learn(test, t.boolean(a.alive))
            test = t.boolean(a.alive)
        for cell in a_wrote | b_wrote:
            old = cell.value
            self.write(cell, merge(test, a_wrote.get(cell, old), b_wrote.get(cell, old)))
        return merge(test, a.value, b.value)

    def split(self, value: Value, action: Callable[[Value], Value]) -> Value:
        """Runs an action on each option of a value, under that option's condition."""
        if type(value) is not Union:
            return action(value)
        options = value.options
        return self.each_leaf(value.tag, lambda tag: action(options[tag]))

    def split_pair(self, a: Value, b: Value, action: Callable[[Value, Value], Value]) -> Value:
        """Runs an action on each combination of the options of two values."""
        return self.split(a, lambda x: self.split(b, lambda y: action(x, y)))

    def each_leaf(self, tree: Term, action: Callable[[Value], Value]) -> Value:
        """Runs an action on each value of a tree of constants."""
        leaves = t.leaves_of(tree)

        def descend(node: Term) -> Value:
            if node.op is Op.CONST:
                return action(node.payload)
            return self.branch(
                node.args[0], lambda: descend(node.args[1]), lambda: descend(node.args[2])
            )

        def try_from(index: int) -> Value:
            leaf = leaves[index]
            if index == len(leaves) - 1:
                return action(leaf.payload)
            test = t.fold_leaves(tree, lambda other: t.boolean(other is leaf), t.ite)
            return self.branch(test, lambda: action(leaf.payload), lambda: try_from(index + 1))

        # Following the tree is linear, unless it repeats its leaves.
        if tree.leaves == len(leaves):
            return descend(tree)
        if len(leaves) <= _LEAVES_IN_TURN or tree.sort is t.REAL:
            return try_from(0)
        # A test for each leaf would take quadratic time, as for a row of a large table.
        half = set(leaves[: len(leaves) // 2])
        return self.branch(
            t.fold_leaves(tree, lambda leaf: t.boolean(leaf in half), t.ite),
            lambda: self.each_leaf(_pruned(tree, half), action),
            lambda: self.each_leaf(_pruned(tree, {*leaves} - half), action),
        )

    def intercept(
        self,
        body: Action,
        on_exit: Callable[[int, Value], Value],
        on_completion: Action,
        *,
        every_exit: bool,
    ) -> Value:
        """A `try`: the paths that raise in the body, or leave it in any way, go to `on_exit`."""
        self.handlers += 1
        try:
            region = self.enter(body, kept=True)
        finally:
            self.handlers -= 1
        if region.alive and not region.exits:
            self.keep(region)
            return on_completion()
        labels = [n for n in sorted(region.exits) if n == RAISE or (every_exit and n != STUCK)]
        caught = [(label, region.exits.pop(label)) for label in labels]
        for label, passing in region.exits.items():
            if caught and label != STUCK:
                passing.guard = t.and_(t.not_(caught[0][1].guard), passing.guard)
        self.keep(region)
        return self._resume(caught, on_exit, on_completion if region.alive else None)

    def _resume(
        self,
        caught: list[tuple[int, Exit]],
        on_exit: Callable[[int, Value], Value],
        on_completion: Action | None,
    ) -> Value:
        # A closure that called itself would leave a cycle for the collector at every `try`.
        if not caught:
            if on_completion is None:
                raise Halt
            return on_completion()
        (label, exit_), *others = caught

        def handle() -> Value:
            for cell, value in (exit_.saved or {}).items():
                self.write(cell, value)
            return on_exit(label, exit_.value)

        return self.branch(
            exit_.guard, handle, lambda: self._resume(others, on_exit, on_completion)
        )


def _pruned(tree: Term, kept: set[Term]) -> Term:
    """A tree that equals this one wherever that has one of the kept values."""

    def join(test: Term, a: Term | None, b: Term | None) -> Term | None:
        return b if a is None else a if b is None else t.ite(test, a, b)

    pruned = t.fold_leaves(tree, lambda leaf: leaf if leaf in kept else None, join)
    assert pruned is not None
    return pruned

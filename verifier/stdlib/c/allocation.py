"""Arrays whose length a run decides: `malloc`, and local arrays of variable length."""

import math
from dataclasses import replace

from verifier import limits
from verifier import terms as t
from verifier.stdlib.c.memory import ALLOCATED, Pointer, beyond, note, through
from verifier.stdlib.c.sites import Site, intrinsic
from verifier.symex.core.merging import fold
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Namespace, Value, term_of
from verifier.symex.data.scalars import by_cases


@intrinsic("allocate")
def _allocate(site: Site, blank: Value, *factors: Value) -> Value:
    def make(*known: int) -> Pointer:
        count = max(math.prod(known), 0) // site.data
        site.unmodelled_if(count > limits.COLLECTION_ITEMS, "this much memory is not modelled")
        space = Namespace(site.m.now)
        cell, life = space.cell("memory"), space.cell("<life>")
        cell.value, life.value = (blank,) * count, 0
        return Pointer(cell, ALLOCATED, life=life, length=count)

    return by_cases(site.m, factors, make, "the size of this memory")


@intrinsic("malloc", "calloc")
def _untyped(site: Site, *sizes: Value) -> None:
    raise Refusal("memory that is not given a type at once is not supported")


@intrinsic("free")
def _free(site: Site, pointer: Value) -> None:
    def end(p: Pointer) -> None:
        is_whole = p.name == ALLOCATED and not p.steps
        site.undefined_if(
            not is_whole or beyond(p.index, 0), "this was not allocated, but is freed"
        )
        assert p.life
        note(site.m, p, (), None, True)
        site.m.write(p.life, 1)

    site.m.split(pointer, lambda p: p and through(site, p, end, is_used=False))


@intrinsic("local array")
def _local_array(site: Site, blank: Value, count: Value) -> Value:
    variable, site.data = site.data, 1
    site.undefined_if(t.le(term_of(count), t.integer(0)), "an array's length is not positive")
    life, made = site.frame.cell(variable.block.life), _allocate(site, blank, count)
    return fold(made, lambda p: replace(p, name=variable.name, life=life, age=life.value))

"""The table of intrinsics, and how one of them ends a path."""

from collections.abc import Callable
from functools import partial
from operator import is_
from typing import Any, TypeVar

from verifier import ir
from verifier import terms as t
from verifier.results.reasons import Unknown
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, options_of, without
from verifier.symex.core.signals import Halt
from verifier.symex.core.values import Frame, Marker, Union, Value
from verifier.syntax import InputError, Span
from verifier.terms import TRUE, Term

F = TypeVar("F", bound=Callable[..., Value])
INTRINSICS: dict[str, Callable[[Machine, ir.Intrinsic, Frame], Value]] = {}


class Site:
    """One evaluation of an intrinsic."""

    __slots__ = ("data", "frame", "m", "span")

    def __init__(self, m: Machine, span: Span, frame: Frame, data: Any = None) -> None:
        self.m, self.span, self.frame, self.data = m, span, frame, data

    def undefined_if(self, test: Term | bool, what: str, span: Span | None = None) -> None:
        """Gives the paths up. As an outcome, undefined behaviour would be equal in both runs."""
        if test is not False:
            test = TRUE if test is True else test
            self.m.give_up_if(
                test, f"undefined behaviour: {what}", span or self.span, Unknown.UNDEFINED
            )

    def unmodelled_if(self, test: Term | bool, what: str) -> None:
        self.m.give_up_if(t.boolean(test) if isinstance(test, bool) else test, what, self.span)

    def refuse(self, error: InputError) -> None:
        self.m.refusals += error.diagnostics
        self.unmodelled_if(True, error.diagnostics[0].message)


def intrinsic(*names: str) -> Callable[[F], F]:
    """Registers a function that takes the site, and then the values of the arguments."""

    def register(function: F) -> F:
        def run(m: Machine, node: ir.Intrinsic, frame: Frame) -> Value:
            values = [m.evaluate(argument, frame) for argument in node.arguments]
            return function(Site(m, node.span, frame, node.data), *values)

        INTRINSICS.update(dict.fromkeys(names, run))
        return function

    return register


class Missing(Marker):
    """Stands where there is no value. It can be copied with its struct, but not used."""

    def __init__(
        self, name: str, span: Span | None = None, error: InputError | None = None
    ) -> None:
        self.name, self.span, self.error = name, span, error


UNSET = Missing("a value is read that has not been set")


@intrinsic("unset")
def _unset(site: Site) -> Value:
    return Missing(site.data, site.span) if site.data else UNSET


@intrinsic("set")
def present(site: Site, value: Value) -> Value:
    if type(value) is not Union and type(value) is not Missing:
        return value
    for option in [each for each in options_of(value) if type(each) is Missing]:
        test = holds(value, partial(is_, option))
        if option.error:
            site.m.branch(test, partial(site.refuse, option.error))
        site.undefined_if(test, option.name, option.span)
        if type(value) is not Union:
            raise Halt
        value = without(value, option)
    return value


intrinsic("refuse")(lambda site: site.refuse(site.data))
intrinsic("undefined")(lambda site: site.undefined_if(True, site.data))
intrinsic("last")(lambda site, *values: values[-1])

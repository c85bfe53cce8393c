"""What every validator shares: how it rejects a value, and how it calls the program's code."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NoReturn

from verifier import terms as t
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, without
from verifier.symex.core.signals import Halt
from verifier.symex.core.values import Cell, Marker, Namespace, Union, Value
from verifier.symex.language.instances import is_exception
from verifier.terms import Term

INVALID = Marker("invalid")
_REJECTING = exception_class(ValueError), exception_class(AssertionError)


class ValidationError(ValueError):
    """pydantic's error. What it lists is not modelled."""


class Validation:
    """The validation of one value. The paths on which it is invalid leave by a label."""

    def __init__(self, m: Machine, label: int, info: Callable[[], Value] | None) -> None:
        self.m, self._label, self.info = m, label, info
        self.subject = Namespace(0)
        """The object that is being filled in. Where it is invalid, no one will read it."""

    def require(self, test: Term) -> None:
        self.m.leave_if(t.not_(test), self._label, INVALID, ignored=self.subject)

    def reject(self) -> NoReturn:
        self.require(t.FALSE)
        raise Halt

    def give_up(self, what: str) -> NoReturn:
        self.m.give_up_if(t.TRUE, f"what pydantic makes of {what} is not modelled")
        raise Halt

    def attempt(self, schema: "Schema", value: Value) -> tuple[Term, Value]:
        """Validates a part. Like pydantic, it goes on after a part that is invalid."""
        return attempt(self.m, lambda run: schema.validate(run, value), self.info)

    def call(self, function: Value, arguments: Sequence[Value]) -> Value:
        """Calls a validator of the program's, which rejects the value by raising."""
        m, result = self.m, Cell(None, self.m.now)

        def recover(label: int, exception: Value) -> None:
            m.throw(exception, t.not_(is_exception(m, exception, _REJECTING)))
            self.reject()

        def body() -> None:
            m.write(result, m.call(function, arguments))

        return m.intercept(body, recover, lambda: result.value, every_exit=False)


def attempt(
    m: Machine, action: Callable[[Validation], Value], info: Callable[[], Value] | None = None
) -> tuple[Term, Value]:
    """Where a validation succeeds, and its result there."""
    result = m.catch(lambda label: action(Validation(m, label, info)))
    valid = holds(result, lambda option: option is not INVALID)
    if type(result) is Union:
        return valid, without(result, INVALID)
    return valid, None if result is INVALID else result


def validated(m: Machine, action: Callable[[Validation], Value]) -> Value:
    """The result of a validation, which raises ValidationError if it fails."""
    valid, result = attempt(m, action)
    m.fail_if(t.not_(valid), ValidationError)
    return result


class Schema:
    """What a value must be. This one takes any value as it is."""

    parts: Sequence["Schema"] = ()
    uses: Sequence[Value] = ()
    """The program's functions and classes that it holds."""

    def validate(self, run: Validation, value: Value) -> Value:
        return run.m.split(value, lambda option: self.check(run, option))

    def check(self, run: Validation, value: Value) -> Value:
        """Validates a value that is no union."""
        return value

    def all_uses(self) -> Iterable[Value]:
        yield from self.uses
        for part in self.parts:
            yield from part.all_uses()


Options = Mapping[str, Value]
"""A model's configuration, or the constraints on a field."""

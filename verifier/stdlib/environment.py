"""Environment variables. Each one that is read is an input, which is a string or is not set."""

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib.draws import require_run
from verifier.stdlib.native import each_case
from verifier.symex.core.ambient import Source
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, merge, without
from verifier.symex.core.protocol import Model, Parts, models
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Union, Value, unwrap, value_of


class Environment:
    """`os.environ`, which can only be read."""


def _look_up(m: Machine, key: Value) -> tuple[t.Term, Value]:
    """Whether the variable is set, and its value if so."""

    def read(known: Value) -> Value:
        if type(unwrap(known)) is not str or not unwrap(known).isidentifier():
            raise Refusal("this is not supported as the name of an environment variable")
        m.rely_on((Setting.VARIABLE, unwrap(known)))
        name = f'os.environ["{unwrap(known)}"]'
        variables = t.variable(f"{name} is set", t.BOOL), t.variable(name, t.STR)
        source = Source(
            variables,
            lambda is_set, text: merge(is_set, value_of(text), None),
            inverse=lambda value: (value is not None, value or ""),
        )
        return m.ambient.read(name, source)

    require_run(m)
    m.assume(Assumption.ENVIRONMENT)
    found = each_case(m, (key,), read, "the name of this environment variable")
    text = without(found, None) if type(found) is Union else found
    return holds(found, lambda option: option is not None), text


def get(m: Machine, key: Value, default: Value = None) -> Value:
    return merge(*_look_up(m, key), default)


@models(Environment)
class EnvironmentModel(Model[Environment]):
    def name(self, value: Environment) -> str:
        return "os.environ"

    def parts(self, value: Environment) -> Parts:
        return ()

    def contains(self, m: Machine, value: Environment, item: Value) -> Value:
        return _look_up(m, item)[0]

    def get_item(self, m: Machine, value: Environment, index: Value) -> Value:
        is_set, text = _look_up(m, index)
        m.fail_if(t.not_(is_set), KeyError, (index,))
        return text

    def attribute(self, m: Machine, value: Environment, name: str) -> Value:
        return Builtin(name, get) if name == "get" else super().attribute(m, value, name)


OS = {"environ": Environment(), "getenv": Builtin("getenv", get)}

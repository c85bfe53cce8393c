"""Reads what the declarations of a Python program say about its parameters and fields."""

from collections.abc import Iterator

from verifier import ir
from verifier.harness.plain_classes import is_plain, left_to_the_caller
from verifier.harness.structures import defaults_of, parts_by_type
from verifier.harness.types import Type, type_from_annotation
from verifier.ir.scopes import descendants
from verifier.starter import docstrings
from verifier.starter.abstract import Made, Options, Ref, class_member, is_setting
from verifier.starter.program import TrialMachine
from verifier.starter.protected import is_likely_protected, words_of
from verifier.starter.shaping import DEEPEST
from verifier.starter.tracing import Tracer
from verifier.starter.usage import Usage, is_constant, is_number
from verifier.symex.core.values import UNBOUND, Class, Frame, Function
from verifier.symex.language.decorators import signature_of

_LOWER_BOUNDS = {"ge": False, "gt": True, "min": False}
_UPPER_BOUNDS = {"le": False, "lt": True, "max": False}


class Declarations:
    """Makes a `Usage` for each parameter and field, with all that its declaration says."""

    def __init__(self, m: TrialMachine) -> None:
        self._m, self.tracer = m, Tracer(m, self._adopt)
        self._adopting: set[Class] = set()

    def parameters(
        self, function: Function, skipped: int, owner: Class | None = None, depth: int = 0
    ) -> dict[str, Usage]:
        """`owner` is the class, if the function is its constructor."""
        own = docstrings.docstring(function.node.body)
        text = f"{own}\n{self._class_docstring(owner)}"
        found = {}
        for node in function.node.parameters[skipped:]:
            if node.kind not in ("*", "**"):
                default = function.defaults.get(node.name, UNBOUND)
                usage = found[node.name] = self._declared(node.annotation, function.frame, depth)
                usage.default, usage.description = default, docstrings.described(text, node.name)
                usage.docstring = text
                if usage.type and default is None:
                    usage.type = usage.type._replace(optional=True)
        for call in docstrings.example_calls(text, owner.name if owner else function.node.name):
            for at, (name, usage) in enumerate(found.items()):
                usage.add_example(call.get(name, call.get(at)))
        return found

    def _adopt(self, cls: Class, usage: Usage) -> None:
        """Gives an untyped input a class. A constructor may ask for its own class again."""
        if cls in self._adopting:
            return
        self._adopting.add(cls)
        if cls.fields:
            self._fill(usage, Type("record", cls=cls), DEEPEST // 2)
            usage.type, usage.passed_as = None, usage.type
        else:
            self.instance(cls, DEEPEST // 2, usage)
        self._adopting.remove(cls)

    def open_fields(self, receiver: Usage, *, has_parameters: bool) -> dict[str, Usage]:
        """The fields that start as a constant, and that only the object's user can change.

        Most are settings. One is an input if its name is protected, or if it starts empty and the
        entry has no parameters.
        """
        if receiver.constructor is None:
            return {}
        made, found = self.tracer.objects.made[receiver], {}
        for name in left_to_the_caller(self._m, made.cls):
            value, *others = made.attributes.get(name, [None])
            is_attribute = any(map(is_likely_protected, words_of(name)[-1:]))
            is_state = type(value) is bool and is_likely_protected(name)
            is_wanted = is_attribute or is_state or not (value or has_parameters)
            if is_constant(value) and is_wanted and not (others or name.startswith("_")):
                found[name] = Usage(examples=[value])
                made.attributes[name] = [Ref(found[name])]
        return found

    def instance(self, cls: Class, depth: int = 0, usage: Usage | None = None) -> Usage:
        usage = usage or Usage()
        if cls.fields:
            self._fill(usage, Type("record", cls=cls), depth)
            return usage
        usage.constructor = cls
        self.tracer.objects.made[usage] = Made(cls)
        if signature := signature_of(self._m, class_member(cls, "__init__")):
            function = signature.function
            usage.arguments = self.parameters(function, 1, cls, depth + 1)
            usage.positional = sum(p.kind == "positional" for p in function.node.parameters[1:])
            self.tracer.enter(
                function, [[self.tracer.objects.made[usage]]], references(usage.arguments)
            )
        return usage

    def _declared(self, annotation: ir.Expression | None, frame: Frame, depth: int) -> Usage:
        usage = self._of_type(type_from_annotation(self._m, annotation, frame), depth)
        _read_bounds(usage, annotation)
        if usage.type is None and isinstance(annotation, ir.Name):
            for key, node in self._keys_in_call(annotation.name, frame):
                usage.items[key] = self._declared(node, frame, DEEPEST)
        return usage

    def _keys_in_call(self, name: str, frame: Frame) -> Iterator[tuple[str, ir.Expression]]:
        """The keys of a `TypedDict("Name", {...})` that the import has passed over."""
        for node in self._m.importer.statements_of(frame.module):
            match node:
                case ir.Assign(
                    targets=(ir.Name() as target,),
                    value=ir.Call(arguments=(_, ir.DictDisplay(items=items))),
                ) if target.name == name:
                    for key, value in items:
                        if isinstance(key, ir.Constant) and getattr(value, "name", "") != name:
                            yield str(key.value), value

    def _of_type(self, type_: Type | None, depth: int) -> Usage:
        if type_ and type_.cls and is_plain(type_):
            return self.instance(type_.cls, depth) if depth < DEEPEST else Usage()
        usage = Usage()
        self._fill(usage, type_, depth)
        return usage

    def _fill(self, usage: Usage, type_: Type | None, depth: int) -> None:
        usage.type = type_
        if type_ is None or type_.is_leaf or depth >= DEEPEST:
            return
        if type_.item:
            usage.each = self._of_type(type_.item, depth + 1)
        cls, fields = type_.cls, {each.name: each for each in type_.cls.fields} if type_.cls else {}
        text, defaults = self._class_docstring(cls), defaults_of(cls) if cls else {}
        for key, part_type in (parts_by_type(self._m, type_) or {}).items():
            part, field = self._of_type(part_type, depth + 1), fields.get(str(key))
            _read_bounds(part, field.annotation if field else None)
            if cls:
                _read_bounds(part, self._assigned(cls, str(key)))
            part.default = defaults.get(str(key), UNBOUND)
            part.description = docstrings.described(text, str(key))
            if cls and cls.kind != "typeddict":
                usage.attributes[str(key)] = part
            else:
                usage.items[key] = part
        if cls and cls.kind != "typeddict":
            self.tracer.call(class_member(cls, "__post_init__"), [[Ref(usage)]], {})

    def _class_body(self, cls: Class | None) -> ir.Block:
        """The statements of a class, which the imported class does not keep."""
        for node in self._m.importer.statements_of(cls.frame.module) if cls and cls.frame else ():
            if cls and isinstance(node, ir.DefineClass) and node.name == cls.name:
                return node.body
        return ()

    def _class_docstring(self, cls: Class | None) -> str:
        return docstrings.docstring(self._class_body(cls))

    def _assigned(self, cls: Class, name: str) -> ir.Expression | None:
        fields = (node for node in self._class_body(cls) if isinstance(node, ir.Annotate))
        return next((x.value for x in fields if getattr(x.target, "name", "") == name), None)


def references(usages: dict[str, Usage]) -> dict[str, Options]:
    """What a call is analysed with. A default that is a table or a function stands for itself."""
    return {
        name: [usage.default if is_setting(usage.default) else Ref(usage)]
        for name, usage in usages.items()
    }


def _read_bounds(usage: Usage, node: ir.Expression | None) -> None:
    """Reads `Field(ge=18)`, `Le(5)` or `ValueRange(1, 4)` in an annotation or a default."""
    for call in (x for x in descendants([node] if node else []) if isinstance(x, ir.Call)):
        name = getattr(call.function, "name", "").lower()
        keys = ("min", "max") if "range" in name or name in ("interval", "between") else (name,)
        for key, given in (*zip(keys, call.arguments, strict=False), *call.keywords):
            sign, bare = (-1, given.operand) if isinstance(given, ir.Unary) else (1, given)
            number = bare.value if isinstance(bare, ir.Constant) else None
            strict = (_LOWER_BOUNDS | _UPPER_BOUNDS).get(key or "")
            if isinstance(number, int | float) and is_number(number) and strict is not None:
                usage.bound(sign * number, below=key in _LOWER_BOUNDS, strict=strict)

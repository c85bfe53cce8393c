"""Makes the function that a check calls: it sets the input fields, and calls the entry."""

from verifier import ir
from verifier.frontends.java.body import Body, Uses
from verifier.frontends.java.classpath import ClassPath
from verifier.frontends.java.code import Code
from verifier.frontends.java.declarations import ClassInfo, FieldInfo
from verifier.frontends.java.effects import closure, early_initialisers, initialising, set_flags
from verifier.frontends.java.forms import Boundary, field_of, form_of
from verifier.frontends.java.image import RECEIVER, Form, Image, Input, Method
from verifier.frontends.java.linker import Linker
from verifier.frontends.java.members import find_field, find_methods
from verifier.frontends.java.receivers import outside_fields, plain_constructor, startup_methods
from verifier.frontends.java.selection import all_classes, find_entry, is_main
from verifier.frontends.java.types import (
    ClassType,
    Type,
    erased,
    spelled,
)
from verifier.syntax import Diagnostic, InputError, Span, did_you_mean

_TOO_EARLY = "The spec calls code that reads this input before the entry is called."


def load(path: str, request: ir.Request) -> ir.Program:
    classpath = ClassPath(path, request.folders)
    assembly = _Assembly(classpath, request)
    linked = assembly.image()
    if request.is_draft and (labels := assembly.likely_inputs()):
        return load(path, request._replace(labels=labels, is_draft=False))
    main, *others = (unit.tree.source for unit in classpath.used)
    return ir.Program(ir.Module(main, ()), image=linked, other_sources=tuple(others))


class _Assembly:
    def __init__(self, classpath: ClassPath, request: ir.Request) -> None:
        self._classpath, self._request = classpath, request
        self._linker = Linker(classpath, request)
        self._boundary = Boundary(self._linker, request.attributes)
        self._inputs: list[Input] = []
        self._finals: dict[str, tuple[str, Form]] = {}
        self._unset: dict[str, Diagnostic] = {}
        self._cls, self._method = find_entry(classpath.main, request)
        self._build = Code(self._method.span)
        self._body: Body = self._linker.body(self._cls.scope, is_static=True)

    def _find_class(self, name: str) -> ClassInfo | None:
        if not name:
            return self._cls
        found = self._cls.scope.named(name)
        if isinstance(found, ClassType):
            return found.cls
        own = [each for each in all_classes(self._classpath.main.classes) if each.name == name]
        return own[0] if own else self._classpath.anywhere(name) if name[0].isupper() else None

    def _labelled(self, root: str, cls: ClassInfo, *, static: bool) -> list[FieldInfo]:
        """The fields under a name that the spec labels."""
        every = [x for x in cls.fields.values() if x.is_static] if static else cls.instance_fields
        every = [x for x in every if not (x.is_enum_constant or x.tree.origin)]
        found = (
            [x for x in every if not (static and "final" in x.modifiers)]
            if (root,) in self._request.labels
            else []
        )
        for path, span in self._request.labels.items():
            if path[0] == root and len(path) > 1:
                named = [x for x in every if x.label == path[1]]
                info = named[-1] if named else find_field(cls, str(path[1]))
                if info is None or info.is_static != static or info.is_enum_constant:
                    kind = "a static field" if static else "an instance field"
                    hint = did_you_mean(str(path[1]), [each.label for each in every])
                    raise InputError.at(span, f"`{path[1]}` is not {kind} of `{cls.name}`", hint)
                found.append(info)
        return list({each.name: each for each in found}.values())

    def _add_fields(self, root: str, fields: list[FieldInfo], cls: ClassInfo) -> None:
        self._linker.inputs.update(fields)
        if fields:
            self._inputs.append(Input(root, cls.span, None, tuple(map(field_of, fields))))

    def _given(self, type_: Type, value: ir.Expression) -> ir.Expression:
        return self._build.native(
            "import", value, self._build.constant(self._boundary.input(type_))
        )

    def _field_given(
        self, root: str, info: FieldInfo, native: str = "import field"
    ) -> ir.Expression:
        form = self._build.constant(self._boundary.input(info.type))
        return self._build.native(native, self._build.name(root), info.label, form)

    def _static_inputs(self) -> list[tuple[str, FieldInfo]]:
        taken = {
            *self._method.labels,
            "this",
            *self._request.lets,
            *(x[1] for x in self._request.sources),
        }
        found = []
        for root in dict.fromkeys(str(path[0]) for path in self._request.labels):
            if root not in taken and (cls := self._find_class(root)):
                fields = self._labelled(root, cls, static=True)
                self._add_fields(root, fields, cls)
                found += [(root, each) for each in fields]
        return found

    def _receiver(self, fields: list[FieldInfo]) -> list[ir.Statement]:
        b, build, cls = self._body, self._build, self._cls
        this = build.name(RECEIVER)
        if "this" in self._request.lets or cls.kind in ("enum", "record"):
            self._inputs.append(Input("this", cls.span, self._boundary.input(cls.type)))
            return [build.assign(this, self._given(cls.type, build.name("this")))]
        if cls.kind == "interface" or "abstract" in cls.modifiers or cls.has_outer_instance:
            message = f"no receiver can be made for a method of `{cls.name}`"
            raise InputError.at(cls.span, message, "Name a method of a concrete, static class.")
        held = [(each, f"<input {each.name}>") for each in fields]
        stores = [
            Code(x.span).evaluate(build.native("set field", this, x.slot, build.name(name)))
            for x, name in held
        ]
        if constructor := plain_constructor(cls):
            steps = [self._linker.function(b.uses, constructor)]
        else:
            owners = (x for x in reversed(cls.ancestors) if x.kind != "interface")
            steps = [self._linker.instance_initialiser(b.uses, each) for each in owners]
            self._linker.assume(
                f"the constructor of {cls.name}, which is not run, changes only input fields"
            )
        startup = [self._linker.function(b.uses, each) for each in startup_methods(cls)]
        return [
            build.assign(this, build.native("allocate", build.name(self._linker.instantiate(cls)))),
            *(
                build.assign(name, self._field_given("this", each, "hold field"))
                for each, name in held
            ),
            *stores,
            *(build.evaluate(build.call(step, this)) for step in steps),
            # Constructors and initialisers must not make the labels pointless.
            *stores,
            *(build.evaluate(build.call(step, this)) for step in startup),
            *(stores if startup else ()),
        ]

    def _arguments(self) -> tuple[list[ir.Statement], list[ir.Expression]]:
        build, method = self._build, self._method
        if is_main(method) and not any(
            path[0] == method.labels[0] for path in self._request.labels
        ):
            self._linker.assume("the program is started without arguments")
            return [], [build.native("arrayOf", build.name(self._linker.cls(method.parameters[0])))]
        code, arguments = list[ir.Statement](), list[ir.Expression]()
        for name, type_, node in zip(
            method.labels, method.parameters, method.parameter_nodes, strict=True
        ):
            form = self._boundary.input(type_)
            self._inputs.append(Input(name, method.tree.span(node), form))
            value = self._given(type_, build.name(name))
            if (
                form.kind in ("object", "array", "list", "Map", "Set")
                and name in self._request.names
            ):
                self._finals[name] = (held := f"<argument {name}>"), form
                self._body.globals.add(held)
                code.append(build.assign(held, value))
                value = build.name(held)
            arguments.append(value)
        return code, arguments

    def _code(self) -> list[ir.Statement]:
        b, build, linker, method = self._body, self._build, self._linker, self._method
        statics, fields = self._static_inputs(), list[FieldInfo]()
        if not (
            method.is_static or "this" in self._request.lets or self._cls.kind in ("enum", "record")
        ):
            fields = [*self._labelled("this", self._cls, static=False), *outside_fields(self._cls)]
            self._add_fields(
                "this", fields := list({x.name: x for x in fields}.values()), self._cls
            )
        linker.channels.open(self._find_class)
        b.globals |= {linker.static_field(b.uses, each) for _, each in statics} | {RECEIVER}
        code = [Code(x.span).assign(x.slot, self._field_given(root, x)) for root, x in statics]
        for channel in (each for each in linker.channels.all if each.is_source):
            b.globals.add(channel.variable)
            code.append(build.assign(channel.variable, build.name(channel.name)))
            linker.variables[f"{channel.variable} position"] = 0
            self._unset[channel.variable] = Diagnostic.at(channel.span, _TOO_EARLY)
        self._unset |= {x.slot: Diagnostic.at(x.span, _TOO_EARLY) for _, x in statics}
        if guard := linker.guard(b, build, self._cls, always=True):
            code.append(build.evaluate(guard))
        if not method.is_static:
            code += self._receiver(fields)
            self._finals["this"] = RECEIVER, form_of(self._cls.type)
        before, arguments = self._arguments()
        guards = (linker.guard(b, build, cls, always=True) for cls in self._boundary.inputs)
        before[:0] = [build.evaluate(each) for each in guards if each]
        receiver = [] if method.is_static else [build.name(RECEIVER)]
        call = build.call(linker.function(b.uses, method), *receiver, *arguments)
        return [
            *code,
            *before,
            build.give(build.native("export", call, build.constant(form_of(method.returns)))),
        ]

    def _add_sources(self) -> None:
        channels = self._linker.channels
        for name, span in {x.name: x.span for x in channels.all if x.is_source}.items():
            form = self._boundary.input(channels.types[name]) if name in channels.types else None
            is_list = channels.gives_items(name)
            self._inputs.append(
                Input(name, span, Form("list", "", (form,)) if form and is_list else form)
            )

    def _named_classes(self) -> dict[str, str]:
        own = {*self._method.labels, *self._request.lets, "this", "result"}
        statics = {each.name for each in self._inputs if each.fields}
        simple = {x.name: x for x in self._boundary.inputs if not x.unit.is_library}
        found = (
            (name, self._find_class(name) or simple.get(name))
            for name in sorted((self._request.names | statics) - own)
        )
        return {name: self._boundary.name(cls) for name, cls in found if cls}

    def _assumptions(self) -> tuple[str, ...]:
        linker, found = self._linker, list(self._linker.assumptions)
        if names := [f"@{name}" for name in linker.annotations]:
            found.append(f"these annotations change nothing that the code does: {', '.join(names)}")
        is_made = not (self._method.is_static or "this" in self._request.lets)
        changeable = (x for x in self._cls.instance_fields if "final" not in x.modifiers)
        if is_made and self._cls.kind == "class" and not linker.inputs.issuperset(changeable):
            found.append("the fields of `this` that have no label are as in a new object")
        kinds = [
            x.kind
            for each in self._inputs
            for x in (each.form, *(f.form for f in each.fields or ()))
            if x
        ]
        if {"object", "array", "list"}.intersection(kinds):
            found.append("each object among the inputs is a separate one, of its declared class")
        if self._has_decimal_input:
            found.append(
                "a BigDecimal input has the places of its `decimal(N)`, or else the fewest"
            )
        return tuple(found)

    def likely_inputs(self) -> dict[tuple[str | int, ...], Span]:
        """The receiver's fields that the entry reads, and that only its callers set."""
        linker, cls = self._linker, self._cls
        if self._method.is_static or cls.kind != "class":
            return {}
        uses = closure(linker, linker.function(Uses(), self._method))
        fields = (x for x in cls.instance_fields if "final" not in x.modifiers and x in uses.reads)

        def is_given(each: FieldInfo) -> bool:
            has_setter = bool(find_methods(cls, f"set{each.name[0].upper()}{each.name[1:]}"))
            if form_of(each.type).kind == "any":
                return has_setter and not (each.initialiser or each in uses.writes)
            return has_setter or each not in uses.writes

        return {("this", each.label): each.span for each in filter(is_given, fields)}

    def _described(self) -> Method:
        method, obstacle = self._method, ""
        if not method.is_static and startup_methods(self._cls):
            obstacle = "a test does not call the methods that are marked `@PostConstruct`"
        for each in self._linker.inputs:
            if each.is_static and "final" in each.modifiers:
                obstacle = f"a test cannot set the final field `{each.slot}`"
            elif any(each in x.statics for x in initialising(self._linker)):
                obstacle = f"a static initialiser uses `{each.slot}` before a test can set it"
        types = (spelled(erased(each)).rpartition(".")[2] for each in method.parameters)
        parameters = tuple(zip(method.labels, types, strict=True))
        is_void, cls = method.returns == "void", self._linker.cls(self._cls)
        results = self._visible_results() if is_void and not method.is_static else ()
        return Method(cls, method.name, method.is_static, parameters, is_void, results, obstacle)

    def _visible_results(self) -> tuple[str, ...]:
        written = closure(self._linker, f"<{self._method.symbol}>").writes
        getters = {name.lower() for cls in self._cls.ancestors for name in cls.methods}
        return tuple(
            each.label
            for each in self._cls.instance_fields
            if each in written
            if each.modifiers.isdisjoint(("private", "protected"))
            or getters.intersection(f"{verb}{each.name.lower()}" for verb in ("get", "is"))
        )

    def image(self) -> Image:
        linker, build, code = self._linker, self._build, self._code()
        linker.finish()
        self._add_sources()
        self._has_decimal_input = any(
            each.qualified == "java.math.BigDecimal" for each in self._boundary.inputs
        )
        named = self._named_classes()
        self._boundary.offer_methods()
        linker.channels.require_known()
        if "exit" in linker.natives:
            status = build.native(
                "exit status", build.name("<exit>"), self._method.returns == "void"
            )
            handler = ir.Handler(
                build.span, build.name("<exit class>"), "<exit>", (build.give(status),)
            )
            code = [ir.Try(build.span, tuple(code), (handler,), (), ())]
        names = [each.name for each in self._inputs]
        set_flags(linker, early := early_initialisers(linker))
        return Image(
            classes=self._boundary.classes(),
            functions=linker.functions,
            variables=linker.variables,
            early=tuple(early),
            method=self._described(),
            entry=self._body.function(self._method.span, self._method.title, names, code),
            inputs=tuple(self._inputs),
            finals={
                name: held for name, held in self._finals.items() if name in self._request.names
            },
            sinks={each.name: each.variable for each in linker.channels.all if not each.is_source},
            unset=self._unset,
            named=named,
            assumptions=self._assumptions(),
            unmodelled=frozenset(
                x.title for x in linker.methods.values() if "native" in x.modifiers
            ),
        )

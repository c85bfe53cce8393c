"""Makes the function that a check calls: it sets the inputs, and calls the entry."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c.image import PRINTED, PRINTERS, Image, Input, argument_symbol
from verifier.frontends.c.linker import Linker
from verifier.frontends.c.outcomes import (
    Path,
    can_be_written,
    holds_protected,
    is_plain,
    is_protected,
    scalars_in,
)
from verifier.frontends.c.parsing import Node, parse_expression
from verifier.frontends.c.preprocessing import HEADERS
from verifier.frontends.c.statements import Lowering, assign, header_of, parameters_of
from verifier.frontends.c.symbols import Alias, Callee, External, Variable
from verifier.frontends.c.values import Value, intrinsic
from verifier.syntax import Diagnostic, InputError, Span, did_you_mean

_LISTED = 8


def load(path: str, request: ir.Request) -> ir.Program:
    linker = Linker(path, request)
    image = _Assembly(linker).image()
    if request.is_draft and (labels := _likely_inputs(linker)):
        return load(path, request._replace(labels=labels, is_draft=False))
    read = {key: x for unit in linker.used for key, x in unit.preprocessor.sources.items()}
    main, *others = (each for each in read.values() if not each.path.startswith(HEADERS))
    return ir.Program(ir.Module(main, ()), image=image, other_sources=tuple(others))


def _likely_inputs(linker: Linker) -> dict[Path, Span]:
    """The variables that the reached code reads, but leaves to other code to set."""
    return {
        (each.name,): each.span
        for node, each in linker.statics.items()
        if node is linker.main.definition(each.name) and not linker.main.is_static(each.name)
        if not (getattr(node, "init", None) or each.may_change) and is_plain(each.type)
    }


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_LISTED]) + (
        f" and {len(names) - _LISTED} more" if names[_LISTED:] else ""
    )


class _Assembly:
    def __init__(self, linker: Linker) -> None:
        self._linker, self._request, self._unit = linker, linker.request, linker.main
        self._scope = Lowering(linker, linker.main)
        self._name = self._entry_name()
        self._definition = self._unit.functions[self._name]
        self._span = header_of(self._definition)
        self._channels: dict[str, c.Function | None] = {}
        self._replaced: set[str] = set()
        """The variables that are inputs."""
        self._finals: dict[str, tuple[str, c.Type]] = {}

    def _entry_name(self) -> str:
        names, path = list(self._unit.functions), self._unit.source.path
        hint = f"It defines {', '.join(names[:20]) or 'no function'}."
        if self._request.entry:
            name, span = self._request.entry
            if name not in names:
                message = f"there is no function `{name}` in {path}"
                raise InputError.at(span, message, did_you_mean(name, names, hint))
            return name
        own = [name for name in names if name != "main"] or names
        public = [name for name in own if not self._unit.is_static(name)] or own
        if len(public) != 1:
            raise InputError(Diagnostic(path, 0, 0, "no entry is named for this program", hint))
        return public[0]

    def _function(self, name: str) -> tuple[str, c.Function]:
        callee = self._scope.lookup(name)
        assert isinstance(callee, Callee)
        return self._linker.address(self._unit, callee, self._span)

    def _call(
        self, symbol: str, type_: c.Function, names: list[str], *, kept: bool
    ) -> ir.Expression:
        """Calls a function on the spec's values. `kept` arguments can be observed later."""
        span, pairs = self._span, zip(names, type_.parameters or (), strict=True)
        given = (
            intrinsic(span, "import", ir.Name(span, x), data=(x, own, kept)) for x, own in pairs
        )
        call = ir.Call(span, ir.Name(span, symbol), tuple(given))
        return intrinsic(span, "export", call, data=type_.returns)

    def _parameter(self, node: Node, type_: c.Type) -> Input:
        name, labels = node.name, self._request.labels
        if isinstance(type_, c.Pointer) or can_be_written(self._request, name, type_):
            self._finals[name] = argument_symbol(name), type_
        if isinstance(type_, c.Pointer):
            with suppress(InputError):
                if (
                    isinstance(written := self._scope.type_of(node.type), c.Array)
                    and written.length
                ):
                    return Input(name, node.coord, written)
            steps = (path[1] for path in labels if path[0] == name and path[1:])
            indexed = any(step == "[*]" or isinstance(step, int) for step in steps)
            if indexed or name in self._request.lists:
                type_ = c.Array(type_.to, None)
        return Input(name, node.coord, type_)

    def _variable(self, name: str) -> Variable | None:
        """The variable with static storage that the spec means by a name."""
        if isinstance(declared := self._scope.lookup(name), External):
            return self._linker.variable(self._unit, declared, self._span)
        found = [each for each in self._linker.statics.values() if each.name == name]
        if len(found) > 1:
            raise InputError.at(
                found[1].span, f"the spec's `{name}` could be this variable, or another"
            )
        return found[0] if found else None

    def _sources(self) -> list[Input]:
        found = {}
        for call, name, span in (*self._request.sources, *self._request.sinks):
            callees = (Lowering(self._linker, unit).lookup(call) for unit in self._linker.used)
            callee = next((each for each in callees if isinstance(each, Callee)), None)
            if callee is None and call not in self._linker.reached:
                hint = did_you_mean(call, filter(None, self._unit.declarations))
                raise InputError.at(span, f"the program has no function `{call}`", hint)
            own = callee.type if callee else c.Function(c.INT, None)
            type_, self._channels[call] = own.returns, None if self._linker.defines(call) else own
            if self._linker.channels[call][1]:
                if type_ == c.VOID:
                    raise InputError.at(span, f"`{call}` returns no value")
                found[name] = Input(
                    name, span, c.Array(type_, None) if name in self._request.lists else type_
                )
        return list(found.values())

    def _named(self, name: str) -> tuple[ir.Expression, c.Type | None] | None:
        """A function, a variable or a constant that a spec's expression uses."""
        span, preprocessor = self._span, self._unit.preprocessor
        if name in preprocessor.macros:
            with suppress(InputError):
                value = self._scope.value(
                    parse_expression(preprocessor.expansion(name, span), span)
                )
                return None if self._scope.calls else (value.code, value.type)
            return None
        found = self._scope.lookup(name)
        if isinstance(found, Value):
            return found.code, found.type
        if isinstance(found, Callee) and name not in self._linker.channels:
            if self._linker.function(self._unit, found, span) is None:
                return None
            symbol, type_ = self._function(name)
            names = [f"<{n}>" for n in range(len(type_.parameters or ()))]
            body = (ir.Return(span, self._call(symbol, type_, names, kept=False)),)
            return ir.Function(
                span, f"<{name}>", tuple(ir.Parameter(span, x) for x in names), body
            ), None
        if variable := self._variable(name):
            self._finals[name] = variable.symbol, variable.type
            return ir.Name(span, variable.symbol), variable.type
        return None

    def _types(self) -> dict[str, c.Type]:
        spellings = (
            (name, x)
            for name in self._request.names
            for x in (f"struct {name}", f"union {name}", f"enum {name}", name)
        )
        found = ((name, self._scope.lookup(spelling)) for name, spelling in spellings)
        return {name: each.type for name, each in found if isinstance(each, Alias)}

    def _follow_scanned(self) -> None:
        """A variable that a field is read into has a final value, and shares a high label."""
        statics = {each.symbol: each for each in self._linker.statics.values()}
        for (symbol, steps), name in self._linker.scanned_into.items():
            request, path = self._request, (symbol, *steps)
            if not any(isinstance(step, str) and step != "[*]" for step in steps):
                self._finals[name] = symbol, statics[symbol].type
            elif is_protected(request, (name,)):
                self._request = request._replace(highs=request.highs | {path})

    def _writable(self) -> dict[str, c.Type]:
        return {
            name: type_
            for name, (symbol, type_) in self._finals.items()
            if symbol == argument_symbol(name) or name in self._replaced
            if can_be_written(self._request, name, type_)
        }

    def _written(self) -> dict[str, c.Type]:
        """The parameters that lead to a kind of object that the reached code writes to."""
        return {
            name: type_
            for name, type_ in self._writable().items()
            if self._linker.stored & scalars_in(getattr(type_, "to", type_), through_pointers=True)
        }

    def _changing(self) -> list[Variable]:
        """The variables at file scope that the reached code may write to."""
        return [x for x in self._linker.statics.values() if x.may_change and "." not in x.symbol]

    def _stored(self, *, is_void: bool) -> dict[str, tuple[str, c.Type]]:
        """What a run leaves behind as part of its outcome, with each variable and its type."""
        found = {x: self._finals[x] for x in (self._writable() if is_void else self._written())}
        parameters = [node.name for node in parameters_of(self._definition)]
        for each in self._changing() if is_void else ():
            if is_plain(each.type) and (each.symbol, each.type) not in found.values():
                name = each.symbol + "`" * (each.symbol in parameters)
                found[name] = each.symbol, each.type
        return {name: x for name, x in found.items() if not is_protected(self._request, (name,))}

    def _outputs(self, inputs: list[Input]) -> Iterator[str]:
        """What a run can change besides its result. A text buffer counts if the spec uses it."""
        request = self._request
        for name, type_ in self._writable().items():
            is_shared = not (name in request.lets or holds_protected(request, (name,)))
            if is_shared and (type_ != c.STRING or name in request.names):
                yield name
        given, variables = {each.name for each in inputs}, self._linker.statics.values()
        changing = {each.symbol for each in variables if not each.is_const}
        yield from (
            x for x, (symbol, _) in self._finals.items() if symbol in changing and x not in given
        )

    def _assumptions(self, inputs: list[Input], stored: Collection[str]) -> tuple[str, ...]:
        found, replaced = list(self._linker.assumptions), {each.symbol for each in inputs}
        statics = self._linker.statics.values()
        if names := [
            x.symbol.rstrip("`") for x in statics if not (x.is_const or x.symbol in replaced)
        ]:
            found.append(
                f"these variables have the values that the program starts with: {_listed(names)}"
            )
        readers = [unit.preprocessor for unit in self._linker.used]
        if macros := list(
            dict.fromkeys(x for each in readers for x in each.tested if x not in each.macros)
        ):
            found.append(f"the compiler is given none of these macros: {_listed(macros)}")
        passed = (x for x in inputs if not (x.symbol or x.name in self._linker.scanned))
        if any(isinstance(x.type, c.Pointer | c.Array) for x in passed):
            found.append("each pointer among the inputs leads to an object of its own")
        left = (*self._written(), *(each.symbol for each in self._changing()))
        if names := [name.rstrip("`") for name in left if name not in stored]:
            found.append(f"what a run stores in these counts only after `of`: {_listed(names)}")
        return tuple(found)

    def image(self) -> Image:
        span, request, linker = self._span, self._request, self._linker
        symbol, type_ = self._function(self._name)
        nodes = parameters_of(self._definition)
        names = [node.name for node in nodes]
        labelled = [*(str(path[0]) for path in request.labels), *sorted(request.lets)]
        inputs = list(map(self._parameter, nodes, type_.parameters or ()))
        call = self._call(symbol, type_, names, kept=True)
        code: list[ir.Statement] = []
        if self._name == "main" and len(names) == 2 and not set(names).intersection(labelled):
            linker.assumptions["the program is started without arguments"] = None
            given = (
                ir.Constant(span, 1),
                ir.Display(span, "tuple", (ir.Constant(span, "main"), ir.Constant(span, None))),
            )
            code += map(assign, (ir.Name(span, name) for name in names), given)
            inputs = []
        linker.finish()
        for each in linker.scanned.values():
            if each.name in (*names, *(name for _, name, _ in request.sources)):
                raise InputError.at(each.span, f"another input is also called `{each.name}`")
        for each in (sources := [*self._sources(), *linker.scanned.values()]):
            code.append(
                ir.Evaluate(span, intrinsic(span, "open", ir.Name(span, each.name), data=each.name))
            )
        inputs += (each for each in sources if each.name not in names)
        for name in dict.fromkeys(labelled):
            if all(name != each.name for each in inputs) and (variable := self._variable(name)):
                inputs.append(Input(name, variable.span, variable.type, variable.symbol))
                self._finals[name] = variable.symbol, variable.type
                self._replaced.add(name)
                value = intrinsic(
                    span, "import", ir.Name(span, name), data=(name, variable.type, True)
                )
                code.append(
                    ir.Evaluate(span, intrinsic(span, "replace", value, data=variable.symbol))
                )
        sinks = tuple(dict.fromkeys(name for _, name, _ in request.sinks))
        taken = {*labelled, *sinks, *(each.name for each in inputs), "result"}
        constants = {x: found for x in sorted(request.names - taken) if (found := self._named(x))}
        linker.finish()
        self._follow_scanned()
        request = self._request
        is_void = type_.returns == c.VOID
        if (stored := self._stored(is_void=is_void)) and is_void:
            call = intrinsic(span, "stored", call, data=(stored, request))
        written = [x for x, own in self._writable().items() if is_plain(getattr(own, "to", own))]
        only_prints = is_void or self._name == "main"
        text = (PRINTED,) * (linker.prints and PRINTED not in (*taken, *constants))
        is_asked_for = PRINTED in request.names
        if text and (is_asked_for or (only_prints and request.compares_outcomes)):
            code.insert(0, ir.Evaluate(span, intrinsic(span, "keep printed")))
            if linker.aborts:
                linker.assumptions["what a run prints does not count if it then aborts"] = None
        elif linker.prints:
            linker.assumptions["what the program prints counts only after `of printed`"] = None
        printed = (*text, *(name for call, name, _ in request.sinks if call in PRINTERS))
        code.append(ir.Return(span, call))
        if linker.exits and (sinks or only_prints or (text and is_asked_for)):
            status = intrinsic(span, "status", ir.Name(span, "<exit>"), data=self._name == "main")
            handler = ir.Handler(
                span, intrinsic(span, "exit class"), "<exit>", (ir.Return(span, status),)
            )
            code = [ir.Try(span, tuple(code), (handler,), (), ())]
        parameters = tuple(ir.Parameter(each.span, each.name) for each in inputs)
        return Image(
            code=tuple(linker.code),
            name=self._name,
            entry=ir.Function(span, f"<{self._name}>", parameters, tuple(code)),
            returns=type_.returns,
            inputs=tuple(inputs),
            finals={name: held for name, held in self._finals.items() if name in request.names},
            parameters=tuple(zip(names, type_.parameters or (), strict=True)),
            stored=stored,
            printed=printed * only_prints,
            written=(*written * (not is_void), *text * only_prints),
            scanned=tuple(linker.scanned),
            sinks=sinks,
            outputs=(*sinks, *text * (only_prints or is_asked_for), *self._outputs(inputs)),
            channels=self._channels,
            undefined=frozenset(key for key in linker.statics if isinstance(key, str)),
            hidden=frozenset(
                x.name
                for x in linker.statics.values()
                if x.name not in names and ("." in x.symbol or (x.is_const and x.name in labelled))
            ),
            constants=constants,
            types=self._types(),
            files=tuple(unit.source.path for unit in linker.used),
            request=request,
            assumptions=self._assumptions(
                inputs, stored if is_void or request.compares_outcomes else ()
            ),
        )

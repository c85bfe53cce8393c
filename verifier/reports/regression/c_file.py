"""A C program that runs the user's real code on each pair. It needs a compiler and POSIX."""

import os
import shlex
from collections.abc import Iterator
from functools import partial
from typing import Any

from verifier import ir
from verifier.frontends import load_program
from verifier.frontends.c import types as c
from verifier.frontends.c.image import PRINTED, Image
from verifier.frontends.c.outcomes import holds_protected, is_protected
from verifier.harness.formulas import RUNS
from verifier.harness.request import request_of
from verifier.reports.destinations import SLASHED_MARK
from verifier.reports.regression.c_expressions import (
    Code,
    Unwritable,
    initialiser,
    notes,
    quoted,
    translated,
    type_text,
)
from verifier.reports.regression.cases import (
    NO_TESTS,
    checks_with_tests,
    language_of_program,
)
from verifier.results.checks import CheckResult, Report
from verifier.spec.parser import read_spec

_HEADER = """\
// Each test runs the real program on two cases that differ only in protected inputs. It fails while
// the two break their check, even if the spec expects the violation. One pair proves nothing about
// others: `verifier check` does that. This file includes the program, so build it alone:
//     cc {flags} -lm && ./a.out
#define _DEFAULT_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

struct test_run {{ int status; long double numbers[64]; char text[65536]; }};
FILE *test_notes;
int test_failures, test_observes[64];
int fork(void), dup2(int, int);

long double test_size(long double x) {{ return x < 0 ? -x : x; }}
void test_number(long double x) {{ fprintf(test_notes, x == x ? "%.21Lg\\n" : "nan\\n", x + 0); }}
void test_text(const char *s, int n) {{ fprintf(test_notes, "'%.*s'\\n", n, s ? s : "(null)"); }}

// Each run has a process of its own, so it starts from the variables' first values.
void test_start(struct test_run *run, void (*function)(void)) {{
    test_notes = tmpfile();
    fflush(NULL);
    if (fork() == 0) {{
        setbuf(test_notes, NULL);
        function();
        exit(0);
    }}
    wait(&run->status);
    rewind(test_notes);
    run->text[fread(run->text, 1, sizeof run->text - 1, test_notes)] = 0;
    fclose(test_notes);
    char *rest = run->text;
    for (int n = 0; n < 64; n++) run->numbers[n] = strtold(rest, &rest);
}}

void test_report(const char *name, int holds, struct test_run *a, struct test_run *b) {{
    holds = a->status == b->status && (holds || (a->status && !*a->text && !*b->text));
    printf("%s %s\\n", holds ? "passed" : "FAILED", name);
    if (!holds) printf("first run, status %d:\\n%s", a->status, a->text);
    if (!holds) printf("second run, status %d:\\n%s", b->status, b->text);
    test_failures += !holds;
}}
"""


class _Test:
    """The test of one check."""

    def __init__(self, result: CheckResult) -> None:
        assert result.target and result.counterexample
        spec, self._pair = read_spec(result.spec), result.counterexample
        image = load_program(result.target.program, request_of(spec)).image
        assert isinstance(image, Image)
        self.image, self.result = image, result
        self._check = next(each for each in spec.checks if each.name == result.name)
        self._compared: list[ir.Expression] = []
        self._sources = {name: call for call, name, _ in image.request.sources}

    def stubs(self) -> Iterator[tuple[str, str]]:
        """The functions that stand in for the spec's sources and sinks, by their names."""
        for number, (call, type_) in enumerate(self.image.channels.items()):
            if type_ is None:
                raise Unwritable(f"the program defines `{call}`, so a test cannot replace it")
            types = type_.parameters or ()
            if any(isinstance(getattr(x, "to", x), c.Struct) for x in (type_.returns, *types)):
                raise Unwritable(f"`{call}` takes or returns a struct")
            names = [type_text(x, f"a{n}") for n, x in enumerate(types)] + [
                "..."
            ] * type_.is_variadic
            head, before = (
                type_text(type_.returns, f"test_{call}({', '.join(names) or 'void'})"),
                "",
            )
            if call in self._sources.values():
                before = (
                    f"{type_text(type_.returns, f'*test_{call}_values')};\nint test_{call}_step;\n"
                )
                body = f"return (test_{call}_values += test_{call}_step)[-test_{call}_step];"
            elif type_.is_variadic and types[-1:] == (c.STRING,):
                last = f"a{len(types) - 1}"
                body = (
                    f"va_list v; va_start(v, {last}); vfprintf(test_notes, {last}, v); va_end(v);"
                )
            else:
                body = " ".join(x for n, own in enumerate(types) for x in notes(Code(f"a{n}", own)))
            if call not in self._sources.values():
                body = f"if (test_observes[{number}]) {{ test_text({quoted(call)}, -1); {body} }}"
                body += " return 0;" * (type_.returns != c.VOID)
            yield call, f"{before}{head} {{ {body} }}\n#undef {call}\n#define {call} test_{call}\n"

    def _name(self, values: dict[str, Any], node: ir.Expression) -> Code | None:
        if (
            self.image.returns == c.VOID
            and isinstance(node, ir.Attribute)
            and node.value.span.text == "result"
        ):
            node = ir.Name(node.span, node.name)
        if not isinstance(node, ir.Name):
            return None
        image, name = self.image, node.name
        given = next((each for each in image.inputs if each.name == name), None)
        if name == "result":
            return Code("test_result", image.returns)
        if given and name in dict(image.parameters):
            type_, value = dict(image.parameters)[name], values[name]
            if isinstance(type_, c.Pointer) and isinstance(value, list):
                type_ = c.Array(type_.to, len(value))
            elif isinstance(type_, c.Pointer) and not isinstance(value, str):
                return Code(f"(*test_in_{name})", type_.to, value)
            return Code(f"test_in_{name}", type_, value)
        if (held := image.finals.get(name) or image.stored.get(name)) and name not in image.hidden:
            if not name.isidentifier():
                raise Unwritable(f"two variables are called `{name.rstrip('`')}`")
            return Code(name, held[1], values.get(name))
        if (
            name in image.constants
            and name not in image.hidden
            and (own := image.constants[name][1])
        ):
            return Code(name, own)
        return (
            Code(initialiser(values[name], c.DOUBLE))
            if isinstance(values.get(name), int | float)
            else None
        )

    def _of_a_run(self, node: ir.Expression) -> Code | None:
        """A number that a relation reads is noted in each run, and compared afterwards."""
        root = node
        while isinstance(root, ir.Attribute | ir.Subscript):
            root = root.value
        if not isinstance(root, ir.Name):
            return None
        self._compared.append(_without_run(node) if root.name in RUNS else node)
        return Code(f"{'b' if root.name == 'second' else 'a'}.numbers[{len(self._compared) - 1}]")

    def _run(self, values: dict[str, Any], observed: list[ir.Expression]) -> Iterator[str]:
        image, sinks = self.image, {x: call for call, x, _ in self.image.request.sinks}
        for name, _, type_, symbol in image.inputs:
            if name in (*image.hidden, *image.scanned):
                raise Unwritable(f"a test cannot set `{name}`")
            if symbol:
                value = initialiser(values[name], type_)
                yield f"{type_text(type_, f'test_set_{name}')} = {value};"
                yield f"memcpy(&{name}, &test_set_{name}, sizeof {name});"
            elif call := self._sources.get(name):
                is_list = isinstance(type_, c.Array)
                row = c.Pointer(type_.item if isinstance(type_, c.Array) else type_)
                items = values[name] if is_list else [values[name]]
                yield f"test_{call}_values = {initialiser(items, row)};"
                yield f"test_{call}_step = {is_list:d};"
        for name, type_ in image.parameters:
            value = initialiser(values.get(name, 1 if type_ == c.INT else ["main", None]), type_)
            yield f"{type_text(type_, f'test_in_{name}')} = {value};"
        after: list[str] = []
        for node in observed:
            if isinstance(node, ir.Name) and node.name in sinks:
                calls = [call for call, name, _ in image.request.sinks if name == node.name]
                yield from (f"test_observes[{list(image.channels).index(x)}] = 1;" for x in calls)
            elif isinstance(node, ir.Name) and node.name == PRINTED and PRINTED in image.outputs:
                yield "setbuf(stdout, NULL); dup2(fileno(test_notes), 1);"
            else:
                code = translated(node, partial(self._name, values))
                if self._check.kind in ("gap", "relation") and not isinstance(
                    code.type, c.Int | c.Float
                ):
                    raise Unwritable(f"`{node.span.text}` is not a number")
                after += notes(code)
        entry = "test_main" if image.name == "main" else image.name
        call = f"{entry}({', '.join(f'test_in_{name}' for name, _ in image.parameters)});"
        yield (
            call
            if image.returns == c.VOID
            else f"{type_text(image.returns, 'test_result')} = {call}"
        )
        yield from after
        yield from ["(void)test_result;"] * (image.returns != c.VOID)

    def _unprotected(
        self, node: ir.Expression, path: tuple[str, ...], type_: c.Type
    ) -> Iterator[ir.Expression]:
        """The parts of what the entry leaves behind that its check compares."""
        type_ = getattr(type_, "to", type_)
        if not holds_protected(self.image.request, path):
            yield node
        elif isinstance(type_, c.Struct) and not (
            type_.is_union or path[0] in self.image.request.lists
        ):
            for name, own in type_.members.items():
                if not is_protected(self.image.request, (*path, name)):
                    member = ir.Attribute(node.span, node, name)
                    yield from self._unprotected(member, (*path, name), own)
        else:
            raise Unwritable(f"only some items of `{'.'.join(path)}` are protected")

    def lines(self, number: int) -> Iterator[str]:
        check, pair = self._check, self._pair
        stored = (
            part
            for name, (_, type_) in self.image.stored.items()
            for part in self._unprotected(ir.Name(check.span, name), (name,), type_)
        )
        observed = [x.node for x in check.of]
        if not observed:
            names = ["result"] * (self.image.returns != c.VOID)
            names += self.image.printed * check.compares_outcomes
            observed = [ir.Name(check.span, name) for name in names]
            observed += stored if check.compares_outcomes or not names else ()
        claim = "!strcmp(a.text, b.text)"
        if check.relation:
            claim, observed = translated(check.relation.node, self._of_a_run).text, self._compared
        elif check.kind == "gap" and check.at_most is not None:
            gaps = (f"test_size(a.numbers[{n}] - b.numbers[{n}])" for n in range(len(observed)))
            claim = " && ".join(f"{gap} <= {float(check.at_most)!r}" for gap in gaps)
        runs = (
            pair.g1 | pair.derived1 | pair.arguments1,
            pair.g2 | pair.derived2 | pair.arguments2,
        )
        for name, values in zip(RUNS, runs, strict=True):
            yield f"void test_{number}_{name}(void) {{"
            yield from (f"    {line}" for line in self._run(pair.u | values, observed))
            yield "}"
        yield f"void test_{number}(void) {{"
        yield "    static struct test_run a, b;"
        yield from (
            f"    test_start(&{x}, test_{number}_{name});"
            for x, name in zip("ab", RUNS, strict=True)
        )
        yield f"    test_report({quoted(f'{check.name}: {check.text}')}, {claim}, &a, &b);"
        yield "}\n"


def _without_run(node: ir.Expression) -> ir.Expression:
    if isinstance(node, ir.Subscript):
        return ir.Subscript(node.span, _without_run(node.value), node.index)
    if isinstance(node, ir.Attribute) and not isinstance(node.value, ir.Name):
        return ir.Attribute(node.span, _without_run(node.value), node.name)
    return ir.Name(node.span, node.name) if isinstance(node, ir.Attribute) else node


def render(report: Report, destination: str) -> tuple[str, list[str]]:
    """The test program, whose paths are relative, and notes on what it leaves out."""
    checks = checks_with_tests(report)
    remarks = [] if checks else [NO_TESTS]
    written, stubs, code, calls = list[Image](), dict[str, str](), list[str](), list[str]()
    for number, check in enumerate(checks, start=1):
        try:
            if language_of_program(check) != "c":
                raise Unwritable("its program is not in C")
            test = _Test(check)
            own, lines = dict(test.stubs()), list(test.lines(number))
            if written and (
                not os.path.samefile(test.image.files[0], written[0].files[0]) or own != stubs
            ):
                raise Unwritable("it needs a test file of its own")
        except Unwritable as problem:
            remarks.append(f"the check {check.name} has no test, as {problem}")
            calls.append(f"puts({quoted(f'skipped {check.name}, as {problem}')});")
            continue
        written, stubs, code = [*written, test.image], own, code + lines
        calls.append(f"test_{number}();")
    relative = partial(os.path.relpath, start=os.path.dirname(os.path.abspath(destination)))
    folders = dict.fromkeys(f"-I{relative(x)}" for image in written for x in image.request.folders)
    files = dict.fromkeys(
        relative(x).replace(os.sep, "/") for image in written for x in image.files
    )
    externs = {
        x.name: x.type for image in written for x in image.inputs if x.name in image.undefined
    }
    parts = (
        SLASHED_MARK,
        _HEADER.format(
            flags=shlex.join((*folders, os.path.basename(destination))).replace("\n", " ")
        ),
        *stubs.values(),
        "#define main test_main",
        *(f'#include "{path}"' for path in files),
        *(f"#undef {name}" for name in ("main", *stubs)),
        *(f"{type_text(type_, name)};" for name, type_ in externs.items()),
        "",
        *code,
        "int main(void) {",
        *(f"    {call}" for call in calls),
        "    return test_failures != 0;\n}\n",
    )
    return "\n".join(parts), remarks

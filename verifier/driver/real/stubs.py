"""Binds a spec to a stub of its program, where the program itself cannot be read."""

import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.driver.records import setup_of
from verifier.execution.child import Child
from verifier.execution.sampling import Constants
from verifier.execution.standalone.describing import STUB_ENTRY
from verifier.results.checks import CheckResult, FileDigest, Location, Target
from verifier.spec.model import Named, Spec
from verifier.symex.language.locating import Layout
from verifier.syntax import InputError
from verifier.syntax.reading import read_python

Context = TypeVar("Context", bound=CheckContext)


def located(blank: CheckResult, spec: Spec, options: Options, refusal: InputError) -> CheckResult:
    """Says where the program is and how it is called, without reading its code."""
    path = options.program or spec.program.name
    if spec.entry is None or not os.path.isfile(path):
        raise refusal
    layout, source = Layout(path), read_python(path)
    target = Target(
        program=path,
        entry=Location(path, 1, source.line(1)),
        function=spec.entry.name,
        module=layout.name,
        import_root=os.path.normpath(layout.root),
        sources=tuple(FileDigest(x.path, x.sha256, x.text) for x in (spec.source, source)),
    )
    return replace(blank, target=target, setup=setup_of(spec, [source.text]))


def stub_context(
    spec: Spec, options: Options, child: Child, make: Callable[[Spec, Options], Context]
) -> Context:
    stub = child.stub(sorted(set(re.findall(r"[^\W\d]\w*", spec.source.text))))
    # Binding looks at the program's words and strings, to tell keys from attributes and for typos.
    texts = list(child.sources())
    words = {word for text in texts for word in re.findall(r"\.\w+", text)}
    strings = [value for value in Constants(texts).all if isinstance(value, str)]
    stub += f"# {' '.join(sorted(words))}\ndef _strings(): return {strings[:5000]!r}\n"
    channels = [
        each._replace(call=each.call._replace(name=f"_channel{number}"))
        for number, each in enumerate((*spec.sources, *spec.sinks))
    ]
    plain = spec._replace(
        entry=Named(STUB_ENTRY, spec.program.span),
        trusted_decorators=(),
        trusted_pure=(),
        imports=(),
        sources=tuple(each for each in channels if each.is_source),
        sinks=tuple(each for each in channels if not each.is_source),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "stub.py")
        with open(path, "w", encoding="utf-8") as file:
            file.write(stub)
        return make(plain, options._replace(program=path))


def refusal_text(refusal: InputError) -> str:
    first = refusal.diagnostics[0]
    return f"the program cannot be read at {first.file}:{first.line}: {first.message.rstrip('.')}"


def with_hint(refusal: InputError, sentence: str) -> InputError:
    first, *others = refusal.diagnostics
    return InputError(first._replace(hint=f"{first.hint} {sentence}".strip()), *others)

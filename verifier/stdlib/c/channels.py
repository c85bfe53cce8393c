"""The sources and sinks of a spec, and the inputs that a program reads from standard input."""

from verifier import terms as t
from verifier.frontends.c.image import channel_symbol
from verifier.stdlib.c import memory, text
from verifier.stdlib.c.boundary import exported, imported
from verifier.stdlib.c.sites import Site, intrinsic
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, List, Value, term_of
from verifier.symex.data import operators, sequences


@intrinsic("open")
def _open(site: Site, value: Value) -> None:
    site.m.write(site.frame.module.cell(channel_symbol(site.data)), (value, 0))


@intrinsic("take")
def _take(site: Site, *arguments: Value) -> Value:
    """What a source returns: its input, or the next item of that."""
    (name, is_list, type_), m = site.data, site.m
    cell = site.frame.module.cell(channel_symbol(name))
    if cell.value is UNBOUND:
        raise Refusal("a function that the spec calls cannot use a source")
    value, taken = m.read(cell)
    if is_list:
        is_spent = t.le(term_of(sequences.length(m, value)), term_of(taken))
        site.unmodelled_if(is_spent, "the source is called more often than its list has items")
        m.write(cell, (value, memory.plus(taken, 1)))
        value = operators.get_item(m, value, taken)
    return imported(site, value, type_, name)


@intrinsic("record")
def _record(site: Site, result: Value, *arguments: Value) -> Value:
    """Adds a call's argument to a sink, or the tuple of them unless there is just one."""
    name, types = site.data
    values = tuple(exported(site, x, own) for x, own in zip(arguments, types, strict=True))
    sink: List = site.frame.module.peek(channel_symbol(name))
    # A plain `append` may leave no trace in a journal, where the order of effects is checked.
    site.m.write(site.frame.module.cell(f"<last of {name}>"), None)
    sequences.append(site.m, sink, values[0] if len(values) == 1 else values)
    return result


@intrinsic("scan")
def _scan(site: Site) -> Value:
    """The input for a field. Each read is of new text, so only a list can be read again."""
    name, is_list, _ = site.data
    value, cell = _take(site), site.frame.module.cell(channel_symbol(name))
    if not is_list:
        whole, taken = site.m.read(cell)
        what = f"`{name}` is read more than once, so the spec must make it a list"
        site.unmodelled_if(t.lt(t.integer(0), term_of(taken)), what)
        site.m.write(cell, (whole, 1))
    return value


@intrinsic("scan text")
def _scan_text(site: Site, target: Value, source: Value, most: Value) -> Value:
    """Stores a word or a line, and after it the characters that the function keeps."""
    name, field = site.data

    def store(run: text.Run) -> None:
        stops = (t.eq(x, t.integer(stop)) for x in text.codes_of(run) for stop in field.stops)
        kind = "white space" if b" " in field.stops else "a line break"
        site.unmodelled_if(t.any_of(stops), f"`{name}` can hold {kind}, where this call stops")
        is_empty = not field.can_be_empty and t.eq(run.length, t.integer(0))
        site.unmodelled_if(is_empty, f"`{name}` can be empty, which this call never reads")
        runs = [run, text.known_run(field.end)]
        length = t.add(run.length, runs[1].length)
        site.unmodelled_if(t.lt(term_of(most), length), "only a part of this text is read")
        memory.through(site, target, lambda p: text.put(site, p, runs, is_text=True))

    text.on_strings(site, [source], store)
    return target

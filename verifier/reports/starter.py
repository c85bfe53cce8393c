"""A first spec for a program, with a guess at which inputs are protected."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from verifier.driver.signature import InputSummary, Signature
from verifier.reports.safety import printable

_WORDS = frozenset(
    [
        "age",
        "aged",
        "birth",
        "birthdate",
        "birthday",
        "birthplace",
        "birthyear",
        "born",
        "dob",
        "female",
        "gender",
        "male",
        "sex",
        "sexuality",
        "transgender",
        "maternity",
        "pregnancy",
        "pregnant",
        "marital",
        "married",
        "caste",
        "ethnic",
        "ethnicity",
        "race",
        "racial",
        "citizen",
        "citizenship",
        "immigrant",
        "nationality",
        "church",
        "creed",
        "faith",
        "religion",
        "religious",
        "disability",
        "disabled",
        "handicap",
        "handicapped",
        "veteran",
        "alter",
        "frau",
        "mann",
        "maennlich",
        "weiblich",
        "rasse",
        "ethnie",
        "glaube",
        "nationalitaet",
        "verheiratet",
        "familienstand",
        "ajahr",
    ]
)
# German joins its words, so these are looked for inside one.
_STEMS = re.compile(
    "geschlecht|geburt|religion|konfession|kirche|behinder|schwanger|mutterschutz|staatsangehoerig"
    "|staatsbuerger|ethnisch|hautfarbe|herkunft|migrationshintergrund|weltanschauung|lebensalter"
    "|altersgruppe"
)
_PHRASES = re.compile(r"\b(sexual orientation|national origin|skin colou?r|country of origin)\b")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def is_likely_protected(path: str) -> bool:
    # The wage tax calls religion R.
    if path == "R":
        return True
    spaced = re.sub(r"(?<=[a-zäöüß])(?=[A-ZÄÖÜ])|(?<=[A-Z])(?=[A-Z][a-z])", " ", path)
    words = re.findall(r"[^\W\d_]+", spaced.casefold().translate(_UMLAUTS))
    text = " ".join(words)
    return bool(_WORDS.intersection(words) or _STEMS.search(text) or _PHRASES.search(text))


def starter_spec(program: str, signature: Signature) -> str:
    return "".join(f"{line}\n" for line in _lines(program, signature))


def _lines(program: str, signature: Signature) -> Iterator[str]:
    high = [given for given in signature.inputs if is_likely_protected(given.path)]
    yield "# The path is relative to this file."
    # A spec reads a backslash in a path as a separator, so a quote cannot be escaped.
    quote = "'" if '"' in program else '"'
    yield f"program {quote}{program}{quote}"
    if signature.entry:
        yield f"entry {signature.entry}"
    yield ""
    if high:
        yield "# Protected inputs, guessed from their names alone. Review them."
    else:
        yield "# No name looks protected. Review the inputs, and change `low` to `high` for one."
    yield from _labels("high", high)
    yield ""
    yield "# The other inputs. A domain, such as `in 0..100`, leaves out values that cannot occur."
    yield from _labels("low", [given for given in signature.inputs if given not in high])
    yield ""
    if signature.outputs:
        yield from _comment(
            f"To observe only some outputs, add `of`: {', '.join(signature.outputs)}"
        )
    yield "check equal_treatment: noninterference"


def _labels(label: str, inputs: Sequence[InputSummary]) -> Iterator[str]:
    for given in inputs:
        if given.type is not None:
            yield f"{label} {given.path}: {given.type}".removesuffix(": ")
        elif given.has_default and label == "low":
            note = "Fixed at its default until it is given a type here."
            yield f"# low {given.path}{given.guess}  # {note}"
        else:
            what = "type" if given.guess == ": int" else "shape"
            note = f"The program declares no {what}. Review this guess."
            yield f"{label} {given.path}{given.guess}  # {note}"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), 96, initial_indent="# ", subsequent_indent="# ")

"""Random strings, put together from what a problem looks for in them."""

from collections.abc import Iterable, Iterator
from random import Random
from string import printable
from typing import Any

from verifier.terms import STR, Op, Term
from verifier.terms.strings.backtracking import parse
from verifier.terms.strings.patterns import LETTERS, letter_pattern
from verifier.terms.strings.structure import StringFunction, is_probe

_FILLERS = ("0123456789", "0123456789", "abexyz", "ABEXYZ", " -", "aA0 .,_\n²٣éß")
_LONGEST = 100


def _spelled_words(nodes: Iterable[Term]) -> Iterator[str]:
    """Words that are compared one code point at a time. Their comparisons were built in order."""
    word, subject = "", None
    for term in nodes:
        if term.op is Op.EQ and is_probe(probe := term.args[0]) and len(probe.args) == 2:
            code = term.args[1]
            if probe.args[0] is not subject or probe.args[1].payload == 0:
                yield word
                word, subject = "", probe.args[0]
            word += chr(code.payload) if code.op is Op.CONST else ""
    yield word


class StringGenerator:
    def __init__(self, nodes: list[Term], numbers: Iterable[Any], random: Random) -> None:
        calls = [term.function for term in nodes if term.op is Op.CALL]
        words = [term.payload for term in nodes if term.op is Op.CONST and term.sort is STR]
        words += (*_spelled_words(nodes), *(hint for call in calls for hint in call.hints))
        self.words: list[str] = [word for word in dict.fromkeys(words) if word]
        self._patterns = [f.pattern for f in calls if isinstance(f, StringFunction) and f.pattern]
        self._examples = [call.example for call in calls if call.example]
        self._numbers = [n for n in numbers if abs(n) < 10**30]
        self._lengths = [
            int(n) + more for n in self._numbers if 0 <= n < _LONGEST for more in (0, 1)
        ]
        self._random = random
        self._letters: dict[str, str] = {}

    def draw(self) -> str:
        rng = self._random
        if self._examples and rng.random() < 0.7:
            near = int(rng.choice(self._numbers)) + rng.choice((-1, 0, 1))
            return rng.choice(self._examples)(rng.choice((near, rng.getrandbits(64))))
        if self._patterns and rng.random() < 0.5:
            pattern = rng.choice(self._patterns)
            string = self._sample(parse(pattern), pattern.flags)
            word = rng.choice(self.words) if self.words and rng.random() < 0.5 else ""
            return rng.choice((word + string[len(word) :], word + string, string + word))
        string = "".join(self._piece() for _ in range(rng.choice((1, 2, 2, 3, 3, 4))))
        if self._lengths and rng.random() < 0.5:
            size = rng.choice(self._lengths)
            string = (string + "".join(rng.choices(rng.choice(_FILLERS), k=size)))[:size]
        return string

    def _piece(self) -> str:
        rng, roll = self._random, self._random.random()
        if self.words and roll < 0.6:
            word = rng.choice(self.words)
            return rng.choice((word, word, word, word, word.lower(), word.upper()))
        if self._numbers and roll > 0.9:
            return str(rng.choice(self._numbers) + rng.choice((-1, 0, 1)))
        return "".join(rng.choices(rng.choice(_FILLERS), k=rng.choice((1, 1, 2, 3, 5))))

    def _sample(self, items: Any, flags: int) -> str:
        """A string that a parsed pattern matches, if its anchors and assertions let it."""
        rng, string = self._random, ""
        for item in items:
            name, argument = str(item[0]), item[1]
            if name in LETTERS:
                string += chr(argument) if name == "LITERAL" else self._letter(item, flags)
            elif name == "BRANCH":
                string += self._sample(rng.choice(argument[1]), flags)
            elif name == "SUBPATTERN":
                string += self._sample(argument[3], flags)
            elif name.endswith("_REPEAT"):
                rounds = min(rng.randint(argument[0], min(argument[1], argument[0] + 4)), _LONGEST)
                string += "".join(self._sample(argument[2], flags) for _ in range(rounds))
        return string

    def _letter(self, item: Any, flags: int) -> str:
        key = f"{item} {flags}"
        if key not in self._letters:
            self._letters[key] = "".join(letter_pattern(item, flags).findall(printable))
        return self._random.choice(self._letters[key] or "é")

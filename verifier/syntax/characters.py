"""Characters that word processors and web pages put in place of plain ones."""

import unicodedata

_PLAIN_FORMS = {
    "\u201c\u201d\u201e\u00ab\u00bb\u2033": '"',
    "\u2018\u2019\u201a\u00b4\u2032`": "'",
    "\u2010\u2011\u2012\u2013\u2014\u2212": "-",
    "\u2025\u2026": "..",
    "\u2264": "<=",
    "\u2265": ">=",
    "\u2260": "!=",
    "\u00d7": "*",
    "\u00f7": "/",
    "\u2208": "in",
}


def describe(character: str) -> str:
    name = unicodedata.name(character, "control character").lower()
    code = f"U+{ord(character):04X}"
    return f"`{character}` ({name})" if character.isprintable() else f"{code} ({name})"


def advice_on(character: str) -> str:
    """A hint on what to type instead of a look-alike character, or "" for any other character."""
    if not character:
        return ""
    for lookalikes, plain in _PLAIN_FORMS.items():
        if character in lookalikes:
            kind = "quote" if plain in "\"'" else "character"
            return f"This is a typographic {kind}. Type `{plain}` in its place."
    if not character.isascii() and unicodedata.category(character) in ("Zs", "Cf"):
        return "This character is invisible. Delete it, or type a plain space."
    return ""

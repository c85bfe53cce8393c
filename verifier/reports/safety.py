"""Escapes user text, so that it cannot control a terminal or break a document."""


def printable(text: str) -> str:
    """Spells out control characters, text-direction overrides and whatever XML cannot hold."""
    if text.isprintable():
        return text
    return "".join(
        character if character.isprintable() else ascii(character)[1:-1]
        for character in text.replace("\t", "    ")
    )


def shortened(text: str, length: int) -> str:
    if len(text) <= length:
        return text
    half = (length - 5) // 2
    return f"{text[:half]} ... {text[-half:]}"

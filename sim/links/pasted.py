"""Undoes what chat programs, mail and word processors do to text."""

import re
import unicodedata

_PLAIN = {"Zs": " ", "Cf": ""}
# Not the signs that say something: 0.5% is not 0.5, and 100… may be the start of 10000.
_SIGN = re.compile(r"(_|[^\w%‰…])(?<!\.\.\.)")
_MOST_SIGNS = 20


def plain(text: str) -> str:
    """With ordinary spaces for special ones, and without invisible characters."""
    return text if text.isascii() else "".join(_PLAIN.get(unicodedata.category(each), each) for each in text)


def endings(text: str) -> list[str]:
    """The text, and then the text less one, two and more of the signs at its end, such as a sentence's `).`"""
    found = [text]
    while text and len(found) <= _MOST_SIGNS and _SIGN.match(text, len(text) - 1):
        found.append(text := text[:-1])
    return found

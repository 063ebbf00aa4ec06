"""What the text of one field means."""

import re
import unicodedata

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,\u00a0\u202f]{0,40}(?:[eE][-+]?\d+)?")
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff]")
_ZERO = re.compile(r"[-+−]?[.,]?[0０][0０.,]*(?:e[-+]?\d+)?|false|no", re.IGNORECASE)
_TRUTH = {"true", "yes", "false", "no"}
_MISSING = {"na", "n/a", "nan", "null", "none", "inf", "-", "?"}


def tidy(label: str) -> str:
    """The label without the differences that nobody can see on a screen."""
    if label.isascii() and label.isalnum():
        return label
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", label).split()))


def folded(name: str) -> str:
    """The name without letter case or full-width forms."""
    return unicodedata.normalize("NFKC", name).casefold()


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def is_missing(field: str) -> bool:
    return field.lower() in _MISSING or field.startswith("#")


def is_weight(field: str) -> bool:
    return is_number(field) or field.lower() in _TRUTH


def is_zero(weight: str) -> bool:
    """Only zero matters, so a decimal comma need not be told from a thousands comma."""
    return _ZERO.fullmatch(weight) is not None

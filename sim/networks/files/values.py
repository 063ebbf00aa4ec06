"""What the text of one field means."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,\u00a0\u202f]{0,40}(?:[eE][-+]?\d+)?")
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff]")
_ZERO = re.compile(r"[-+−]?[.,]?[0０][0０.,]*(?:e[-+]?\d+)?|false|no", re.IGNORECASE)
_PUNCTUATION = re.compile(r"[\s.,;:!?'’‘\"“”_()*@。、-]+")
# Only after a Latin letter is a mark an accent that people leave out.
_ACCENTS = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
TOTAL = re.compile(r"(?:(?:.{,99} )?totals?(?: .*)?|(?:row |column )?sum|all|(?:in|out)?[ -]?degree):?", re.IGNORECASE)
_TRUTH = {"true", "yes", "false", "no"}
_NO_ANSWER = re.compile(
    r"no|no[ -]?one|no ?body|none of (?:them|these|the above)|nil|n\.a|<na>|[-–—./?]*|absent|(?:i )?don['’]?t know"
    r"|n/?a|nan|null|none|inf|unknown|not known|n/k|unbekannt|inconnue?|desconocid[oa]"
    r"|niemand|keiner?|nadie|ningun[oa]|personne|nessuno|ninguém|geen|ingen|nikt|никто|нет|无|沒有|没有|なし|없음"
    r"|desconhecid[oa]|sconosciut[oa]|onbekend|неизвестно|不明|غير معروف|لا يوجد|لا أحد"
)
_NO_TIE = re.compile(r"n|never|nein|non|nee|nej|não|nie|nunca|jamais|mai|falsch|faux|falso|(?:0|not|don['’]t) .*")
# What a failed formula shows, in Excel's commonest languages and in LibreOffice.
_ERROR = re.compile(r"#(?:N/[ADB]|NV|[^\W\d][\w/¡¿]{1,14}[!?]|[¡¿][\w/]{1,14}[!?])(?![^,;\t\s])|Err:\d{3}")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DATE = (
    r"\d{4}(?:[-/.年] ?\d\d?){2}[.日]?|\d{4}年\d\d?月\d\d?日|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}"
    rf"|\d\d?\.?[ -]{_MONTH}(?:[ ,-]{{1,2}}\d{{2,4}})?|{_MONTH} \d\d?,? \d{{4}}"
)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d{1,9})?)?(?:\s?[ap]m)?(?: ?[a-z]{1,4})?(?: ?[-+][\d:]{1,5})?"
TIME = re.compile(rf"(?:[a-z]{{3,9}},? )?(?:{_DATE})(?:[T ,_]{{1,2}}{_CLOCK})?|{_CLOCK}", re.IGNORECASE)
_REMARK = re.compile(rf"[:=] |^\*|(?: [^ ]*){{5}}|[^\W\d] (?:{_DATE})$", re.IGNORECASE)
_NOT_IN_A_NAME = re.compile(r"[:;=!?()<>/→\[\]+]|^\W")
# Weights and marks are the same few texts again and again.
_remembered = lru_cache(maxsize=256)


def tidy(label: str) -> str:
    """The label without the differences that nobody can see on a screen."""
    if label.isascii() and label.isalnum():
        return label
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", label).split()))


def folded(name: str) -> str:
    """The name without letter case or full-width forms."""
    return unicodedata.normalize("NFKC", name).casefold()


def plain_name(label: str) -> str:
    """What is left of a name however somebody types it."""
    name = folded(label)
    if is_number(name):
        return name.removesuffix(".0").rstrip(".")
    if not name.isascii():
        name = _ACCENTS.sub("", unicodedata.normalize("NFD", name))
    return name if name.isalnum() else _PUNCTUATION.sub(" ", name).strip() or name


def look_of(label: str) -> str:
    """What kind of label it is, in any language. The people of one file are mostly of one kind."""
    if is_time(label):
        return "time"
    if is_number(label):
        return "number"
    words = label.split()
    if _NOT_IN_A_NAME.search(folded(label)) or (len(words) > 1 and words[-1][0].islower()) or is_no_answer(label):
        return "text"
    if len(label) == 1 and label.isascii():
        return "letter"
    if "@" in label or (label.islower() and not re.search(r"^.?.?\d|\d\D", label)):
        return "address" if "@" in label else "word"
    if any(map(str.isdigit, label)):
        return "code" if len(words) == 1 else "numbered"
    return "name" if len(words) == 1 else "full name"


@_remembered
def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


@_remembered
def is_weight(field: str) -> bool:
    return is_number(field) or field.lower() in _TRUTH


@_remembered
def is_zero(weight: str) -> bool:
    """Only zero matters, so a decimal comma need not be told from a thousands comma."""
    return _ZERO.fullmatch(weight) is not None


def is_error(text: str) -> bool:
    """Whether the text starts with a spreadsheet's error value, such as #N/A."""
    return _ERROR.match(text) is not None


def is_no_answer(field: str) -> bool:
    return _NO_ANSWER.fullmatch(field.lower().strip("()").rstrip(".!")) is not None or is_error(field)


def is_aside(fields: Sequence[str]) -> bool:
    """Whether a row holds totals or one remark, such as a key or a signature below a table."""
    is_key = len(fields) < 3 and fields[0].endswith(":")
    # Most rows can be neither a remark nor a total, and are spared the patterns.
    if len(fields) > 1 and (fields[0].isdigit() or (fields[-1][0].isalpha() and "" not in fields)):
        return is_key
    is_remark = not any(fields[:-1]) and _REMARK.search(fields[-1][:300]) is not None
    is_total = TOTAL.fullmatch(fields[0]) is not None and ("" in fields or all(map(is_number, fields[1:])))
    return is_remark or is_total or is_key


def is_time(field: str) -> bool:
    return TIME.fullmatch(field) is not None


def is_mark(cell: str) -> bool:
    """Whether the cell could say that two people are linked, or that they are not."""
    return is_weight(cell) or cell.lower() in ("x", "y", "+", "✓", "✔") or not is_tie(cell)


@_remembered
def is_tie(cell: str) -> bool:
    """Where every pair has a cell, a blank means no tie. So does a negative number: a dislike, or a missing answer."""
    return not (is_no_answer(cell) or is_zero(cell) or cell[0] in "-−#" or _NO_TIE.fullmatch(cell.lower()))


@_remembered
def amount_of(field: str) -> float:
    """NaN if it is no number."""
    # Of a point and a comma, the later one is the decimal sign.
    grouping = "." if field.rfind(",") > field.rfind(".") else ","
    try:
        amount = float("".join(field.replace(grouping, "").replace(",", ".").split()))
    except ValueError:
        return math.nan
    return amount if math.isfinite(amount) else math.nan

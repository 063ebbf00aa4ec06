"""The names that people give to columns."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sim.base.errors import quoted
from sim.networks.files.values import folded

_WHO = "node|vertex|actor|person|user|student|pupil|case|patient|individual|participant|name|label|id|v|n|p"
_PERSON = f"(?:{_WHO})(?:id|name|number)?"
_FIRST = "source|src|from|ego|sender|origin|start|respondent|nominator|caller"
_SECOND = "target|tgt|dst|dest|destination|to|alter|receiver|recipient|end|nominee|callee"
_END = f"{_FIRST}|{_SECOND}"
_MOMENT = "start|end|begin|stop|first|last|completion|contact|meeting"
_TIME = "time|date|datetime|day|week|frame|step|datum|zeit|zeitstempel|fecha|horodateur"
_UNIT = "s|ms|secs?|seconds|mins?|minutes|h|hours"
_NOMINATION = re.compile(
    r"friend|nomin|alter(?:s|\W*\d)|neighbo|[ck]onta[ck]t|partner|choice|pick|budd|mates?\b|infect[eo]|\bcas[eo]?\b"
    r"|patient|pupil|index|source|exposed|\blink|\b(?:with|to|by|from)\b|freund|\bamie?s?\b|amig"
)
_COUNT = re.compile(r"how (?:many|often|long)|(?:number|no\.?) of|emergency|\bcount|^n(?:um)? |\btotal")
_DETAIL = re.compile(
    r"\b(?:age|sex|gender|class|group|year|grade|table|club|team|house(?:hold)?|event|place|location|venue|room|setting|town"
    r"|type|status|notes?|comments?|remarks?|phone|score|marks?|rank|seat|date|days|subject|activity)\W*$"
)
_TIE = re.compile(
    r"\b(?:ties?|edge|link|connect|know(?!n)|talk|met|meet|messag|call|play|sit|lik|rating|interact|times)"
)
_ORDINAL = (
    r"best|closest|first|second|third|fourth|fifth|another|other|next|\d+(?:st|nd|rd|th|er|e|[^\x00-\x7f])"
    r"|(?:erste|zweite|dritte)r?|(?:primer|segund|tercer)[oa]?|premi[eè]re?|deuxième|troisième"
)
_NUMBERING = re.compile(rf"(?i)\b(?:{_ORDINAL})\b ?|^\d+[.)] |[\s_.#(\[-]*\d+(?:[)\]:?]?$|(?=/| \(|（))|[ _][a-j]$")
_PLACEHOLDER = re.compile(r"(?i)(?:[cfvx]|var|field|col[a-z]*|spalte)[ _.]*\d\d?|(?:col(?:umn)?[ _]?)?[a-h]")
_PATTERNS = {
    "layer": rf"(?:{_END})?layer(?:id|name)?(?:[12abij]|{_END})?|etype",
    "w": r"(?:edge)?weights?|w|value|strength|count|freq|frequency|gewicht|peso|poids",
    "time": rf"(?:(?:{_MOMENT})(?:at)?)?(?:{_TIME})(?:stamp|step|{_MOMENT}|{_UNIT})?|onset|terminus|begin|ts|t[12]",
    "amount": rf"(?:total|contact)?(?:duration(?:{_UNIT})?|minutes|seconds|hours|meetings)",
    "skip": r"(?:distance|dist)(?:m|cm|km|ft|met(?:er|re)s)?|rssi|signal(?:strength)?"
    r"|(?:is)?(?:same\w+|mutual|reciproc\w+|directed)|\w+diff(?:erence)?",
    "i": rf"[iu]|(?:{_FIRST})(?:{_PERSON})?|{_PERSON}(?:0?1(?:id)?|[aix]|{_FIRST})|von|quelle|origen",
    "j": rf"[jv]|(?:{_SECOND})(?:{_PERSON})?|{_PERSON}(?:0?2(?:id)?|[bjy]|{_SECOND})|nach|ziel|destino"
    "|friend(?:id|name)?",
    "person": rf"(?=..){_PERSON}|(?:first|full)name|(?:whatis)?your(?:name|number|id)|whoareyou",
}


def _plain(heading: str) -> str:
    """What stands in brackets, such as a unit, is not what the column holds."""
    return re.sub(r"\(.*\)", "", folded(heading[:200])).replace("_", " ")


def role_named(heading: str) -> str | None:
    plain = re.sub(r"\W", "", _plain(heading))
    return next((role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, plain)), None)


def roles_named(headings: Sequence[str]) -> list[str | None]:
    """One role or None for each column, with no role more often than it can be used."""
    roles = [role_named(heading) for heading in headings[:100]]
    plain = [heading.strip().lower() for heading in headings[:100]]
    # t is a time unless it is the target of s.
    if "t" in plain and len(plain) > 2 and not {"s", "f", "h"} & set(plain):
        roles[plain.index("t")] = "time"
    for end in ("i", "j"):
        if end not in roles and "person" in roles:
            roles[roles.index("person")] = end
    allowed = {"i": 1, "j": 1, "w": 1, "amount": "w" not in roles, "layer": 2, "time": 100, "skip": 100}
    # Of a source's id and its label, the first serves, and a weight serves before an amount.
    return [role if role and roles[:n].count(role) < allowed.get(role, 0) else None for n, role in enumerate(roles)]


def names_both_ends(headings: Sequence[str]) -> bool:
    # A tab inside a field shows that the line was divided by the wrong separator.
    return len(headings) > 1 and "\t" not in headings[0] and {"i", "j"} <= set(roles_named(headings))


def vote_of(heading: str) -> int:
    """1 if the heading speaks of people, -1 if it speaks of something else, and 0 if it says neither."""
    plain, role = _plain(heading), role_named(heading)
    if re.fullmatch(r"alter\b\D*", plain):
        # In German it is an age.
        return 0
    if re.search(r"\bwhom?\b", plain) or role in ("i", "j", "person"):
        return 1
    if role or _COUNT.search(plain) or _DETAIL.search(plain):
        return -1
    return int(_NOMINATION.search(plain) is not None)


def speaks_of_ties(heading: str) -> bool:
    """As "Close friend" does, while "contact_masked" only describes one."""
    words = re.findall(r"[^\W\d_]{2,}", _plain(heading))
    return vote_of("".join(words[-1:])) > 0 or _TIE.search(" ".join(words)) is not None


def questions_of(headings: Sequence[str]) -> list[str]:
    """Each one's question. "Name 2" goes on from "Whom do you text? Name 1", and a blank from any but the first."""
    questions = [question_of(headings[0])]
    for left, heading in pairwise(headings):
        own, before = question_of(heading), questions[-1].lower()
        goes_on = own != heading and question_of(left) != left and own.lower() in before
        is_same = goes_on or own.lower() in (before, f"{before}s") or (is_blank(heading) and len(questions) > 1)
        questions.append(questions[-1] if is_same else own)
    return questions


def question_of(heading: str) -> str:
    """The heading without what tells the first friend's column from the second's."""
    question = _NUMBERING.sub("", re.sub(r" ?\((?:required|optional|if any)\)|[①-⑨]", "", heading[:200])).strip()
    return heading if question.lower() in ("q", "question") else question


def title_of(heading: str, position: int) -> str:
    return quoted(heading) if heading else f"column {position + 1}"


def are_placeholders(headings: Sequence[str]) -> bool:
    """As programs head the columns that have no name: V1, V2, V3, or Column A, Column B."""
    return all(is_blank(each) or _PLACEHOLDER.fullmatch(each) for each in headings)


def is_blank(heading: str) -> bool:
    return not heading or heading.startswith("Unnamed: ")

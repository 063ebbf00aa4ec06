"""The names that people give to columns."""

import re
from collections.abc import Sequence

from sim.networks.files.values import folded

_PERSON = "(?:node|vertex|actor|person|user|student|individual|participant|name|label|id|v|n|p)(?:id|name)?"
_FIRST = "source|src|from|ego|sender|origin|start|respondent"
_SECOND = "target|tgt|dst|dest|destination|to|alter|receiver|recipient|end"
_END = f"{_FIRST}|{_SECOND}"
_PATTERNS = {
    "layer": rf"(?:{_END})?layer(?:id|name)?(?:[12abij]|{_END})?|relation(?:ship)?",
    "w": r"(?:edge)?weights?|w|value|strength|count|freq|frequency|gewicht|peso|poids",
    "i": rf"[iu]|(?:{_FIRST})(?:{_PERSON})?|{_PERSON}(?:0?1|[ai]|{_FIRST})|von|quelle|origen",
    "j": rf"[jv]|(?:{_SECOND})(?:{_PERSON})?|{_PERSON}(?:0?2|[bj]|{_SECOND})|nach|ziel|destino|friend",
    "person": rf"(?=..){_PERSON}",
}


def role_named(heading: str) -> str | None:
    plain = re.sub(r"\(.*\)|[\W_]", "", folded(heading[:60]))
    return next((role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, plain)), None)


def roles_named(headings: Sequence[str]) -> list[str | None]:
    """One role or None for each column, with no role more often than it can be used."""
    roles = [role_named(heading) for heading in headings[:100]]
    for end in ("i", "j"):
        if end not in roles and "person" in roles:
            roles[roles.index("person")] = end
    allowed = {"i": 1, "j": 1, "w": 1, "layer": 2}
    # Of a source's id and its label, the first serves; "layer" and "relation" are not two ends' layers.
    if sum("layer" in heading.lower() for heading in headings) < 2:
        allowed["layer"] = 1
    return [role if role and roles[:n].count(role) < allowed.get(role, 0) else None for n, role in enumerate(roles)]


def names_both_ends(headings: Sequence[str]) -> bool:
    return len(headings) > 1 and {"i", "j"} <= set(roles_named(headings))

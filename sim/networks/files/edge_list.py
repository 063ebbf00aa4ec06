"""Tables with a pair of people in each row: edge lists, multiplex lists, logs of meetings, and all pairs."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.columns import Column
from sim.networks.files.headings import role_named
from sim.networks.files.notes import Event
from sim.networks.files.reading import Roles
from sim.networks.files.table import Row
from sim.networks.files.values import is_no_answer, is_tie, is_zero

_UNSPLIT_EDGE = re.compile(r"[^,;\t]+[,;\t](?! )[^,;\t].*|\d+( +\d+)+")
_NEGATIVE_CODES = {f"-{code}" for code in (*range(1, 10), 77, 88, 98, 99, 999, 9999)}


def described(roles: Roles) -> str:
    if "tie" in roles:
        return "a table of pairs that says which of them are linked"
    if "time" in roles:
        return "a log of meetings, each with a pair of people and a time"
    return "a multiplex edge list" if "layer" in roles else "an edge list"


def stand_ins(roles: Roles, columns: Sequence[Column]) -> set[str]:
    """The labels that mean nobody. Unlike somebody of that name, they are only ever met, and never meet."""
    first, second = (columns[roles.index(end)] for end in "ij")
    uses = Counter(second.values)
    words = {label for label, count in uses.items() if count > 1 and is_no_answer(label)} - first.distinct
    labels = first.distinct | second.distinct
    negative = {label for label in labels if label.startswith("-")}
    coded = negative <= _NEGATIVE_CODES and len(negative) <= 3 < len(labels) - len(negative)
    only_met = not negative & first.distinct and any(uses[label] > 1 for label in negative)
    return words | (_NEGATIVE_CODES if coded and ("time" in roles or only_met) else set())


def names_people_once(roles: Roles, columns: Sequence[Column]) -> bool:
    """Whether a name stands only beside the first of its friends, as merged cells leave it."""
    first, second = (columns[roles.index(end)] for end in "ij")
    return bool(first.cells[0]) and first.never_repeats and len(first.values) < 0.75 * len(second.values)


def note_kept_zeros(roles: Roles, columns: Sequence[Column], headings: Sequence[str], collector: Collector) -> None:
    for n, (role, column) in enumerate(zip(roles, columns, strict=False)):
        heading = headings[n] if n < len(headings) else ""
        measure = role == "amount" or (role == "skip" and role_named(heading) == "skip")
        if measure and any(map(is_zero, column.distinct)):
            name = quoted(heading) if heading else f"column {n + 1}"
            collector.notes.remark(f"A 0 under {name} describes a pair, and does not unlink it.")


def collect_pairs(
    rows: Iterable[Row],
    roles: Roles,
    headings: Sequence[str],
    collector: Collector,
    *,
    refuse_long_rows: bool,
    fills_down: bool,
) -> None:
    width = len(roles)
    i, j = roles.index("i"), roles.index("j")
    w, amount = (roles.index(role) if role in roles else None for role in ("w", "amount"))
    layer, layer_of_j = [*(n for n, role in enumerate(roles) if role == "layer"), None, None][:2]
    titles = [*headings, *[""] * width]
    ties = {n: titles[n] or f"column {n + 1}" for n, role in enumerate(roles) if role == "tie"}
    above = ""
    for line, fields in rows:
        if fields == headings:
            collector.notes.add(Event.HEADER, line)
            continue
        if len(fields) > width:
            if refuse_long_rows:
                raise InputError(
                    f"line {line} has {len(fields)} fields where {width} were expected. "
                    "Put labels with spaces in quotes, or set the columns."
                )
            collector.notes.add(Event.EXTRA_FIELDS, line)
        elif len(fields) < width:
            if len(fields) == 1 and _UNSPLIT_EDGE.fullmatch(fields[0]):
                raise InputError(f"line {line} ({quoted(fields[0])}) is not separated like the other lines.")
            fields = fields + [""] * (width - len(fields))
        if not (fields[i] and fields[j]) and fields[0].lower() in ("total", "totals", "sum"):
            collector.notes.add(Event.TOTAL, line)
            continue
        if fills_down and fields[j] and not fields[i]:
            fields = [above if n == i else field for n, field in enumerate(fields)]
            collector.notes.add(Event.FILLED, line)
        above = fields[i]
        name = None if layer is None else fields[layer]
        for n, title in ties.items():
            if is_tie(fields[n]):
                within = title if name is None else name if len(ties) == 1 else f"{name}, {title}"
                collector.add_edge(line, fields[i], fields[j], layer=within, amount=fields[n])
            else:
                collector.add_unlinked(line, fields[i], fields[j], fields[n])
        if not ties:
            collector.add_edge(
                line,
                fields[i],
                fields[j],
                "" if w is None else fields[w],
                name,
                None if layer_of_j is None else fields[layer_of_j],
                "" if amount is None else fields[amount],
            )

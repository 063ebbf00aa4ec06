"""Tables with a person in each row, followed by those they name: surveys and adjacency lists."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from sim.base.errors import quoted
from sim.networks.files.collector import Collector
from sim.networks.files.headings import is_blank, question_of
from sim.networks.files.notes import Event
from sim.networks.files.reading import Roles, listed
from sim.networks.files.roster import Roster
from sim.networks.files.table import Row
from sim.networks.files.values import is_error, is_no_answer, is_time

_SAMPLE = 300


def collect_survey(rows: Iterable[Row], roles: Roles, headings: Sequence[str], collector: Collector) -> None:
    i, notes = roles.index("i"), collector.notes
    answered = list(rows)
    while len(answered) > 3 and headings and _is_heading(answered[0].fields, roles, answered[3].fields):
        notes.add(Event.HEADER, answered.pop(0).line)
    roster = Roster(fields[i] for _, fields in answered if i < len(fields) and fields[i])
    layers = _layer_names(roles, headings, answered, roster)
    fillers = _fillers(answered, roles)
    meant = _other_forms(answered, layers, roster)
    strangers: dict[str, None] = {}
    for line, fields in collector.limits.timed(answered):
        if fields == headings or i >= len(fields) or not fields[i]:
            notes.add(Event.HEADER if fields == headings else Event.NO_RESPONDENT, line)
            continue
        collector.add_person(fields[i], line)
        for n, cell in enumerate(fields):
            # A row that is longer than all the sampled ones goes on as they ended.
            layer = layers.get(min(n, len(roles) - 1))
            for name in roster.split(cell) if layer is not None else ():
                if name not in roster.names and (name in fillers or is_no_answer(name)):
                    notes.add(Event.STAND_IN, line)
                    continue
                name = meant.get(name) or roster.numbered(name)
                collector.add_edge(line, fields[i], name, layer=layer or None)
                if name not in roster and not is_error(name):
                    strangers[name] = None
    for short, whole in islice(meant.items(), 1):
        notes.remark(f"People gave their own names in another form, so {quoted(short)} is {quoted(whole)}, and so on.")
    if strangers and headings:
        notes.remark(f"Named, but with no row of their own, so check the spelling: {listed(strangers, 10)}.")


def _is_heading(fields: Sequence[str], roles: Roles, answer: Sequence[str]) -> bool:
    """Qualtrics has three rows of headings, and a typed sheet may have two."""
    cells = list(zip(roles, fields, answer, strict=False))
    lacks_time = any(role == "time" and cell and not is_time(cell) and is_time(usual) for role, cell, usual in cells)
    own = next((cell for role, cell, _ in cells if role == "i"), "")
    return (
        lacks_time
        or re.fullmatch(r"(?i)(?:your )?name|student|pupil|(?:open-ended )?response|what .*\?|\{.*", own) is not None
    )


def _other_forms(rows: Sequence[Row], columns: Collection[int], roster: Roster) -> dict[str, str]:
    """Who is meant by each name, if nearly all are given otherwise than their owners gave them."""

    def names(some: Iterable[Row]) -> set[str]:
        return {name for _, fields in some for n in columns if n < len(fields) for name in roster.split(fields[n])}

    sample = names(rows[:_SAMPLE])
    if 4 * sum(name in roster for name in sample) > len(sample):
        return {}
    return {name: whole for name in sorted(names(rows)) if name not in roster and (whole := roster.meant_by(name))}


def _layer_names(roles: Roles, headings: Sequence[str], rows: Sequence[Row], roster: Roster) -> dict[int, str]:
    titles, names = [*headings, *[""] * len(roles)], dict[int, str]()
    for n, role in enumerate(roles):
        if role == "names" and not is_blank(titles[n]):
            # "Round 1" and "Round 2" are two questions if each has several names in a cell.
            lists = sum(len(roster.split(fields[n])) > 1 for _, fields in rows[:_SAMPLE] if n < len(fields))
            names[n] = titles[n] if 4 * lists > len(rows[:_SAMPLE]) else question_of(titles[n])
        elif role in ("names", "more"):
            names[n] = next(reversed(names.values()), "")
    return names


def _fillers(rows: Sequence[Row], roles: Roles) -> set[str]:
    """The numbers that stand for no friend: those below zero, and any that somebody names twice, such as 0 or 99."""
    fillers = set()
    for _, fields in rows:
        cells = Counter(cell for role, cell in zip(roles, fields, strict=False) if role in ("names", "more"))
        fillers |= {
            cell for cell, count in cells.items() if re.fullmatch(r"-\d+|0|9{2,}" if count > 1 else r"-\d+", cell)
        }
    return fillers

"""From a table's rows to edges, once its columns have roles: a pair in each row, or a person and those they name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.columns import CELLS_SPLIT, Column
from sim.networks.files.headings import is_blank
from sim.networks.files.notes import Event
from sim.networks.files.reading import SHAPES, Reading, Roles, listed
from sim.networks.files.roster import Roster
from sim.networks.files.table import Row
from sim.networks.files.values import is_error, is_no_answer, is_time

_UNSPLIT_EDGE = re.compile(r"[^,;\t]+[,;\t](?! )[^,;\t].*|\d+( +\d+)+")
_NEGATIVE_CODES = {f"-{code}" for code in (*range(1, 10), 77, 88, 98, 99, 999, 9999)}
_OWN_HEADING = re.compile(r"(?i)(?:your )?name|student|pupil|(?:open-ended )?response|what .*\?|\{.*")
_KINDS = {
    "tie": "a table of pairs that says which of them are linked",
    "time": "a log of meetings, each with a pair of people and a time",
    "layer": "a multiplex edge list",
    "j": "an edge list",
}


def read_pairs(rows: Iterable[Row], roles: Roles, columns: list[Column], collector: Collector, strict: bool) -> Reading:
    width, padding, i, j = len(roles), [""] * len(roles), roles.index("i"), roles.index("j")
    # The field after the last is blank, and stands for the roles that no column has.
    w, amount = (roles.index(role) if role in roles else -1 for role in ("w", "amount"))
    layer, layer_of_j = [*(n for n, role in enumerate(roles) if role == "layer"), None, None][:2]
    ties = {n: columns[n].heading or columns[n].title for n, role in enumerate(roles[: len(columns)]) if role == "tie"}
    collector.exclude(_stand_ins(columns[i], columns[j], "time" in roles))
    for line, fields in rows:
        if strict and len(fields) > width:
            advice = "Put labels with spaces in quotes, or set the columns."
            raise InputError(f"line {line} has {len(fields)} fields where {width} were expected. {advice}")
        if len(fields) > width:
            collector.notes.add(Event.EXTRA_FIELDS, line)
        elif len(fields) == 1 and _UNSPLIT_EDGE.fullmatch(fields[0]):
            raise InputError(f"line {line} ({quoted(fields[0])}) is not separated like the other lines.")
        fields = fields + padding
        name, other = None if layer is None else fields[layer], None if layer_of_j is None else fields[layer_of_j]
        if not ties:
            collector.add_edge(line, fields[i], fields[j], fields[w], name, other, fields[amount])
        for n in ties:
            within = ties[n] if name is None else name if len(ties) == 1 else f"{name}, {ties[n]}"
            collector.add_cell(line, fields[i], fields[j], fields[n], within)
    return collector.finish(next(words for role, words in _KINDS.items() if role in roles), is_log="time" in roles)


def _stand_ins(first: Column, second: Column, is_log: bool) -> set[str]:
    """The labels that mean nobody. Unlike somebody of that name, they stand in one column only."""
    uses, labels = Counter(first.values + second.values), first.distinct | second.distinct
    # In a list of cases, each of which has one row, the first column may be their sources.
    sources = first.distinct - second.distinct - {"Nan", "Na"} if second.never_repeats else set()
    lone = sources | (second.distinct - first.distinct)
    # NA and None are also names.
    words = {x for x in filter(is_no_answer, lone) if uses[x] > 1 or (len(uses) > 6 and not re.fullmatch(r"\w{,5}", x))}
    negative = {label for label in labels if label.startswith("-")}
    coded = negative <= _NEGATIVE_CODES and len(negative) <= 3 < len(labels) - len(negative)
    only_met = not negative & first.distinct and any(uses[label] > 1 for label in negative)
    return words | (_NEGATIVE_CODES if coded and (is_log or only_met) else set())


def read_survey(rows: list[Row], roles: Roles, columns: Sequence[Column], collector: Collector) -> Reading:
    i, notes, has_header = roles.index("i"), collector.notes, any(column.heading for column in columns)
    while len(rows) > 3 and has_header and _is_heading(rows[0], roles, rows[3]):
        notes.add(Event.HEADER, rows.pop(0).line)
    roster = Roster(filter(None, (row.cell(i) for row in rows)))
    layers = _layer_names(roles, columns, roster)
    sample = [[name for n in layers for name in roster.split(row.cell(n))] for row in rows[:CELLS_SPLIT]]
    named = [name for names in sample for name in names]
    # A number that somebody names twice, such as 0 or 99, stands for no friend.
    twice = {name for names in sample for name in names if re.fullmatch("0|99+", name) and names.count(name) > 1}
    nobody = (twice | _NEGATIVE_CODES) - roster.names
    # Nearly all names may be given otherwise than their owners gave them.
    is_other_form = 4 * sum(name in roster for name in set(named)) <= len(set(named))
    meant, strangers = dict[str, str](), dict[str, None]()
    for row in collector.limits.timed(rows):
        if not (person := row.cell(i)):
            notes.add(Event.NO_RESPONDENT, row.line)
            continue
        collector.add_person(person, row.line)
        kind = row.cell(roles.index("layer")) if "layer" in roles else ""
        for n, cell in enumerate(row.fields):
            # A row that is longer than all the sampled ones goes on as they ended.
            question = layers.get(min(n, len(roles) - 1))
            layer = ", ".join(filter(None, [kind, question])) or None
            for name in roster.split(cell) if question is not None else ():
                if name not in roster.names:
                    if name in nobody or is_no_answer(name):
                        notes.add(Event.STAND_IN, row.line)
                        continue
                    if is_other_form and name not in roster and (whole := roster.meant_by(name)) and whole != person:
                        meant[name] = whole
                    # pandas writes 3.0 for 3 in a column with blanks.
                    name = meant.get(name) or (name[:-2] if name[-2:] == ".0" and name[:-2] in roster.names else name)
                    strangers |= {} if name in roster or is_error(name) else {name: None}
                collector.add_edge(row.line, person, name, "", layer)
    for short, whole in list(meant.items())[:1]:
        notes.remark(f"People gave their own names in another form, so {quoted(short)} is {quoted(whole)}, and so on.")
    if strangers and has_header:
        notes.remark(f"Named, but with no row of their own, so check the spelling: {listed(strangers, 10)}.")
    return collector.finish(f"{'a survey' if has_header else 'an adjacency list'}, with {SHAPES['survey']}")


def _is_heading(row: Row, roles: Roles, answer: Row) -> bool:
    """Qualtrics has three rows of headings, and a typed sheet may have two."""
    cells = zip(roles, row.fields, answer.fields, strict=False)
    lacks_time = any(role == "time" and cell and not is_time(cell) and is_time(usual) for role, cell, usual in cells)
    return lacks_time or _OWN_HEADING.fullmatch(row.cell(roles.index("i"))) is not None


def _layer_names(roles: Roles, columns: Sequence[Column], roster: Roster) -> dict[int, str]:
    names = dict[int, str]()
    for column, role in zip(columns, roles, strict=False):
        if role == "names" and not is_blank(column.heading):
            # "Round 1" and "Round 2" are two questions if each has several names in a cell.
            lists = sum(len(roster.split(cell)) > 1 for cell in column.answers)
            names[column.position] = column.heading if 4 * lists > len(column.cells[:CELLS_SPLIT]) else column.question
        elif role in ("names", "more"):
            names[column.position] = next(reversed(names.values()), "")
    return names

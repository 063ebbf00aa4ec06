"""Whether a table is a survey or an adjacency list, and which of its columns hold the names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sim.base.lazy import cached_property
from sim.networks.files.columns import Column
from sim.networks.files.headings import asks_for_names, is_blank, names_both_ends, question_of, role_named, roles_named
from sim.networks.files.reading import Roles
from sim.networks.files.roster import Roster
from sim.networks.files.table import Row
from sim.networks.files.values import is_error, is_no_answer, is_number

_SAMPLE = 300
# A form asks for a time, an address and a few other things before it asks for the name.
_LATEST_RESPONDENT = 25


@dataclass
class _Answers:
    """One column, read as the names that the people of another column gave."""

    column: Column
    roster: Roster
    # Whether its heading asks for names.
    is_asked: bool = False

    @cached_property
    def cells(self) -> list[list[str]]:
        split = (self.roster.split(cell) for cell in self.column.values[:_SAMPLE])
        return [[name for name in cell if not (is_no_answer(name) or is_error(name))] for cell in split]

    @cached_property
    def names(self) -> list[str]:
        return [name for cell in self.cells for name in cell]

    @cached_property
    def known(self) -> float:
        """The share of the names that are of people who answered."""
        return sum(map(self._is_known, self.names)) / max(1, len(self.names))

    def _is_known(self, name: str) -> bool:
        return name in self.roster or (self.is_asked and self.roster.meant_by(name) is not None)

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_number, self.names)) > len(self.names)

    @cached_property
    def has_lists(self) -> bool:
        lists = [cell for cell in self.cells if len(cell) > 1]
        if (
            self.is_numeric
            and not self.is_asked
            and all(len(cell) == 2 for cell in lists)
            and all(map(is_number, self.column.values))
        ):
            # "1,5" is more likely a decimal comma.
            return False
        return any(any(map(self._is_known, cell)) for cell in lists)


@dataclass(frozen=True)
class Survey:
    roles: Roles
    # It may as well be a list of pairs.
    is_doubtful: bool = False
    cause: str = ""


def find_survey(columns: Sequence[Column], headings: Sequence[str], people: Sequence[str]) -> Survey | None:
    """`people` is the first column's values in as many rows as are at hand."""
    filled = [column for column in columns if column.values and not column.holds_times]
    if len(filled) < 2:
        return None
    if not headings:
        return _adjacency_list(columns, filled, people)
    titles = [*headings, *[""] * len(columns)]
    named = roles_named(headings)
    candidates = [columns[named.index("i")]] if names_both_ends(headings) and _is_strict(headings) else filled
    candidates = [each for each in candidates[:_LATEST_RESPONDENT] if each.is_full and each in filled]
    found = [(each, _nominations(each, filled, titles)) for each in candidates]
    found = [(each, named) for each, named in found if _is_survey(each, named, titles)]
    if not found:
        return None
    respondent, answers = max(found, key=lambda entry: _promise(entry[0], entry[1], titles))
    chosen = {each.column.position: "names" for each in answers} | {respondent.position: "i"}
    for n in range(1, len(columns)):
        if is_blank(titles[n]) and n != respondent.position and chosen.get(n - 1) in ("names", "more"):
            chosen[n] = "more"
    roles = tuple(chosen.get(n, "time" if column.holds_times else "skip") for n, column in enumerate(columns))
    if not any(each.known for each in answers):
        return Survey(roles, is_doubtful=True, cause="Nobody who is named has a row of their own. ")
    asked = any(each.is_asked or each.has_lists for each in answers)
    return Survey(roles, is_doubtful=not asked and len(answers) == 2 and answers[0].is_numeric)


def forced_survey(columns: Sequence[Column]) -> Survey:
    first = next((column.position for column in columns if column.values and not column.holds_times), 0)
    before = ("time" if column.holds_times else "skip" for column in columns[:first])
    return Survey((*before, "i", *["names"] * max(1, len(columns) - first - 1)))


def _is_strict(headings: Sequence[str]) -> bool:
    """Whether the header names the first end as such, as "source" does and "name" does not."""
    return any(role_named(heading) == "i" for heading in headings)


def _mostly_differ(column: Column) -> bool:
    """Somebody always sends a form twice."""
    return len(column.distinct) >= 0.75 * len(column.values)


def _nominations(respondent: Column, filled: Sequence[Column], titles: Sequence[str]) -> list[_Answers]:
    roster = Roster(respondent.values)
    others = [
        _Answers(column, roster, asks_for_names(titles[column.position]))
        for column in filled
        if column is not respondent
    ]
    questions = Counter(map(question_of, {titles[each.column.position] for each in others}))
    found: list[_Answers] = []
    for each in others:
        n, title = each.column.position, titles[each.column.position]
        # An address or a second copy of the name says again who answered.
        echoes = sum(a == b for a, b in zip(respondent.cells, each.column.cells, strict=True)) > len(each.cells) / 2
        if (
            echoes
            or not each.names
            or each.is_numeric != respondent.is_numeric
            or role_named(title) in ("w", "time", "layer")
        ):
            continue
        numbered = questions[question_of(title)] > 1 and bool(question_of(title))
        follows = bool(found) and found[-1].column.position == n - 1
        if each.is_numeric:
            # Ages and marks are among the ids too, so the header has to speak for a column of numbers.
            counts = re.search(r"(?i)how many|number of|count|^n(um)?[_ ]", title)
            asked = not counts and (asks_for_names(title) or (numbered and len(set(each.names)) > 3))
            fits = n > respondent.position and each.known >= 0.3 and (asked or each.has_lists)
        else:
            lists = sum(len(cell) > 1 for cell in each.cells) > len(each.cells) / 2 and _are_short(each.names)
            asked = asks_for_names(title) and (numbered or lists) and n > respondent.position
            fits = each.known >= 0.25 or asked
        same_question = follows and (is_blank(title) or question_of(title) == question_of(titles[n - 1]))
        if fits or same_question:
            found.append(each)
    return found


def _are_short(names: Sequence[str]) -> bool:
    return sum(len(name.split()) <= 3 for name in names) >= 0.9 * len(names)


def _is_survey(respondent: Column, answers: Sequence[_Answers], titles: Sequence[str]) -> bool:
    if respondent.is_numeric and is_blank(titles[respondent.position]):
        return False
    if any(each.has_lists or (each.is_asked and any(len(cell) > 2 for cell in each.cells)) for each in answers):
        return True
    return len(answers) > 1 and _mostly_differ(respondent)


def _promise(respondent: Column, answers: Sequence[_Answers], titles: Sequence[str]) -> float:
    title = titles[respondent.position]
    known = sum(each.known * len(each.names) for each in answers)
    # A form numbers its rows, which is also how people may be numbered.
    is_answer = asks_for_names(title) and not re.search(r"(?i)your (?:\w+ )?name|are you\W*$", title)
    return (
        (known + 1)
        * len(respondent.distinct)
        / len(respondent.values)
        / (1 + 3 * is_answer + respondent.counts_rows / 2)
    )


def _adjacency_list(columns: Sequence[Column], filled: Sequence[Column], people: Sequence[str]) -> Survey | None:
    respondent, roster = filled[0], Roster(people if filled[0].position == 0 else filled[0].values)
    answers = [_Answers(column, roster) for column in filled[1:]]
    roles = forced_survey(columns).roles
    if answers[0].has_lists and answers[0].known >= 0.25:
        return Survey(roles)
    further = [name for each in answers[1:] for name in each.names]
    if not _mostly_differ(respondent) or len(set(further)) < 2 or len(respondent.values) < 3:
        return None
    if any(each.is_numeric != respondent.is_numeric for each in answers if each.names):
        return None
    named = answers[0].names + further
    known = sum(name in roster for name in further) / len(further)
    rows = [[cell for cell in cells if cell] for cells in zip(*(each.cells for each in filled), strict=True)]
    widths = Counter(map(len, rows))
    is_ragged = len(widths) > 2
    if not respondent.is_numeric:
        if known >= 0.3 and len(further) > 2 and answers[0].known >= 0.25:
            return Survey(roles)
        return Survey(roles, is_doubtful=True) if is_ragged and len(filled) > 3 and known > 0 else None
    # Nobody is named twice in a row, while weights and layers meet the ids by chance.
    twice = sum(len({*row} - {"0"}) < len(row) - row.count("0") for row in rows)
    if twice > len(rows) // 20 or not all(name.lstrip("-").isdigit() for name in further):
        return None
    if is_ragged and (known >= 0.5 or len(filled) > 4):
        return Survey(roles)
    varied = all(2 * len(each.column.distinct) >= len(answers[0].column.distinct) for each in answers[1:2])
    covers = len(set(named)) >= 0.6 * min(len(roster.names), _SAMPLE)
    # Row numbers run on far beyond the people.
    reach = max(np.nanmax(each.numbers, initial=0) for each in filled[1:]) >= 0.8 * np.nanmax(
        respondent.numbers, initial=0
    )
    if len(rows) < 5 or known < 0.8 or answers[0].known < 0.8 or not (varied and covers and reach):
        return None
    return Survey(roles, is_doubtful=len(filled) < 4)


def may_be_header(row: Row, below: Sequence[Row]) -> bool:
    """Questions may be in any language, but they name nobody who is found below."""

    def names(cells: Iterable[str]) -> set[str]:
        return {name.strip() for cell in cells for name in re.split(r"[,;|\n]", cell)} - {""}

    words = names(row.fields)
    found = names(cell for _, fields in below for cell in fields)
    return len(words) > 1 < len(below) and not words & found and not any(map(is_number, words))

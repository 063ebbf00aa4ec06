"""What the values of a column are like, and whether they name the people of another column."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.networks.files.headings import questions_of, role_named, roles_named, title_of, vote_of
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.roster import Roster
from sim.networks.files.table import Row
from sim.networks.files.values import amount_of, is_error, is_no_answer, is_number, is_time, is_weight, plain_name

# Fewer rows than this say little about a column of numbers.
ENOUGH_ROWS = 20
BINARY = {"0", "1", "0.0", "1.0"}
_CELLS_SPLIT = 300


class Column:
    def __init__(self, rows: Sequence[Row], position: int, heading: str, role: str | None, question: range) -> None:
        self.position, self.heading, self.title = position, heading, title_of(heading, position)
        # The role that the heading names, the one that it has beside the others, and the columns of its question.
        self.named, self.role, self.question = role_named(heading), role, question
        self.is_numbered = bool(heading) and len(question) > 1
        # For or against people, by the heading alone. One of a series, such as Q1a and Q1b, speaks for them.
        self.vote, self.is_asked = vote_of(heading) or int(self.is_numbered), vote_of(heading) > 0
        self.cells = [fields[position] if position < len(fields) else "" for _, fields in rows]
        self.values = list(filter(None, self.cells))
        self.distinct, self.filled = set(self.values), len(self.values) / len(rows)
        self.answers = [value for value in self.values[:_CELLS_SPLIT] if not (is_no_answer(value) or is_error(value))]
        self.is_numeric = 2 * sum(map(is_number, self.answers)) > len(self.answers)
        self.holds_times = sum(map(is_time, self.answers[:100])) > 0.6 * len(self.answers[:100])
        self.fits_weights = self.is_numeric or (bool(self.values) and all(map(is_weight, self.answers)))
        self.is_marks = len(self.values) > 3 and {*self.values[not heading :]} <= {*BINARY, "x", "yes", "no"}
        self.never_repeats = 1 < len(self.distinct) == len(self.values)
        # Somebody always sends a form twice.
        self.seldom_repeats = len(self.distinct) >= 0.75 * len(self.values)
        # Merged cells leave a name only beside the first of its rows.
        self.fills_down = bool(self.cells[0]) and self.never_repeats and self.filled < 0.75
        self.counts_rows = self.never_repeats and self.cells[0] in ("0", "1") and self.rises()

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        return np.array([amount_of(cell) for cell in self.cells])

    @cached_property
    def roster(self) -> Roster:
        return Roster(self.distinct)

    @cached_property
    def words(self) -> set[str]:
        return set(re.findall(r"[^\W_]+", plain_name(" ".join(self.distinct))))

    def rises(self, share: float = 1) -> bool:
        return self.is_numeric and len(self.distinct) > 2 and bool(np.mean(np.diff(self.numbers) >= 0) >= share)

    @property
    def are_timestamps(self) -> bool:
        """Seconds since 1970, or dates written as 20260311."""
        return bool((self.numbers > 10**7).all())

    @property
    def may_answer(self) -> bool:
        """Numbers meet by chance, so they have to look like a list of people. A cell with several names is none."""
        if self.is_numeric:
            return self.vote >= 0 and not self.is_numbered and (self.seldom_repeats or self.vote > 0)
        return 10 * sum(";" in cell or cell.count(",") > 1 for cell in self.answers) < len(self.answers)

    @property
    def standing(self) -> tuple[bool, ...]:
        """Whoever answers is not one of several choices, is headed as a person and not as a friend, and has one row."""
        is_person = self.named in ("i", "person") and not (self.counts_rows and self.heading.lower() == "id")
        return not self.is_numbered, is_person, self.vote == 0, self.seldom_repeats, not self.counts_rows


def columns_of(rows: Sequence[Row], headings: Sequence[str]) -> list[Column]:
    width = min(MAX_COLUMNS, max(len(headings), *(len(row.fields) for row in rows)))
    titles = [*headings, *[""] * width][:width]
    described = zip(titles, roles_named(titles), questions_of(titles), strict=True)
    return [Column(rows, position, *each) for position, each in enumerate(described)]


def is_span(start: Column, end: Column) -> bool:
    """Whether the columns look like the starts and the ends of meetings."""
    with np.errstate(all="ignore"):
        is_later = len(start.distinct) > 2 and start.is_numeric and (end.numbers >= start.numbers).all()
        return bool(is_later and np.corrcoef(start.numbers, end.numbers)[0, 1] > 0.85)


def likeness(first: Column, second: Column) -> float:
    """From 0 to 1. Weights and ages are among the ids too, but only people are as varied, and reach as high."""
    if first.is_numeric != second.is_numeric:
        return 0
    alike = len(first.distinct & second.distinct) / len(first.distinct | second.distinct)
    if len(first.values) >= ENOUGH_ROWS and first.is_numeric and not np.nansum(second.numbers % 1):
        fewer, more = sorted([len(first.distinct), len(second.distinct)])
        low, high = sorted(np.nanmax(each.numbers, initial=1) for each in (first, second))
        alike = (alike + fewer / more * low / high) / 2
    # Hardly anybody names themselves, while two columns of classes or of unrelated numbers agree by chance.
    uses = Counter(first.values)
    by_chance = sum(uses[value] for value in second.values) / len(first.cells)
    return alike * (0.4 if 3 * _selves(first, second) > by_chance and second.vote <= 0 else 1)


def _selves(first: Column, second: Column) -> int:
    return sum(a == b != "" for a, b in zip(first.cells, second.cells, strict=True))


class Naming:
    """The test of content: a column, read as the people whom those of the `subject` column name."""

    def __init__(self, subject: Column, column: Column) -> None:
        self.subject, self.column = subject, column
        is_asked, roster = column.vote > 0, subject.roster
        # Most columns share no word with the subject, and splitting their cells would be wasted.
        may_meet = is_asked or not subject.words.isdisjoint(column.words)
        cells = {cell: roster.split(cell) for cell in column.answers} if may_meet else {}
        names = [name for cell in column.answers for name in cells.get(cell, ()) if not is_no_answer(name)]
        known = {name for name in set(names) if name in roster or (is_asked and roster.meant_by(name))}
        self.count = sum(name in known for name in names)
        self.known = self.count / max(1, len(names))
        # One comma may be a decimal comma, or follow a surname.
        lists = {(*parts,): len(parts) > 2 or "," not in cell for cell, parts in cells.items() if len(parts) > 1}
        are_decimals = all(map(is_number, column.answers)) and not (column.is_asked or any(lists.values()))
        self.has_lists = not are_decimals and any(known & {*parts} or (is_asked and lists[parts]) for parts in lists)
        self.is_numeric = column.is_numeric and not self.has_lists
        self.fit = self._fit()
        # How much of the table it explains.
        filled = min(1, 2 * len(column.answers) / min(_CELLS_SPLIT, len(column.cells)))
        self.share = self.fit * filled * (1 + self.has_lists)

    def _fit(self) -> float:
        """From 0 to 1: how far those who are named also appear as people."""
        subject, column = self.subject, self.column
        if 2 * _selves(subject, column) > len(column.values):
            return 0
        if not self.is_numeric:
            return self.known
        alike = 0 if column.vote < 0 or column.counts_rows else likeness(subject, column)
        return max(alike, (alike + self.known) / 2) if alike and column.vote else alike

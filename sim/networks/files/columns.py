"""What the values of a column are like, and whether they name the people of another column."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sim.base.errors import InputError
from sim.networks.files.headings import are_placeholders, questions_of, role_named, roles_named, title_of, vote_of
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.roster import Roster
from sim.networks.files.table import Row, Table
from sim.networks.files.values import amount_of, is_aside, is_no_answer, is_number, is_weight, look_of, plain_name

# Fewer rows than these say little about any column, and about one of numbers.
FEW_ROWS, ENOUGH_ROWS = 5, 20
BINARY = {"0", "1", "0.0", "1.0"}
_MARKS = {*BINARY, "x", "yes", "no", "y", "n", "true", "false", "+", "-"}
CELLS_SPLIT = 300
# A lower fit may be chance.
WEAK = 0.15
_WORD = re.compile(r"[^\W_]+")


class Column:
    def __init__(
        self,
        rows: Sequence[Row],
        position: int,
        heading: str,
        role: str | None,
        questions: list[str],
        is_placeholder: bool,
    ) -> None:
        self.position, self.heading, self.title = position, heading, title_of(heading, position)
        self.is_placeholder = is_placeholder
        said = "" if self.is_placeholder else heading
        # The role that the heading names, and the one that it has beside the others.
        self.named, self.role, self.question = role_named(said), role, questions[position]
        self.is_numbered = questions.count(self.question) > 1 and said not in ("", self.question)
        # For or against people, by the heading alone. In the vote, one of a series such as Q1a and Q1b is for them too.
        self.says = vote_of(said)
        self.vote = self.says or int(self.is_numbered)
        self.cells = [fields[position] if position < len(fields) else "" for _, fields in rows]
        self.values = list(filter(None, self.cells))
        self.distinct, self.filled = set(self.values), len(self.values) / len(rows)
        self.numbers = np.array([amount_of(cell) if is_number(cell) else np.nan for cell in self.cells])
        self.highest = float(np.nanmax(self.numbers, initial=1))
        self.roster, self.words = Roster(self.distinct), set(_WORD.findall(plain_name(" ".join(self.distinct))))
        self.answers = [value for value in self.values[:CELLS_SPLIT] if not is_no_answer(value)]
        self.looks = Counter(map(look_of, self.answers))
        self.is_numeric = 2 * self.looks["number"] > len(self.answers)
        self.holds_times = self.looks["time"] > 0.6 * len(self.answers)
        self.fits_weights = self.is_numeric or (bool(self.values) and all(map(is_weight, self.answers)))
        self.is_whole = self.is_numeric and not np.nansum(self.numbers % 1)
        # Single numbers under "Contacts" are counts.
        self.vote -= self.vote > 0 and self.is_whole and heading.endswith("s")
        is_end = (role in ("i", "j") and questions.count(self.question) < 3) or (heading and not position)
        marks = {answer.lower() for answer in self.answers[not heading :]}
        self.is_marks = len(self.values) > 3 and not is_end and marks <= _MARKS
        self.holds_names = 2 * (self.looks["name"] + self.looks["full name"]) > len(self.answers)
        self.never_repeats = 1 < len(self.distinct) == len(self.values)
        # Somebody always sends a form twice.
        self.seldom_repeats = len(self.distinct) >= 0.75 * len(self.values)
        # Merged cells leave a name only beside the first of its rows.
        self.fills_down = bool(self.cells[0]) and self.never_repeats and self.filled < 0.75
        # Under "Name" or "Friend 1", such numbers are people. Under "ID" they may be either.
        are_people = self.is_numbered or (self.named and len(heading) > 2)
        self.counts_rows = self.never_repeats and self.numbers[0] in (0, 1) and self.rises() and not are_people

    def rises(self, share: float = 1) -> bool:
        return self.is_numeric and len(self.distinct) > 2 and bool(np.mean(np.diff(self.numbers) >= 0) >= share)


def columns_of(table: Table, headings: Sequence[str]) -> list[Column]:
    """Of some rows from all over the table."""
    if not (rows := sorted({row.line: row for row in [*table.head[:20], *table.spread]}.values())):
        raise InputError("it has a header but no edges below it.")
    rows = [row for row in rows if not is_aside(row.fields)] or rows
    width = min(MAX_COLUMNS, max(len(headings), *(len(row.fields) for row in rows)))
    titles = [*headings, *[""] * width][:width]
    questions, is_placeholder = questions_of(titles), are_placeholders(titles)
    return [Column(rows, n, titles[n], role, questions, is_placeholder) for n, role in enumerate(roles_named(titles))]


def are_ends(*columns: Column) -> bool:
    """By their headings, such as source and target."""
    return {"i", "j"} <= {each.named for each in columns if not each.is_numbered}


def likeness(first: Column, second: Column) -> float:
    """From 0 to 1. Weights and ages are among the ids too, but only people are as varied, and reach as high."""
    alike = len(first.distinct & second.distinct) / len(first.distinct | second.distinct)
    if first.is_whole and second.is_whole and len(first.values) >= ENOUGH_ROWS:
        fewer, more = sorted([len(first.distinct), len(second.distinct)])
        low, high = sorted([first.highest, second.highest])
        alike = (alike + fewer / more * low / high) / 2
    return alike * (0.4 if agree_by_chance(first, second) else 1)


def agree_by_chance(first: Column, second: Column) -> bool:
    """Hardly anybody names themselves, while two columns of classes or of marks often have the same value."""
    return 3 * selves(first, second) > selves_by_chance(first, second) and second.vote <= 0


def selves_by_chance(first: Column, second: Column) -> float:
    uses = Counter(first.values)
    return sum(uses[value] for value in second.values) / len(first.cells)


def is_span(start: Column, end: Column) -> bool:
    with np.errstate(all="ignore"):
        is_later = len(start.distinct) > 2 and (end.numbers >= start.numbers).all()
        return bool(is_later and np.corrcoef(start.numbers, end.numbers)[0, 1] > 0.85)


def selves(first: Column, second: Column) -> int:
    return sum(a == b != "" for a, b in zip(first.cells, second.cells, strict=True))


class Naming:
    """The test of content: a column, read as the people whom those of the `subject` column name."""

    def __init__(self, subject: Column, column: Column) -> None:
        self.subject, self.column = subject, column
        is_asked, roster = column.vote > 0 and column.named != "person", subject.roster
        # Most columns share no word with the subject, and splitting their cells would be wasted.
        may_meet = is_asked or not subject.words.isdisjoint(column.words)
        cells = {cell: roster.split(cell) for cell in column.answers} if may_meet else {}
        names = [name for cell in column.answers for name in cells.get(cell, ()) if not is_no_answer(name)]
        meant = {x: roster.meant_by(x) for x in set(names) if is_asked and x not in roster}
        known = {name: 0.8 * bool(meant.get(name)) or int(name in roster) for name in set(names)}
        # Those who give their own full names may call their friends by first names, or the reverse.
        self.is_other_form = 2 * sum(map(bool, meant.values())) > len(known)
        self.count = sum(known[name] for name in names)
        self.known = self.count / max(1, len(names))
        # One comma may be a decimal comma, or follow a surname.
        lists = [(cell, parts) for cell, parts in cells.items() if len(parts) > 1]
        plain = sum(len(parts) > 2 or "," not in cell or " " in min(parts, key=len) for cell, parts in lists)
        is_plain = plain > min(2, len(cells) // 4)
        are_decimals = all(map(is_number, column.answers)) and not (is_asked or is_plain)
        are_figures = are_decimals if subject.is_numeric else all(map(is_number, names))
        is_named = any(known.get(name) for _, parts in lists for name in parts)
        self.has_lists = not are_figures and (is_named or (is_asked and is_plain))
        self.is_numeric = column.is_numeric and not self.has_lists
        self.are_earlier = self.is_numeric and not (column.numbers >= subject.numbers).any()
        self.reaches_high = 2 * column.highest > subject.highest
        # A few numbers, or small ones, are earlier by chance.
        are_many = 2 * len(column.answers) > len(subject.answers) and self.reaches_high
        self.are_sources = self.are_earlier and are_many and subject.never_repeats and self.known > 0.8
        looks = Counter(map(look_of, names)) if self.has_lists else column.looks
        alike = sum(count for look, count in looks.items() if 4 * subject.looks[look] > subject.looks.total())
        self.look_alike = 2 * alike > looks.total() and (self.has_lists or subject.is_whole == column.is_whole)
        # From 0 to 1: how far those who are named also appear as people. Numbers do so by chance, too.
        own = sum(meant.get(b, b) == a != "" for a, b in zip(subject.cells, column.cells, strict=True))
        is_copy = 2 * own > len(column.values)
        self.fit = 0.0 if self.is_numeric or is_copy else self.known
        if self.is_numeric and subject.is_numeric and column.vote >= 0 and not (is_copy or column.counts_rows):
            self.fit = likeness(subject, column)
            self.fit = max(self.fit, (self.fit + self.known) / 2) if column.vote else self.fit

"""Where the edges start: below any titles and header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sim.base.errors import quoted
from sim.networks.files.headings import asks_for_names, names_both_ends, role_named, roles_named
from sim.networks.files.reading import Guess
from sim.networks.files.table import SPACES, Row, Table, trimmed
from sim.networks.files.values import is_missing, is_number, is_time, is_weight

_MAX_TITLES = 20
_GIVEN = re.compile("first[ _]?name|given[ _]name|forename|vorname")
_FAMILY = re.compile("last[ _]?name|family[ _]name|surname|nachname")
_TITLE_WORDS = {"network", "graph", "edges", "edgelist", "list", "data", "contacts", "friendships"}


@dataclass(frozen=True)
class Top:
    titles: Sequence[Row]
    header: Row | None = None
    guesses: tuple[Guess, ...] = ()

    @property
    def row_count(self) -> int:
        return len(self.titles) + (self.header is not None)


def find_top(table: Table, header: bool | None) -> Top:
    rows = table.head
    uses = Counter(field for row in rows for field in set(row.fields))
    if header is not False:
        for n, row in enumerate(rows[:_MAX_TITLES]):
            if _is_plainly_header(row, rows, uses) or _heads_a_form(row, rows[n + 1 :], uses):
                return Top(rows[:n], row)
    start = 0
    while start < min(_MAX_TITLES, len(rows) - 1) and _is_title(rows[start], rows[start + 1 :], uses, table):
        start += 1
    guesses: tuple[Guess, ...] = ()
    if header is None:
        header, doubt = _judge_first_row(rows[start], rows[start + 1 :], uses)
        if doubt:
            reason = f"Line {rows[start].line} ({quoted(' '.join(rows[start].fields))}) {doubt}."
            guesses = (Guess("header", "yes" if header else "no", ("no" if header else "yes",), reason),)
    return Top(rows[:start], rows[start] if header else None, guesses)


def _is_plainly_header(row: Row, rows: Sequence[Row], uses: Counter[str]) -> bool:
    if not names_both_ends(row.fields):
        return False
    ends = [n for n, role in enumerate(roles_named(row.fields)) if role in ("i", "j")]
    # "i j" and "v1 v2" are edges among people named alike, such as "a b" or "v3 v4".
    shapes = {_shape(row.fields[n]) for n in ends}
    alike = any(_shape(field) in shapes for other in rows[:50] for field in other.fields if other.fields != row.fields)
    short = all(len(row.fields[n]) == 1 or row.fields[n][-1].isdigit() for n in ends)
    copies = sum(other.fields == row.fields for other in rows)
    recurs = all(uses[row.fields[n]] > copies for n in ends)
    return not recurs and not (short and alike)


def _heads_a_form(row: Row, below: Sequence[Row], uses: Counter[str]) -> bool:
    """Words above a column of times, or a name and a question."""
    words = [field for field in row.fields if field]
    if len(words) < 2 or len(below) < 2 or any(map(_is_figure, words)):
        return False
    dated = [n for n, field in enumerate(below[min(3, len(below) - 1)].fields[: len(row.fields)]) if is_time(field)]
    is_wide = len(row.fields) >= max(len(other.fields) for other in below[:50]) > 2
    if is_wide and dated and all(row.fields[n] and _holds_numbers(below[2:], n) for n in dated):
        return True
    asks = role_named(words[0]) in ("person", "i") and any(map(asks_for_names, words[1:]))
    return asks and all(uses[word] == 1 for word in words) and not words[0][-1].isdigit() and len(words[0]) > 1


def with_whole_names(table: Table, top: Top) -> Table:
    """The table with each surname moved into the first name's column."""
    headings = [heading.lower() for heading in top.header.fields] if top.header else []
    moves = [
        (n, other)
        for n, heading in enumerate(headings)
        for other in (n + 1, n - 1)
        if 0 <= other < len(headings) and _GIVEN.search(heading)
        if _GIVEN.sub("", heading) == _FAMILY.sub("", headings[other]) != headings[other]
    ]
    if not (moves and top.header):
        return table
    last_heading_line = top.header.line

    def joined(row: Row) -> Row:
        fields = row.fields + [""] * (len(headings) - len(row.fields))
        for given, family in moves if row.line > last_heading_line else ():
            fields[given], fields[family] = f"{fields[given]} {fields[family]}".strip(), ""
        return Row(row.line, trimmed(fields))

    return replace(
        table, rows=map(joined, table.rows), head=[*map(joined, table.head)], spread=[*map(joined, table.spread)]
    )


def _shape(label: str) -> str:
    return "letter" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label)


def _is_title(row: Row, below: Sequence[Row], uses: Counter[str], table: Table) -> bool:
    words = [field for field in row.fields if field]
    if len(words) == 1:
        return uses[words[0]] == 1
    if _states_the_size(row, below):
        return True
    widths = Counter(len(other.fields) for other in below)
    width = widths.most_common(1)[0][0]
    if len(row.fields) == width or is_number(words[0]) or any(uses[word] > 1 for word in words[:2]):
        return False
    if table.separator != SPACES and 2 < len(words) >= max(widths):
        return False
    numbers_below = all(map(is_number, below[-1].fields))
    wordy = table.separator == SPACES and not all(map(is_number, row.fields[width:]))
    return numbers_below or wordy or below[0].line > row.line + 1


def _states_the_size(row: Row, below: Sequence[Row]) -> bool:
    if len(row.fields) != 2 or row.fields[1] != str(len(below)) or len(below) < 10:
        return False
    people = {field for other in below for field in other.fields[:2]}
    return row.fields[0] == str(len(people)) and row.fields[1] not in people


def _judge_first_row(row: Row, below: Sequence[Row], uses: Counter[str]) -> tuple[bool, str | None]:
    """Whether it is a header, and the doubt about that, if any."""
    if not below:
        return any(map(role_named, row.fields)) and any(map(asks_for_names, row.fields[1:])), None
    words = [field for field in row.fields if field]
    over_numbers = [
        field
        for n, field in enumerate(row.fields)
        if field and not _is_like(field, below[0].fields[n : n + 1]) and _holds_numbers(below, n)
    ]
    unique = all(uses[word] == 1 for word in words)
    if row.fields == list(map(str, range(len(row.fields)))) and not any(is_number(each.fields[0]) for each in below):
        # pandas numbers the columns that have no name.
        return True, None
    if not row.fields[0] and all(other.fields[0] for other in below):
        return True, None
    if unique and over_numbers and not any(map(is_number, words)):
        certain = len(over_numbers) > 2 or any(map(role_named, words))
        return (
            True,
            None if certain else "has words where the lines below have numbers, so it was read as a header",
        )
    if unique and not any(map(is_number, words)):
        if below[0].line > row.line + 1 and len(below) > 1 and below[1].line == below[0].line + 1:
            return True, "stands apart and names nobody found below, so it was skipped"
        if any(len(word) > 2 and role_named(word) and not word[-1].isdigit() for word in words):
            return True, "has a usual column name and names nobody found below, so it was read as a header"
        if _TITLE_WORDS.intersection(map(str.lower, words)):
            return True, "looks like a title and names nobody found below, so it was skipped"
        linked = sum(any(uses[field] > 1 for field in other.fields) for other in below)
        if linked >= 0.9 * len(below):
            return False, "was read as an edge, but it names nobody found below and may be a header"
    return False, None


def _holds_numbers(rows: Sequence[Row], column: int) -> bool:
    values = [row.fields[column] for row in rows[:200] if column < len(row.fields) and row.fields[column]]
    return bool(values) and sum(map(_is_figure, values)) >= 0.8 * len(values)


def _is_like(field: str, below: Sequence[str]) -> bool:
    """Whether the field is a value as the one below it. "No" may also head a column of numbers."""
    return is_missing(field) or is_number(field) or (_is_figure(field) and not any(map(is_number, below)))


def _is_figure(field: str) -> bool:
    return is_weight(field) or is_time(field)

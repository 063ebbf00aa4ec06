"""Tables with a row and a column for each person: adjacency matrices, and the grids of forms."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.headings import names_both_ends
from sim.networks.files.notes import Event
from sim.networks.files.reading import listed
from sim.networks.files.selection import plain_name
from sim.networks.files.table import SPACES, Row, Table
from sim.networks.files.values import amount_of, is_mark, is_number, is_tie

_MAX_TITLES = 5
_LATEST_LABELS = 8
_GRID = re.compile(r"(.*?) ?\[([^][]+)\]")
_MADE_UP = re.compile(r"(?:[VX]|Column ?|col_?)?\d+")
_TOTAL = re.compile(r"(?:grand |row |column )?(?:totals?|sum)|(?:in|out)?[ -]?degree")
_NOT_A_PERSON = re.compile(rf"{_TOTAL.pattern}|age|sex|gender|class|group|id")


@dataclass(frozen=True)
class Matrix:
    titles: int
    has_header: bool
    # The column of the rows' labels. Without one, row k is the person of the k-th column.
    label: int | None
    # For each column of cells, its person and its layer.
    people: dict[int, tuple[str, str | None]]
    is_doubtful: bool = False
    # In a matrix of words that all could mean a tie, the commonest means none.
    no_tie: str = ""

    def roles(self, width: int) -> tuple[str, ...]:
        return tuple("i" if n == self.label else "tie" if n in self.people else "skip" for n in range(width))


def find_matrix(table: Table, header: bool | None, *, is_certain: bool) -> Matrix | None:
    rows = table.head
    widest = max(len(row.fields) for row in rows)
    if widest < 3 - is_certain:
        return None
    for titles in range(min(_MAX_TITLES, len(rows) - 1) + 1):
        if titles and not _may_be_title(rows[titles - 1], widest, table):
            break
        by_name = header is not False and _by_names(table, titles, is_certain)
        if found := by_name or _by_position(table, titles, header, is_certain):
            return found
    if is_certain:
        raise InputError("it is no matrix: that needs as many rows as columns, or the same names on both.", ("shape",))
    _refuse_rectangle(rows)
    return None


def _may_be_title(row: Row, widest: int, table: Table) -> bool:
    words = [field for field in row.fields if field]
    is_short = len(words) <= max(2, widest // 2) or table.separator == SPACES
    return words == [str(widest)] or (is_short and not all(map(is_number, words[1:] or words)))


def _key(label: str) -> str:
    """R writes "Ann Lee" as Ann.Lee in a header, and 7 as X7."""
    return re.sub(r"^[xv](?=\d)", "", plain_name(label))


def _cell(row: Row, position: int) -> str:
    return row.fields[position] if position < len(row.fields) else ""


def _headings(rows: Sequence[Row], titles: int) -> list[str]:
    """R, and any file divided by spaces, leaves out the heading over the labels."""
    headings, body = rows[titles].fields, rows[titles + 1 :]
    return [""] * (
        max((len(row.fields) for row in body), default=0) == len(headings) + 1 and bool(headings[0])
    ) + headings


def _by_names(table: Table, titles: int, is_certain: bool) -> Matrix | None:
    headings, body = _headings(table.head, titles), table.head[titles + 1 :]
    asked = [(grid[2], grid[1] or None) if (grid := _GRID.fullmatch(text[:400])) else (text, None) for text in headings]
    keys = [_key(person) for person, _ in asked]
    for label in range(min(_LATEST_LABELS, len(headings) - 2)):
        spelt = {_key(_cell(row, label)): _cell(row, label) for row in body if _cell(row, label)}
        matched = [n for n in range(label + 1, len(keys)) if keys[n] in spelt and not _TOTAL.fullmatch(keys[n])]
        if len({keys[n] for n in matched}) < max(3 - is_certain, 0.6 * (len(spelt) - 1), 0.25 * len(body)) or is_number(
            headings[label]
        ):
            continue
        is_grid = any(asked[n][1] for n in matched)
        people = {
            n: (asked[n][0] if asked[n][0] in spelt.values() else spelt.get(keys[n], asked[n][0]), asked[n][1])
            for n in range(label + 1, len(keys))
            if n in matched or (asked[n][1] if is_grid else _may_be_somebody(keys[n], n, body))
        }
        people = {n: person for n, person in people.items() if not _adds_up(n, people, body)}
        rows = [row for row in body[:50] if row.fields[1:] != headings[1:]]
        cells = Counter(_cell(row, n) for row in rows for n in people)
        words = Counter({cell: count for cell, count in cells.items() if not is_mark(cell)})
        # Answers such as "often" are few, and unlike the friends in an adjacency list they are nobody's name.
        is_scale = len(words) < 10 and not any(_key(word) in spelt or _key(word) in keys for word in words)
        # Numbers at the head of a few rows match a first row of numbers by chance.
        is_weak = len(matched) <= 5 or len(headings) > len(table.head[titles].fields)
        by_chance = is_weak and all(is_number(headings[n]) for n in matched)
        if is_certain or (is_scale and (not by_chance or _looks_square([row.fields[label + 1 :] for row in body]))):
            return Matrix(titles, True, label, people, no_tie=_word_for_no(cells, words, len(spelt)))
    return None


def _word_for_no(cells: Counter[str], words: Counter[str], people: int) -> str:
    """The commonest answer, if hardly more cells than the diagonal's are known to mean no tie."""
    known = sum(count for cell, count in cells.items() if not is_tie(cell))
    commonest = words.most_common(1)
    is_usual = len(words) > 1 and commonest[0][1] > cells.total() / 2
    return commonest[0][0] if is_usual and known <= cells.total() / people else ""


def _adds_up(position: int, people: Collection[int], body: Sequence[Row]) -> bool:
    """Whether the last column is each row's total, whatever it is called."""
    if position != max(people) or not any(amount_of(_cell(row, position)) > 1 for row in body[:3]):
        return False
    rows = [[_amount(_cell(row, n)) for n in people] for row in body[:50] if is_number(_cell(row, position))]
    return len(rows) > 2 and all(row[-1] == sum(row[:-1]) for row in rows)


def _amount(cell: str) -> float:
    return (amount_of(cell) if is_number(cell) else 1) if is_tie(cell) else 0


def _may_be_somebody(key: str, position: int, body: Sequence[Row]) -> bool:
    """Whether a column without a row is a classmate who did not answer."""
    return bool(key) and not _NOT_A_PERSON.fullmatch(key) and all(is_mark(_cell(row, position)) for row in body[:50])


def _by_position(table: Table, titles: int, header: bool | None, is_certain: bool) -> Matrix | None:
    rows = table.head[titles:]
    left = min(next(n for n, field in enumerate(row.fields) if field) for row in rows)
    width = max(len(row.fields) for row in rows) - left
    if width + 1 < len(rows) or (
        names_both_ends(rows[0].fields) and not _are_made_up(rows[0].fields) and not is_certain
    ):
        return None
    count = table.count_rows() - titles
    for has_header, has_labels in (False, False), (True, True), (True, False), (False, True):
        n, first, body = count - has_header, left + has_labels, rows[has_header:]
        if header not in (None, has_header) or n != width - has_labels or n < 3 - is_certain:
            continue
        cells = [row.fields[first:] for row in body]
        headings = _headings(table.head, titles)[first:] if has_header else []
        labels = [_cell(row, left) for row in body] if has_labels else []
        if not all(is_mark(cell) for row in cells[:50] for cell in row) or not (is_certain or _looks_square(cells)):
            continue
        if any(len(set(names)) < len(names) for names in (headings, labels)) or len(headings) not in (0, n):
            continue
        # Where the rows have labels of their own, the columns take them as the rows are read.
        use_headings = bool(headings) and (not labels or (_are_made_up(labels) and not _are_made_up(headings)))
        names = headings if use_headings else [""] * n if labels else [str(k + 1) for k in range(n)]
        two_kinds = bool(headings and labels) and not (_are_made_up(headings) or _are_made_up(labels))
        doubt = two_kinds or (n <= 5 and not headings and not _is_binary(cells) and not _is_symmetric(cells))
        label = left if labels and not use_headings else None
        return Matrix(titles, has_header, label, {first + k: (name, None) for k, name in enumerate(names)}, doubt)
    return None


def _are_made_up(names: Sequence[str]) -> bool:
    return len(names) > 2 and all(_MADE_UP.fullmatch(name) for name in names if name)


def _is_binary(cells: Sequence[Sequence[str]]) -> bool:
    return all(not is_number(cell) or amount_of(cell) in (0, 1) for row in cells[:50] for cell in row)


def _is_symmetric(cells: Sequence[Sequence[str]]) -> bool:
    return all(row[:k] == [other[k] if k < len(other) else "" for other in cells[:k]] for k, row in enumerate(cells))


def _looks_square(cells: Sequence[Sequence[str]]) -> bool:
    """Whether the numbers are the cells of a matrix, and not a few edges or an adjacency list."""
    if not any(map(any, cells)):
        return False
    widths = [len(row) for row in cells]
    is_even = len(set(widths)) == 1 or widths == list(range(1, len(cells) + 1))
    empty_diagonal = not any(k < len(row) and is_tie(row[k]) for k, row in enumerate(cells))
    has_gaps = any(not is_tie(cell) for row in cells[1:50] for cell in row[1:])
    return _is_binary(cells) or (empty_diagonal and (is_even or has_gaps)) or (is_even and len(cells) > 5)


def _refuse_rectangle(rows: Sequence[Row]) -> None:
    cells = [row.fields[1:] for row in rows[1:50]]
    values = {cell for row in cells for cell in row}
    wide = len(cells) > 2 and max(map(len, cells)) > 2
    if wide and values <= {"0", "1", "0.0", "1.0", "", "NA", "x"} and not names_both_ends(rows[0].fields):
        raise InputError(
            "it looks like a matrix, but its rows and columns are not the same people. A table of who belongs to "
            "which group has to become a list of pairs first.",
            ("shape",),
        )


def collect_matrix(rows: Iterable[Row], matrix: Matrix, collector: Collector) -> None:
    people, order = dict(matrix.people), list(matrix.people)
    # A row's ties may be to people whose labels come only further down.
    found, respondents, seen, sums = [], set[str](), set[str](), Counter[int]()
    headed = {person for person, _ in people.values()}
    if matrix.no_tie:
        collector.notes.remark(f"The commonest answer, {quoted(matrix.no_tie)}, was read as no tie.")
    for k, row in enumerate(rows):
        if matrix.label is None:
            person = people[order[k]][0] if k < len(order) else ""
        else:
            person = _cell(row, matrix.label)
            if k < len(order) and not people[order[k]][0]:
                people[order[k]] = person, None
        if all(_cell(row, n) == people[n][0] != "" and not is_number(people[n][0]) for n in order[:3]):
            raise InputError(f"a second matrix starts on line {row.line}. Give each a file or a sheet of its own.")
        if not person or _TOTAL.fullmatch(person.lower()):
            collector.notes.add(Event.TOTAL if person else Event.NO_RESPONDENT, row.line)
            continue
        # Nearly every cell is one of a few texts.
        ties = {cell for cell in set(row.fields) if is_tie(cell) and cell != matrix.no_tie}
        linked = [(n, cell) for n, cell in enumerate(row.fields) if cell in ties and n in people]
        amounts = Counter({n: _amount(cell) for n, cell in linked})
        has_column = person in headed or "" in headed
        is_total = not has_column and len(respondents) > 2 and amounts == sums and max(sums.values(), default=0) > 1
        is_aside = not has_column and any(" " in cell and cell not in seen for _, cell in linked) and k >= len(order)
        if is_total or is_aside:
            collector.notes.add(Event.TOTAL if is_total else Event.ASIDE, row.line)
            continue
        sums.update(amounts)
        seen |= ties
        respondents.add(person)
        collector.add_person(person, row.line)
        for cell in set(row.fields) - ties:
            collector.add_unlinked(row.line, person, person, cell)
        found += [(row.line, person, n, cell) for n, cell in linked]
        collector.limits.check_edges(len(found))
    for line, person, n, cell in collector.limits.timed(found):
        collector.add_edge(line, person, people[n][0], layer=people[n][1], amount=cell)
    absent = dict.fromkeys(person for person, _ in people.values() if person not in respondents)
    for person in absent:
        collector.add_person(person, 0)
    if absent:
        collector.notes.remark(f"With a column, but no row of their own: {listed(absent, 10)}.")

"""Tables with a row and a column for each person: adjacency matrices, and the grids of forms."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.headings import names_both_ends
from sim.networks.files.notes import Event
from sim.networks.files.reading import SHAPES, Reading, listed
from sim.networks.files.table import SPACES, Row, Table
from sim.networks.files.values import TOTAL, amount_of, is_aside, is_mark, is_number, is_tie, look_of, plain_name

_MAX_TITLES, _LATEST_LABELS = 5, 8
_GRID = re.compile(r"(.*?) ?\[([^][]+)\]")
_MADE_UP = re.compile(r"(?:[VX]|Column ?|col_?)?\d+")
_NOT_A_PERSON = re.compile(rf"{TOTAL.pattern}|age|sex|gender|class|group|id")


class Matrix(NamedTuple):
    titles: int
    has_header: bool
    # The column of the rows' labels. Without one, row k is the person of the k-th column.
    label: int | None
    # For each column of cells, its person and its layer.
    people: dict[int, tuple[str, str | None]]
    is_doubtful: bool
    # By the numbers that label the rows and the columns, the names that stand beside them.
    names: dict[str, str]


def find_matrix(table: Table, header: bool | None, *, is_certain: bool) -> Matrix | None:
    widest = max(len(row.fields) for row in table.head)
    for titles, row in enumerate(table.head[: _MAX_TITLES + 1] if widest >= 3 - is_certain else ()):
        by_name = header is not False and _by_names(table, titles, is_certain)
        if found := by_name or _by_position(table, titles, header, is_certain):
            return found
        # Only a short row of words, or the matrix's size, may be a title.
        words = list(filter(None, row.fields))
        is_short = len(words) <= max(2, widest // 2) or table.separator == SPACES
        if words != [str(widest)] and not (is_short and not all(map(is_number, words[1:] or words))):
            break
    if is_certain:
        raise InputError("it is no matrix: that needs as many rows as columns, or the same names on both.", ("shape",))
    return None


def _key(label: str) -> str:
    """R writes "Ann Lee" as Ann.Lee in a header, and 7 as X7."""
    return re.sub(r"^[xv](?=\d)", "", plain_name(label))


def _headings(rows: Sequence[Row], titles: int) -> list[str]:
    """R, and any file divided by spaces, leaves out the heading over the labels."""
    headings, body = rows[titles].fields, rows[titles + 1 :]
    is_short = max((len(row.fields) for row in body), default=0) == len(headings) + 1
    return ["", *headings] if is_short and headings[0] else headings


def _by_names(table: Table, titles: int, is_certain: bool) -> Matrix | None:
    headings, body = _headings(table.head, titles), table.head[titles + 1 :]
    asked = [(grid[2], grid[1] or None) if (grid := _GRID.fullmatch(text[:400])) else (text, None) for text in headings]
    keys = [_key(person) for person, _ in asked]
    for label in range(min(_LATEST_LABELS, len(headings) - 2)):
        labels = [row.cell(label) for row in body]
        spelt = {_key(name): name for name in labels if name}
        matched = [n for n in range(label + 1, len(keys)) if keys[n] in spelt and not TOTAL.fullmatch(keys[n])]
        enough = max(3 - is_certain, 0.6 * (len(spelt) - 1), 0.25 * len(body))
        if len({keys[n] for n in matched}) < enough or is_number(headings[label]):
            continue
        is_grid, rows = any(asked[n][1] for n in matched), [row for row in body[:50] if row.fields[1:] != headings[1:]]
        # A column without a row may be a classmate who did not answer.
        others = [n for n in range(label + 1, len(keys)) if keys[n] and not _NOT_A_PERSON.fullmatch(keys[n])]
        others = [n for n in others if (asked[n][1] if is_grid else all(is_mark(row.cell(n)) for row in rows))]
        names = [name if name in labels else spelt.get(keys[n], name) for n, (name, _) in enumerate(asked)]
        people = {n: (names[n], asked[n][1]) for n in sorted({*matched, *others})}
        if _adds_up([[row.cell(n) for n in people] for row in rows]):
            people.popitem()
        # Answers such as "often" are few, and unlike the friends in an adjacency list they are nobody's name.
        words = {_key(cell) for cell in {row.cell(n) for row in rows for n in people} if not is_mark(cell)}
        is_scale = len(words) < 10 and words.isdisjoint({*spelt, *keys, *(_key(row.cell(0)) for row in rows)})
        # Numbers at the head of a few rows match a first row of numbers by chance.
        is_weak = len(matched) <= 5 or len(headings) > len(table.head[titles].fields)
        by_chance = is_weak and all(is_number(headings[n]) for n in matched)
        if is_certain or (is_scale and (not by_chance or _looks_square([row.fields[label + 1 :] for row in body]))):
            return Matrix(titles, True, label, people, False, _names_beside(label, min(people), body))
    return None


def _names_beside(label: int, width: int, body: Sequence[Row]) -> dict[str, str]:
    numbered = [row for row in body if row.cell(label).isdigit()]
    found = ({row.cell(label): row.cell(n) for row in numbered if "name" in look_of(row.cell(n))} for n in range(width))
    return next((names for names in found if len({*names.values()}) == len(numbered) > len(body) / 2), {})


def _adds_up(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the last cell of each row is its total, whatever that is called."""
    rows = [row for row in rows if is_number(row[-1])]
    sums = [sum(amount_of(cell) if is_number(cell) else 1 for cell in row[:-1] if is_tie(cell)) for row in rows]
    return len(sums) > 2 and max(sums) > 1 and sums == [amount_of(row[-1]) for row in rows]


def _by_position(table: Table, titles: int, header: bool | None, is_certain: bool) -> Matrix | None:
    rows = table.head[titles:]
    left = min(next(n for n, cell in enumerate(row.fields) if cell) for row in rows)
    width = max(len(row.fields) for row in rows) - left
    is_list = names_both_ends(rows[0].fields) and not (_are_made_up(rows[0].fields) or is_certain or width > 6)
    if width + 1 < len(rows) or is_list:
        return None
    count = table.count_rows() - titles
    for has_header, has_labels in (False, False), (True, True), (True, False), (False, True):
        n, first, body = count - has_header, left + has_labels, rows[has_header:]
        if header not in (None, has_header) or n != width - has_labels or n < 3 - is_certain:
            continue
        cells = [row.fields[first:] for row in body]
        headings = _headings(table.head, titles)[first:] if has_header else []
        labels = [row.cell(left) for row in body] if has_labels else []
        if not all(is_mark(cell) for row in cells[:50] for cell in row) or not (is_certain or _looks_square(cells)):
            continue
        if any(len(set(names)) < len(names) for names in (headings, labels)) or len(headings) not in (0, n):
            continue
        # Where the rows have labels of their own, the columns take them as the rows are read.
        use_headings = bool(headings) and (not labels or (_are_made_up(labels) and not _are_made_up(headings)))
        names = headings if use_headings else [""] * n if labels else [str(k + 1) for k in range(n)]
        two_kinds = bool(headings and labels) and not (_are_made_up(headings) or _are_made_up(labels))
        mirrored = (row[:k] == [Row(0, other).cell(k) for other in cells[:k]] for k, row in enumerate(cells))
        # A record of homework may be square too, but has marks on its diagonal as anywhere else.
        selves = sum(is_tie(Row(0, row).cell(k)) for k, row in enumerate(cells))
        is_odd = (n <= 5 and not headings and not _is_binary(cells)) or 0.3 < selves / len(cells) < 1
        doubt = two_kinds or (is_odd and not all(mirrored))
        label = left if labels and not use_headings else None
        return Matrix(titles, has_header, label, {first + k: (name, None) for k, name in enumerate(names)}, doubt, {})
    return None


def _are_made_up(names: Sequence[str]) -> bool:
    return len(names) > 2 and all(_MADE_UP.fullmatch(name) for name in names if name)


def _is_binary(cells: Sequence[Sequence[str]]) -> bool:
    return all(not is_number(cell) or amount_of(cell) in (0, 1) for row in cells[:50] for cell in row)


def _looks_square(cells: Sequence[Sequence[str]]) -> bool:
    """Whether the numbers are the cells of a matrix, and not a few edges or an adjacency list."""
    widths = [len(row) for row in cells]
    is_even = len(set(widths)) == 1 or widths == list(range(1, len(cells) + 1))
    empty_diagonal = not any(k < len(row) and is_tie(row[k]) for k, row in enumerate(cells))
    has_gaps = any(not is_tie(cell) for row in cells[1:50] for cell in row[1:])
    is_weighted = (empty_diagonal and (is_even or has_gaps)) or (is_even and len(cells) > 5)
    return any(map(any, cells)) and (_is_binary(cells) or is_weighted)


def read_matrix(rows: list[Row], matrix: Matrix, collector: Collector) -> Reading:
    if matrix.is_doubtful and not collector.choices.shape:
        collector.guess("shape", ["matrix", "pairs"], f"It may have {SHAPES['matrix']}, or {SHAPES['pairs']}.", True)
    people, order, notes = dict(matrix.people), list(matrix.people), collector.notes
    headed, found = {person for person, _ in people.values()}, list[tuple[int, str, int, str]]()
    collector.declare({number: {"name": name} for number, name in matrix.names.items()})
    if no_tie := None if collector.choices.ties else _word_for_no(rows, order):
        notes.remark(f"The commonest answer, {quoted(no_tie)}, was read as no tie.")
    if not collector.choices.ties and any({"+", "-", ""} <= {*row.fields} for row in rows[:50]):
        collector.guess("ties", ["+", "-"], "A minus is read as a rejection, not a tie.", collector.choices.is_attended)
    for k, row in enumerate(rows):
        column = people[order[k]][0] if k < len(order) else None
        person = (column or "") if matrix.label is None else row.cell(matrix.label)
        if column == "":
            people[order[k]] = person, None
        if all(row.cell(n) == people[n][0] != "" and not is_number(people[n][0]) for n in order[:3]):
            raise InputError(f"a second matrix starts on line {row.line}. Give each a file or a sheet of its own.")
        # Nearly every cell is one of a few texts.
        ties = {cell for cell in set(row.fields) if collector.is_tie(cell) and cell != no_tie}
        linked = [(row.line, person, n, cell) for n, cell in enumerate(row.fields) if cell in ties and n in people]
        has_no_column = not headed & {person, ""}
        has_sums = has_no_column and 2 < k > len(rows) - 9 and any(amount_of(cell) > 1 for cell in ties - {person})
        is_total = has_sums and {each[2] for each in linked} == {each[2] for each in found}
        is_text = is_aside(row.fields) or (column is None and any(" " in cell for *_, cell in linked))
        if not person or TOTAL.fullmatch(person) or is_total or (has_no_column and is_text):
            notes.add(Event.ASIDE if person or is_text else Event.NO_RESPONDENT, row.line)
        else:
            for cell in {"", *row.fields} - ties - {no_tie}:
                collector.add_cell(row.line, person, person, cell or "")
            found += linked
            collector.limits.check_edges(len(found))
    # A row's ties may be to people whose labels come only further down.
    for line, person, n, cell in collector.limits.timed(found):
        collector.add_cell(line, person, people[n][0], cell, people[n][1])
    answered = headed if matrix.label is None else {row.cell(matrix.label) for row in rows}
    if absent := {name: collector.add_person(name, 0) for name, _ in people.values() if name not in answered}:
        notes.remark(f"With a column, but no row of their own: {listed(absent, 10)}.")
    return collector.finish(f"a matrix, with {SHAPES['matrix']}")


def _word_for_no(rows: Sequence[Row], columns: Sequence[int]) -> str | None:
    """The commonest answer, if hardly more cells than the diagonal's are known to mean no tie."""
    cells = Counter(row.cell(n) for row in rows[:50] for n in columns)
    words = [cell for cell, _ in cells.most_common() if not is_mark(cell)]
    known = sum(count for cell, count in cells.items() if not is_tie(cell))
    is_usual = len(words) > 1 and cells[words[0]] > cells.total() / 2
    return words[0] if is_usual and known * len(rows) <= cells.total() else None

"""Where the edges start: below any titles and header."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice, takewhile

from sim.base.errors import quoted
from sim.networks.files.collector import Collector
from sim.networks.files.columns import FEW_ROWS
from sim.networks.files.headings import are_placeholders, names_both_ends, role_named, roles_named, vote_of
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.table import SPACES, Row, Table, trimmed
from sim.networks.files.values import amount_of, is_aside, is_no_answer, is_number, is_time, is_weight, look_of

_MAX_TITLES = 20
_GIVEN = re.compile("first[ _]?name|given[ _]name|forename|vorname|prénom|voornaam")
_FAMILY = re.compile(r"last[ _]?name|family[ _]name|surname|nachname|\bnom\b(?: de famille)?|achternaam")
_BETWEEN = re.compile(r"[,;|\n、，،]|(?<=[^\W\d]{2})/")
_STEM = re.compile(r"^\D$|\d+$")
_USUAL = re.compile(rf"(?i){_GIVEN.pattern}|network|graph|edges|edgelist|list|data|contacts|friendships|.*\?.*")


def below_top(table: Table, collector: Collector) -> Table:
    """The test of content again: titles and headings name nobody who is found below them."""
    rows, header, is_spaced = table.head, collector.choices.header, table.separator == SPACES
    # A header may come again on each page.
    distinct = {(*row.fields,): row for row in rows}.values()
    uses = Counter(name for row in distinct for name in {*row.fields, *_names_in(row)})
    for n, row in enumerate(rows[:_MAX_TITLES] if header is not False else ()):
        below: Sequence[Row] = [each for each in rows[n + 1 : n + 200] if each.fields != row.fields]
        spare = len(row.fields) - max((len(each.fields) for each in below[:50]), default=0)
        has_row_numbers = spare == -1 and [each.fields[0] for each in below[:5]] == [*"12345"]
        is_as_wide = spare == 0 or (spare > 0 and not is_spaced) or has_row_numbers
        if _names_the_ends(row, rows, uses) or (is_as_wide and _judge(row, below, uses) == (True, False)):
            return table.below(n, True, collector.notes)
    titles = takewhile(lambda n: _is_title(rows[n], rows[n + 1 :], uses, is_spaced), range(len(rows[:_MAX_TITLES]) - 1))
    row, below = rows[start := len(list(titles))], rows[start + 1 : start + 200]
    header, is_guess = _judge(row, below, uses) if header is None else (header, False)
    if is_guess:
        # Words may be names or headings, while codes such as p7 are hardly headings.
        are_words = len(below) >= FEW_ROWS and all(re.fullmatch(r"[^\d,;]{2,}\d?|Q\d+", field) for field in row.fields)
        are_words = are_words and not _are_named_alike(row.fields, below)
        reason = f"Line {row.line} ({quoted(' '.join(row.fields))}) names nobody found below, so it may be a header."
        collector.guess("header", ["yes", "no"] if header else ["no", "yes"], reason, are_words and not header)
    return table.below(start, header, collector.notes)


def headings_of(table: Table) -> list[str]:
    """From the header, or from a comment that stands for one."""
    header, widths, group = list(table.header), {len(row.fields) for row in table.spread}, ""
    if not header and len(table.commented_header) == max(widths, default=0) and names_both_ends(table.commented_header):
        return list(table.commented_header)
    if table.titles and len(set(header)) < len(header) and sum(map(bool, table.titles[-1].fields)) > 1:
        # Where headings such as 1, 2, 3 repeat, each takes the question that stands above its group.
        return [f"{(group := table.titles[-1].cell(n) or group)} {own}".strip() for n, own in enumerate(header)]
    # R's write.table gives its column of row numbers no heading.
    is_short = len(header) > 1 and widths == {len(header) + 1} and all(row.fields[0].isdigit() for row in table.spread)
    return [""] * is_short + header


def _names_in(row: Row) -> list[str]:
    return [name for piece in _BETWEEN.split("\n".join(row.fields[:MAX_COLUMNS])) if (name := piece.strip())]


def _names_the_ends(row: Row, rows: Sequence[Row], uses: Counter[str]) -> bool:
    ends = [field for field, role in zip(row.fields, roles_named(row.fields), strict=False) if role in ("i", "j")]
    others = (other for other in rows if other.fields != row.fields)
    return len(ends) > 1 and not _are_named_alike(ends, others) and min(uses[end] for end in ends) == 1


def _are_named_alike(words: Sequence[str], rows: Iterable[Row]) -> bool:
    """As "i j" and "v1 v2" are among people such as "a b" or "v3 v4"."""
    stems = {_STEM.sub("", field) for row in islice(rows, 50) for field in row.fields if field and not is_number(field)}
    return all(_STEM.search(word) and _STEM.sub("", word) in stems for word in words)


def _is_title(row: Row, below: Sequence[Row], uses: Counter[str], is_spaced: bool) -> bool:
    words, widths = list(filter(None, row.fields)), Counter(len(other.fields) for other in below)
    if len(words) == 1 or is_aside(row.fields):
        # In an adjacency list, a lone number is somebody without friends.
        return uses[words[-1]] == 1 and not (words[0].isdigit() and (len(widths) > 2 or 1 in widths))
    if row.fields[1:] == [str(len(below))] and len(below) > 9:
        # The numbers of people and of edges.
        people = {field for other in below for field in other.fields[:2]}
        return row.fields[0] == str(len(people)) and row.fields[1] not in people
    width = widths.most_common(1)[0][0]
    is_full = len(row.fields) == width or (not is_spaced and 2 < len(words) >= max(widths))
    if is_full or is_number(words[0]) or any(uses[word] > 1 for word in words[:2]):
        return False
    is_wordy = is_spaced and not all(map(is_number, row.fields[width:]))
    return is_wordy or all(map(is_number, below[-1].fields)) or below[0].line > row.line + 1


def _judge(row: Row, below: Sequence[Row], uses: Counter[str]) -> tuple[bool, bool]:
    """Whether the row is a header, and whether that is a guess."""
    words, fields = list(filter(None, row.fields)), row.fields[:MAX_COLUMNS]
    # pandas numbers the columns that have no name, and leaves the heading of its index blank.
    is_counted = fields == list(map(str, range(len(fields)))) and not any(is_number(each.fields[0]) for each in below)
    has_index = words == fields[1:] and all(other.fields[0] for other in below) and (words[1:] or uses[fields[-1]] == 1)
    if len(below) > 1 and (is_counted or has_index):
        return True, False
    # Choices may be headed 1, 2 and 3.
    figures = [n for n, field in enumerate(fields) if is_number(field)]
    are_choices = len(figures) != 1 and all(fields[n] in ("1", f"{amount_of(fields[n - 1]) + 1:g}") for n in figures)
    if len(words) < 2 or not are_choices or all(map(is_weight, words)):
        return False, False
    unlike = _unlike(row, below[2:] or below)
    if "time" not in unlike and any(uses[name] > 1 for name in _names_in(row) if not is_weight(name)):
        return False, False
    is_person = role_named(words[0]) in ("person", "i") and not _STEM.search(words[0])
    is_linked = sum(any(uses[name] > 1 for name in _names_in(each)) for each in below) >= 0.9 * len(below) > 0
    is_form = "time" in unlike or (is_linked and not any(map(is_time, fields)))
    if (is_form and len(below) > 2 < len(fields)) or (is_person and max(map(vote_of, words[1:])) > 0):
        return True, False
    if figures or {"number", "time"} & {*unlike}:
        return not figures, not (figures or any(map(role_named, words)))
    is_usual = any(_USUAL.fullmatch(word) or (vote_of(word) and re.fullmatch(r"..+\D", word)) for word in words)
    is_unlike = len(unlike) > len(words) / 2 or (are_placeholders(words) and not _are_named_alike(words, below))
    is_header = is_usual or (len(below) > 2 and is_unlike)
    has_lists = any(len(_names_in(each)) > len(each.fields) for each in below)
    return is_header or (is_linked and has_lists), is_header or is_linked


def _unlike(row: Row, below: Sequence[Row]) -> list[str]:
    """The usual look of each column in which the row looks like nothing below it."""
    own = {n: look_of(field) for n, field in enumerate(row.fields[:MAX_COLUMNS]) if not is_no_answer(field)}
    looks = {n: Counter(look_of(each.cell(n)) for each in below if not is_no_answer(each.cell(n))) for n in own}
    return [looks[n].most_common(1)[0][0] for n, look in own.items() if 20 * looks[n][look] < looks[n].total()]


def with_whole_names(table: Table) -> Table:
    """The table with each surname moved into the first name's column."""
    headings = [heading.lower() for heading in headings_of(table)[:MAX_COLUMNS]]
    families = {_FAMILY.sub("", heading): n for n, heading in enumerate(headings) if _FAMILY.search(heading)}
    given = {n: _GIVEN.sub("", heading) for n, heading in enumerate(headings) if _GIVEN.search(heading)}
    moves = {n: families[whose] for n, whose in given.items() if whose in families}

    def joined(row: Row) -> Row:
        fields = row.fields + [""] * (len(headings) - len(row.fields))
        for first, family in moves.items():
            fields[first], fields[family] = f"{fields[first]} {fields[family]}".strip(), ""
        return Row(row.line, trimmed(fields))

    head, spread = map(joined, table.head), map(joined, table.spread)
    return replace(table, rows=map(joined, table.rows), head=[*head], spread=[*spread]) if moves else table

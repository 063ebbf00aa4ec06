"""Tables that list pairs whether or not they are linked."""

from collections import defaultdict
from collections.abc import Sequence

from sim.networks.files.columns import Column
from sim.networks.files.headings import role_named
from sim.networks.files.reading import Roles
from sim.networks.files.table import Row, Table
from sim.networks.files.values import is_mark, is_tie


def with_tie_columns(roles: Roles, columns: Sequence[Column], headings: Sequence[str], table: Table) -> Roles:
    """The roles again, with each column that says whether a pair is linked as a `tie`."""
    i, j = roles.index("i"), roles.index("j")
    named = [role_named(heading) for heading in headings] + [None] * len(columns)
    roles = (*roles, *["skip"] * (len(columns) - len(roles)))
    ends = columns[i], columns[j]
    pairs = list(zip(ends[0].cells, ends[1].cells, strict=True))
    repeats = len(set(pairs)) < 0.9 * len(pairs)
    if ("time" in roles and repeats) or (not headings and repeats):
        return roles
    # An unnamed column before the people is a row number, a class or a layer.
    open_ = [n for n in range(len(columns)) if n not in (i, j) and (headings or n > j) and roles[n] != "time"]
    open_ = [n for n in open_ if named[n] == "w"] or [n for n in open_ if named[n] not in ("layer", "skip")]
    ties = [n for n in open_ if _marks_ties(columns[n], ends)]
    if any(n not in ties and columns[n].fits_weights and len(columns[n].distinct) > 5 for n in open_):
        # Beside a weight that is never zero, a column with a rare zero is one more measurement.
        ties = [n for n in ties if sum(map(is_tie, columns[n].cells)) < 0.8 * len(columns[n].cells)]
    if not ties:
        return roles
    if not _lists_all_pairs(ends, table):
        ties = [n for n in ties if columns[n].is_binary and "0" in columns[n].distinct and headings]
        if len(ties) < 2:
            return roles
    elif len(ties) == 1 and roles[ties[0]] == "w" and all(map(str.isdigit, columns[ties[0]].cells)):
        return roles
    return tuple("tie" if n in ties else "skip" if role in ("w", "amount") else role for n, role in enumerate(roles))


def _marks_ties(column: Column, ends: tuple[Column, Column]) -> bool:
    kinds = set(column.cells)
    is_scale = len(kinds) <= 7 and any(kind.isalpha() and not is_tie(kind) for kind in kinds - {"NA", "N", "n"})
    if (
        not (is_scale or sum(map(is_mark, column.cells)) >= 0.9 * len(column.cells))
        or len(set(map(is_tie, kinds))) < 2
        or len(column.cells) < 6
    ):
        return False
    # What depends on one person alone, such as a gender, says nothing about a pair.
    return not any(
        len(set(zip(end.cells, column.cells, strict=True))) == len(end.distinct) < len(column.cells) / 2 for end in ends
    )


def _lists_all_pairs(ends: tuple[Column, Column], table: Table) -> bool:
    """Either in the whole table, or within each class of a school, give or take a misspelt name."""
    people, rows = len(ends[0].distinct | ends[1].distinct), table.count_rows()
    if rows > len(table.head) and 0.9 * people * (people - 1) / 2 <= rows <= 1.1 * people**2:
        return True
    circles = _circles(table.head, *(end.position for end in ends))
    widest = max(circles.values(), key=len, default=set())
    alike = sorted((len(circles[other] & widest) / len(widest) for other in widest), reverse=True)
    # A long table's first rows show the whole circles of its first few people only.
    needed = 3 if rows > len(table.head) else 0.7 * len(widest)
    return len(widest) > 3 and sum(share >= 0.75 for share in alike) >= needed


def _circles(rows: Sequence[Row], i: int, j: int) -> dict[str, set[str]]:
    circles = defaultdict[str, set[str]](set)
    for _, fields in rows:
        if len(fields) > max(i, j):
            for end in fields[i], fields[j]:
                circles[end] |= {fields[i], fields[j]}
    return circles

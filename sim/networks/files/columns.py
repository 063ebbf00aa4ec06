"""What each column of a table holds."""

from collections.abc import Sequence
from functools import cached_property

from sim.base.errors import InputError, quoted
from sim.networks.files.headings import roles_named
from sim.networks.files.limits import MAX_LAYERS
from sim.networks.files.reading import Guess
from sim.networks.files.table import Row
from sim.networks.files.values import is_missing, is_number, is_weight, is_zero

Roles = tuple[str, ...]

MAX_COLUMNS = 100
# Fewer rows than this say little about a column.
_ENOUGH_ROWS = 20
# By number of columns, the most usual first.
_LAYOUTS = {
    2: ["i,j"],
    3: ["i,j,w", "i,j,layer", "i,j,skip", "layer,i,j", "skip,i,j"],
    4: [
        *("layer,i,j,w", "i,j,layer,w", "i,j,w,layer", "i,j,w,skip", "i,layer,j,layer"),
        *("i,j,layer,skip", "i,j,skip,skip", "layer,i,j,skip", "skip,i,j,w"),
    ],
    5: [
        "i,layer,j,layer,w",
        "layer,i,j,w,skip",
        "i,j,w,skip,skip",
        "i,j,skip,skip,skip",
        "skip,i,j,skip,skip",
    ],
}


def check_columns(columns: object) -> Roles:
    roles = tuple(role.strip().lower() for role in columns.split(",")) if isinstance(columns, str) else ()
    if not (
        set(roles) <= {"i", "j", "w", "layer", "skip"}
        and roles.count("i") == roles.count("j") == 1
        and roles.count("w") <= 1
        and roles.count("layer") <= 2
        and len(roles) <= MAX_COLUMNS
    ):
        raise InputError(
            f"the columns {quoted(columns)} need one i and one j, and may have one w, "
            "up to two layer and any skip, as in 'layer,i,j,w'."
        )
    return roles


class Column:
    def __init__(self, rows: Sequence[Row], position: int) -> None:
        self.values = [fields[position] for _, fields in rows if position < len(fields) and fields[position]]
        self.distinct = set(self.values)
        self.is_full = len(self.values) >= 0.9 * len(rows)
        self.is_sparse = 2 * len(self.values) < len(rows)

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_number, self.values)) > len(self.values)

    @cached_property
    def fits_weights(self) -> bool:
        present = [value for value in self.values if not is_missing(value)]
        return 2 * sum(map(is_weight, present)) > len(present)

    @cached_property
    def is_binary(self) -> bool:
        return self.distinct <= {"0", "1"}

    @cached_property
    def fits_layers(self) -> bool:
        few = len(self.distinct) <= min(MAX_LAYERS, max(5, len(self.values) // 4))
        whole = not self.is_numeric or all(map(str.isdigit, self.distinct))
        directions = {value.lower() for value in self.distinct} <= {"directed", "undirected"}
        return self.is_full and few and whole and not directions


def find_roles(rows: Sequence[Row], headings: Sequence[str]) -> tuple[Roles, tuple[Guess, ...]]:
    width = min(MAX_COLUMNS, max(len(headings), *(len(row.fields) for row in rows)))
    columns = [Column(rows, n) for n in range(width)]
    if len(headings) > 1 and all(len(row.fields) == len(headings) + 1 for row in rows) and _counts_rows(columns[0]):
        # R's write.table gives its column of row numbers no heading.
        headings = ["", *headings]
    named = [*roles_named(headings), *[None] * width][:width]
    _refuse_matrix(columns, len(rows), named)
    # An empty first heading stands over the row numbers that pandas and R add.
    first = int(len(headings) > 2 and not headings[0])
    filled = [n for n in range(first, width) if columns[n].values]
    free = [n for n in filled if named[n] is None]
    if {"i", "j"} <= set(named) or (any(named) and len(free) >= 2 - len({"i", "j"} & set(named))):
        options, reason = (
            _by_headings(named, free, columns),
            "The header does not say what every column holds",
        )
    elif {"i", "j"} & set(named):
        raise InputError("its header names only one column of people, and an edge list needs two.")
    else:
        options, reason = _by_values(filled, columns), "The file does not say what its columns hold"
    chosen, *others = (",".join(roles) for roles in options)
    reason += f", so they were read as {chosen.replace(',', ', ')}."
    return options[0], (Guess("columns", chosen, tuple(others), reason),) if others else ()


def _never_repeats(column: Column) -> bool:
    return 1 < len(column.distinct) == len(column.values)


def _counts_rows(column: Column) -> bool:
    return column.is_numeric and _never_repeats(column)


def _refuse_matrix(columns: Sequence[Column], row_count: int, named: Sequence[str | None]) -> None:
    cells = columns if len(columns) == row_count else columns[1:]
    square = len(columns) - row_count in (0, 1) or len(columns) == MAX_COLUMNS
    if square and row_count > 2 and not {"i", "j"} <= set(named):
        numeric = len(columns) > 5 and all(column.is_numeric for column in cells)
        if numeric or all(column.values and column.is_binary for column in cells):
            raise InputError("it looks like an adjacency matrix. Save it as an edge list, one pair on each line.")


def _by_headings(named: Sequence[str | None], free: Sequence[int], columns: Sequence[Column]) -> list[Roles]:
    roles = [role if role and (role != "layer" or columns[n].values) else "skip" for n, role in enumerate(named)]
    unnamed = list(free)
    for end in ("i", "j"):
        if end not in roles:
            roles[unnamed.pop(0)] = end
    options = [tuple(roles)]
    for n in unnamed:
        column = columns[n]
        if "w" not in roles and column.fits_weights and any(map(is_zero, column.distinct)):
            options.insert(0 if column.is_binary else len(options), (*roles[:n], "w", *roles[n + 1 :]))
        elif "layer" not in roles and column.fits_layers and 1 < len(column.distinct) < len(column.values):
            options.append((*roles[:n], "layer", *roles[n + 1 :]))
    return options


def _by_values(filled: Sequence[int], columns: Sequence[Column]) -> list[Roles]:
    """The plausible layouts, best first."""
    # A few long rows are faults to report, not one more column.
    used = [n for k, n in enumerate(filled) if k < 2 or not columns[n].is_sparse or columns[n].fits_weights]
    if len(used) < 2:
        raise InputError("it has only one column, and an edge list needs two people on each line.")
    placed = [dict(zip(used, layout.split(","), strict=False)) for layout in _LAYOUTS[min(len(used), 5)]]
    layouts = [tuple(roles.get(n, "skip") for n in range(used[-1] + 1)) for roles in placed]
    fitting = [roles for roles in layouts if _fits(roles, columns)]
    fitting = [roles for roles in fitting if not any(_says_more(other, roles) for other in fitting)]
    likeness = {roles: _likeness(columns[roles.index("i")], columns[roles.index("j")]) for roles in fitting}
    usual, best = fitting[0], max(fitting, key=likeness.__getitem__)
    too_few = len(columns[used[0]].values) < _ENOUGH_ROWS and all(columns[n].is_numeric for n in used)
    chosen = usual if too_few or likeness[best] < likeness[usual] + 0.25 else best
    others = [
        roles for roles in fitting if roles != chosen and (roles == usual or _rivals(roles, chosen, likeness, columns))
    ]
    if not others and chosen.count("skip") > len(chosen) - len(used):
        # Nothing else fits, yet leaving out a column is still a guess.
        others = [roles for roles in layouts if roles != chosen][:2]
    if not others and "layer" in chosen and _never_repeats(columns[chosen.index("layer")]):
        others = [tuple("skip" if role == "layer" else role for role in chosen)]
    return [chosen, *others]


def _fits(roles: Roles, columns: Sequence[Column]) -> bool:
    layers = [columns[n] for n, role in enumerate(roles) if role == "layer"]
    if len(layers) == 2 and not layers[0].distinct & layers[1].distinct:
        return False
    return all(layer.fits_layers for layer in layers) and ("w" not in roles or columns[roles.index("w")].fits_weights)


def _says_more(roles: Roles, other: Roles) -> bool:
    """Whether `other` differs only by skipping columns."""
    return roles != other and all(theirs in (ours, "skip") for ours, theirs in zip(roles, other, strict=True))


def _likeness(first: Column, second: Column) -> float:
    """From 0 to 1: how much the two columns look like two ends of the same edges."""
    if first.is_numeric != second.is_numeric:
        return 0.0
    shared = len(first.distinct & second.distinct) / len(first.distinct | second.distinct)
    if len(first.values) < _ENOUGH_ROWS:
        return shared
    # The sampled ends of a large network seldom meet, but they are about as varied as each other.
    fewer, more = sorted([len(first.distinct), len(second.distinct)])
    return (shared + fewer / more) / 2


def _rivals(roles: Roles, chosen: Roles, likeness: dict[Roles, float], columns: Sequence[Column]) -> bool:
    layers = [columns[n] for n, role in enumerate(roles) if role == "layer"]
    if any(layer.is_binary or not 1 < len(layer.distinct) < len(layer.values) for layer in layers):
        return False
    same_ends = all(roles.index(end) == chosen.index(end) for end in "ij")
    return (
        same_ends or likeness[roles] > likeness[chosen] or (bool(layers) and likeness[roles] > 0.5 * likeness[chosen])
    )

"""The role of each column in a list of pairs."""

from collections.abc import Sequence
from itertools import combinations

from sim.base.errors import InputError, quoted
from sim.networks.files.columns import ENOUGH_ROWS, Column, coincidences, likeness, shared
from sim.networks.files.headings import roles_named
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.reading import Guess, Roles
from sim.networks.files.times import time_columns
from sim.networks.files.values import is_zero

ROLES = {
    "i": "person",
    "j": "other person",
    "names": "people named",
    "more": "more people named",
    "w": "weight (0: no tie)",
    "amount": "amount (0 counts)",
    "tie": "tie or not",
    "layer": "layer",
    "time": "time",
    "skip": "ignored",
}
ROLES_BY_SHAPE = {
    "pairs": ("i", "j", "w", "amount", "tie", "layer", "time", "skip"),
    "survey": ("i", "names", "more", "time", "skip"),
}
# By number of columns, the most usual first.
_LAYOUTS = {
    2: ["i,j"],
    3: ["i,j,w", "i,j,layer", "i,j,skip", "layer,i,j", "skip,i,j", "i,layer,j"],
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
    shape = shape_of(roles)
    if not (
        set(roles) <= set(ROLES_BY_SHAPE[shape])
        and roles.count("i") == 1 == (roles.count("j") if shape == "pairs" else 1)
        and roles.count("w") + roles.count("amount") + ("tie" in roles) <= 1
        and roles.count("layer") <= 2
        and len(roles) <= MAX_COLUMNS
    ):
        raise InputError(
            f"the columns {quoted(columns)} need one i and one j (a person and the other person), as in "
            "'layer,i,j,w', or for a survey one i and some names. A pair may have one w or amount, or any tie, "
            "and up to two layer. Any column may be time or skip."
        )
    return roles


def shape_of(roles: Roles) -> str:
    return "survey" if "names" in roles else "pairs"


def find_roles(columns: Sequence[Column], headings: Sequence[str]) -> tuple[Roles, tuple[Guess, ...]]:
    width = len(columns)
    # An empty first heading stands over the row numbers that pandas and R add.
    first = int(len(headings) > 2 and not headings[0])
    after = roles_named(headings[1:])
    if {"i", "j"} <= set(after) and headings[0].lower() == "id" and columns[0].counts_rows:
        # So does "id", if two other columns hold people.
        first = int(columns[1 + after.index("i")].is_numeric == columns[1 + after.index("j")].is_numeric)
        headings = [""] * first + list(headings[first:])
    filled = [n for n in range(first, width) if columns[n].values]
    times = time_columns(columns, filled, headings)
    named = [*roles_named(["" if n in times else heading for n, heading in enumerate(headings)]), *[None] * width]
    named = [None if role == "time" else role for role in named[:width]]
    rest = [n for n in filled if n not in times]
    free, ends = [n for n in rest if named[n] is None], {"i", "j"} & set(named)
    opens_with_time = bool(times) and times[0] == filled[0]
    if (any(named) or opens_with_time) and len(free) >= 2 - len(ends):
        options, reason = _by_headings(named, free, columns), "The file does not say what every column holds"
        if opens_with_time and not headings and len(rest) == 3 and "w" not in options[0]:
            options[0] = (
                _with(options[0], {rest[2]: "amount"}) if _is_spare(options[0], rest[2], columns) else options[0]
            )
    elif ends:
        raise InputError("its header names only one column of people, and an edge list needs two.")
    else:
        options, reason = _by_values(rest, columns), "The file does not say what its columns hold"
    options = [_with(roles, dict.fromkeys(times, "time")) for roles in options]
    is_unnamed = len(times) == 1 and "time" not in roles_named(headings)
    if is_unnamed and columns[times[0]].fits_layers and "layer" not in options[0]:
        options.append(_with(options[0], {times[0]: "layer"}))
    chosen, *others = (",".join(roles) for roles in options)
    reason += f", so they were read as {chosen.replace(',', ', ')}."
    return options[0], (Guess("columns", chosen, tuple(others), reason),) if others else ()


def _is_spare(roles: Roles, position: int, columns: Sequence[Column]) -> bool:
    return roles[position] == "skip" and columns[position].is_numeric


def _with(roles: Roles, changes: dict[int, str]) -> Roles:
    padded = (*roles, *["skip"] * (max(changes, default=0) + 1 - len(roles)))
    return tuple(changes.get(n, role) for n, role in enumerate(padded))


def _by_headings(named: Sequence[str | None], free: Sequence[int], columns: Sequence[Column]) -> list[Roles]:
    roles = tuple(role if role and (role != "layer" or columns[n].values) else "skip" for n, role in enumerate(named))
    if "w" in roles:
        roles = tuple("skip" if role == "amount" else role for role in roles)
    roles = _with(roles, _unnamed_ends(roles, free, columns))
    options = [roles]
    unweighted = tuple("skip" if role == "amount" else role for role in roles)
    for n in (n for n in free if roles[n] == "skip"):
        column = columns[n]
        if "w" not in roles and column.fits_weights and any(map(is_zero, column.distinct)):
            options.insert(0 if column.is_binary else len(options), _with(unweighted, {n: "w"}))
        elif "layer" not in roles and column.fits_layers and 1 < len(column.distinct) < len(column.values):
            options.append(_with(roles, {n: "layer"}))
    return options


def _unnamed_ends(roles: Roles, free: Sequence[int], columns: Sequence[Column]) -> dict[int, str]:
    """The first columns that are free, unless others plainly hold the same people."""
    missing = [end for end in "ij" if end not in roles]
    known = [roles.index(end) for end in "ij" if end in roles]

    def fit(positions: tuple[int, ...]) -> float:
        a, b = (columns[n] for n in (*known, *positions))
        return shared(a, b) * (coincidences(a, b) <= len(a.values) // 20)

    usual, *others = combinations(free[:12], len(missing))
    best = max(others, key=fit, default=usual)
    chosen = best if fit(best) > 0.25 and fit(usual) < 0.05 and not _are_varied(usual, columns) else usual
    return dict(zip(chosen, missing, strict=True))


def _are_varied(positions: tuple[int, ...], columns: Sequence[Column]) -> bool:
    """Whether the columns may be the ends of a network so large that a sample of them never meets."""
    return len(positions) == 2 and all(len(columns[n].distinct) > 500 for n in positions)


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
    alike = {roles: likeness(columns[roles.index("i")], columns[roles.index("j")]) for roles in fitting}
    usual, best = fitting[0], max(fitting, key=alike.__getitem__)
    too_few = len(columns[used[0]].values) < ENOUGH_ROWS and all(columns[n].is_numeric for n in used)
    chosen = usual if too_few or alike[best] < alike[usual] + 0.25 else best
    others = [
        roles for roles in fitting if roles != chosen and (roles == usual or _rivals(roles, chosen, alike, columns))
    ]
    if not others and chosen.count("skip") > len(chosen) - len(used):
        # Nothing else fits, yet leaving out a column is still a guess.
        others = [roles for roles in layouts if roles != chosen][:2]
    if not others and "layer" in chosen and columns[chosen.index("layer")].never_repeats:
        others = [tuple("skip" if role == "layer" else role for role in chosen)]
    return [chosen, *others]


def _fits(roles: Roles, columns: Sequence[Column]) -> bool:
    layers = [columns[n] for n, role in enumerate(roles) if role == "layer"]
    if roles == ("i", "layer", "j") and (
        layers[0].is_numeric or shared(layers[0], columns[0]) or shared(columns[0], columns[2]) < 0.2
    ):
        return False
    if len(layers) == 2 and not layers[0].distinct & layers[1].distinct:
        return False
    return all(layer.fits_layers for layer in layers) and ("w" not in roles or columns[roles.index("w")].fits_weights)


def _says_more(roles: Roles, other: Roles) -> bool:
    """Whether `other` differs only by skipping columns."""
    return roles != other and all(theirs in (ours, "skip") for ours, theirs in zip(roles, other, strict=True))


def _rivals(roles: Roles, chosen: Roles, alike: dict[Roles, float], columns: Sequence[Column]) -> bool:
    layers = [columns[n] for n, role in enumerate(roles) if role == "layer"]
    if any(layer.is_binary or not 1 < len(layer.distinct) < len(layer.values) for layer in layers):
        return False
    same_ends = all(roles.index(end) == chosen.index(end) for end in "ij")
    return same_ends or alike[roles] > alike[chosen] or (bool(layers) and alike[roles] > 0.5 * alike[chosen])

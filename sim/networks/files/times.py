"""Which columns of a list of pairs say when they met."""

from collections.abc import Sequence

import numpy as np

from sim.networks.files.columns import Column, coincidences, likeness, shared
from sim.networks.files.headings import roles_named

_FEWEST_ROWS = 5
# Up to this many small numbers are layers rather than moments.
_FEW_LAYERS = 8
# Seconds since 1970, or a date written as 20260311.
_LARGE = 10**7


def time_columns(columns: Sequence[Column], filled: Sequence[int], headings: Sequence[str]) -> list[int]:
    named = dict(enumerate(roles_named(headings)))
    times = [n for n in filled if named.get(n) == "time" or columns[n].holds_times]
    if len(filled) - len(times) < 2:
        return []
    ends = [headings[n].lower() for n, role in named.items() if role in ("i", "j")]
    if times or len(filled) < 3 or len(columns[filled[0]].values) < _FEWEST_ROWS or ends not in ([], ["start", "end"]):
        return times
    return [filled[k] for k in _numbered_times([columns[n] for n in filled])]


def _numbered_times(columns: Sequence[Column]) -> list[int]:
    """Plain numbers are times if they run on, or bound a span, while two other columns look more like people."""
    first, second, third, *others = columns
    if others:
        fourth = others[0]
        if 2 * coincidences(second, fourth) > len(second.values):
            # These are the layers of both ends.
            return []
        leading, trailing = _is_span(first, second), _is_span(third, fourth)
        if leading and not trailing and _are_ends(third, fourth):
            return [0, 1]
        if trailing and not leading and _are_ends(first, second):
            return [2, 3]
    if _runs_on(first, 0.95) and not _counts_layers(first, others) and _are_better_ends(first, second, third):
        return [0]
    last = columns[-1]
    leads = likeness(first, second) + 0.25 > likeness(second, third) and (not others or shared(first, second) > 0)
    if leads and _runs_on(last, 1):
        met_again = len(set(zip(first.cells, second.cells, strict=True))) < len(first.cells)
        if len(last.distinct) > _FEW_LAYERS or (met_again and not others and not _counts_layers(last, ())):
            return [len(columns) - 1] if met_again or 2 * len(last.distinct) > len(last.values) else []
    return []


def _runs_on(column: Column, share: float) -> bool:
    if not column.is_numeric or len(column.distinct) < 2:
        return False
    onward = np.mean(column.numbers[1:] >= column.numbers[:-1]) >= share and len(column.distinct) > 2
    return bool(onward or (column.numbers > _LARGE).all())


def _counts_layers(column: Column, after_the_ends: Sequence[Column]) -> bool:
    count = len(column.distinct)
    if not column.fits_layers or not (column.numbers <= max(19, 2 * count)).all():
        return False
    # Weighted multiplex lists have up to hundreds of layers, but unlike distances their weights are never 0.
    weighted = len(after_the_ends) == 1 and (after_the_ends[0].is_binary or "0" not in after_the_ends[0].distinct)
    return count <= _FEW_LAYERS or weighted


def _is_span(start: Column, end: Column) -> bool:
    if not (start.is_numeric and end.is_numeric and len(start.distinct) > 2 < len(end.distinct)):
        return False
    with np.errstate(all="ignore"):
        lengths = end.numbers - start.numbers
        is_brief = (lengths >= 0).all() and np.median(lengths) <= np.ptp(start.numbers)
        return bool(is_brief and np.corrcoef(start.numbers, end.numbers)[0, 1] > 0.85)


def _are_ends(first: Column, second: Column) -> bool:
    return likeness(first, second) >= 0.3 and coincidences(first, second) <= len(first.values) // 50


def _are_better_ends(first: Column, second: Column, third: Column) -> bool:
    """Whether the people are the second and third columns, rather than the first and second."""
    if not second.is_numeric and not third.is_numeric:
        return True
    if not _are_ends(second, third):
        return False
    ordered = (second.numbers < third.numbers).all() and not (first.numbers < second.numbers).all()
    chance = shared(second, third) >= 0.3 and (coincidences(first, second) > coincidences(second, third) or ordered)
    # The sampled people of a large network seldom recur, but both ends run over the same numbers.
    a, b, c = (np.nanmax(column.numbers, initial=0) for column in (first, second, third))
    unrelated = len(first.values) > 500 and abs(b - c) < 0.05 * b < abs(a - b) / 5
    return bool(chance or unrelated) or likeness(second, third) >= likeness(first, second) + 0.25

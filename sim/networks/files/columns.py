"""What the values of a column are like."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.networks.files.limits import MAX_COLUMNS, MAX_LAYERS
from sim.networks.files.table import Row
from sim.networks.files.values import amount_of, is_missing, is_number, is_time, is_weight

# Fewer rows than this say little about a column.
ENOUGH_ROWS = 20
BINARY = {"0", "1", "0.0", "1.0"}


class Column:
    def __init__(self, rows: Sequence[Row], position: int) -> None:
        self.position = position
        self.cells = [fields[position] if position < len(fields) else "" for _, fields in rows]
        self.values = list(filter(None, self.cells))
        self.distinct = set(self.values)
        self.is_full = len(self.values) >= 0.9 * len(rows)
        self.is_sparse = 2 * len(self.values) < len(rows)

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_number, self.values)) > len(self.values)

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        return np.array([amount_of(cell) for cell in self.cells])

    @cached_property
    def holds_times(self) -> bool:
        return sum(map(is_time, self.values[:200])) > 0.6 * len(self.values[:200])

    @property
    def counts_rows(self) -> bool:
        """A sample of a long table skips some numbers."""
        return (
            self.is_numeric
            and self.never_repeats
            and self.cells[0] in ("0", "1")
            and bool((np.diff(self.numbers) > 0).all())
        )

    @property
    def never_repeats(self) -> bool:
        return 1 < len(self.distinct) == len(self.values)

    @cached_property
    def fits_weights(self) -> bool:
        present = [value for value in self.values if not is_missing(value)]
        return 2 * sum(map(is_weight, present)) > len(present)

    @cached_property
    def is_binary(self) -> bool:
        return self.distinct <= BINARY

    @cached_property
    def fits_layers(self) -> bool:
        few = len(self.distinct) <= min(MAX_LAYERS, max(5, len(self.values) // 4))
        whole = not self.is_numeric or all(map(str.isdigit, self.distinct))
        directions = {value.lower() for value in self.distinct} <= {"directed", "undirected"}
        return self.is_full and few and whole and not directions


def columns_of(rows: Sequence[Row], headings: Sequence[str]) -> list[Column]:
    width = min(MAX_COLUMNS, max(len(headings), *(len(row.fields) for row in rows)))
    return [Column(rows, n) for n in range(width)]


def shared(first: Column, second: Column) -> float:
    return len(first.distinct & second.distinct) / max(1, len(first.distinct | second.distinct))


def coincidences(first: Column, second: Column) -> int:
    """Two ends of an edge are hardly ever equal, while unrelated numbers are so by chance."""
    return sum(a == b != "" for a, b in zip(first.cells, second.cells, strict=True))


def likeness(first: Column, second: Column) -> float:
    """From 0 to 1: how much the two columns look like two ends of the same edges."""
    if first.is_numeric != second.is_numeric:
        return 0.0
    if len(first.values) < ENOUGH_ROWS:
        return shared(first, second)
    # The sampled ends of a large network seldom meet, but they are about as varied as each other.
    fewer, more = sorted([len(first.distinct), len(second.distinct)])
    return (shared(first, second) + fewer / more) / 2

"""Counts aware or infected neighbours in every lane, for four people at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.lanes import Vector, convert, from_bits, inlined, like
from sim.engines.awareness.people import AWARE, INFECTED, MOST_AT_ONCE, People, load, store
from sim.networks.graph import Graph

SQUAD = 4
# Unsigned, which spares numba's check for negative indices.
_ONE, _TWO, _THREE = map(np.uint64, (1, 2, 3))


class Squads(NamedTuple):
    """A layer in which each four people's lists of neighbours are the columns of one table.

    Short lists are filled up with a row of nobody. One loop then serves four people.
    """

    start: NDArray[np.int64]  # [squad]
    neighbours: NDArray[np.uint32]  # [place in the list × 4 + member]


def rows_for(n: int) -> int:
    """Whole squads, with at least one row of nobody."""
    return (n // SQUAD + 1) * SQUAD


def in_squads(layer: Graph) -> Squads:
    degrees = np.pad(layer.degrees, (0, rows_for(layer.n) - layer.n))
    start = np.concatenate([[0], degrees.reshape(-1, SQUAD).max(axis=1).cumsum()])
    squad, member = np.divmod(np.arange(layer.n), SQUAD)
    offset = (start[squad] - layer.start[:-1]) * SQUAD + member
    neighbours = np.full(start[-1] * SQUAD, layer.n, np.uint32)
    neighbours[np.repeat(offset, layer.degrees) + SQUAD * np.arange(len(layer.neighbours))] = layer.neighbours
    return Squads(start, neighbours)


@inlined
def span(layer: Squads, squad: int) -> tuple[int, int]:
    """The squad's first place in the lists, and its largest degree."""
    first = layer.start[np.uint64(squad)]
    return first, layer.start[np.uint64(squad + 1)] - first


@inlined
def add_up(layer: Squads, people: People, flag: int, first: int, places: int) -> tuple[Vector, Vector, Vector, Vector]:
    """How many of up to 15 neighbours of each member have the flag, in the flag's half of a byte."""
    states, packed, half = people.states, people.packed, int(flag == INFECTED)
    a = b = c = d = like(load(states, 0), 0)
    if packed.shape[1]:
        for place in range(first, first + places):
            at = np.uint64(SQUAD * place)
            a = a - from_bits(packed[half, layer.neighbours[at]])
            b = b - from_bits(packed[half, layer.neighbours[at + _ONE]])
            c = c - from_bits(packed[half, layer.neighbours[at + _TWO]])
            d = d - from_bits(packed[half, layer.neighbours[at + _THREE]])
        return a << 4 * half, b << 4 * half, c << 4 * half, d << 4 * half
    for place in range(first, first + places):
        at = np.uint64(SQUAD * place)
        a, b = a + load(states, layer.neighbours[at]), b + load(states, layer.neighbours[at + _ONE])
        c, d = c + load(states, layer.neighbours[at + _TWO]), d + load(states, layer.neighbours[at + _THREE])
    return a, b, c, d


@inlined
def _flagged(both: Vector, flag: int) -> Vector:
    return convert(both & 15 if flag == AWARE else both >> 4, np.uint16)


@inlined
def count(layer: Squads, squad: int, people: People, flag: int, counts: NDArray[np.uint16], row: int) -> None:
    """Writes how many neighbours have the flag into four rows of `counts`, from `row` on."""
    first, degree = span(layer, squad)
    a, b, c, d = add_up(layer, people, flag, first, min(degree, MOST_AT_ONCE))
    store(counts, row, _flagged(a, flag))
    store(counts, row + 1, _flagged(b, flag))
    store(counts, row + 2, _flagged(c, flag))
    store(counts, row + 3, _flagged(d, flag))
    while degree > MOST_AT_ONCE:
        first, degree = first + MOST_AT_ONCE, degree - MOST_AT_ONCE
        a, b, c, d = add_up(layer, people, flag, first, min(degree, MOST_AT_ONCE))
        store(counts, row, load(counts, row) + _flagged(a, flag))
        store(counts, row + 1, load(counts, row + 1) + _flagged(b, flag))
        store(counts, row + 2, load(counts, row + 2) + _flagged(c, flag))
        store(counts, row + 3, load(counts, row + 3) + _flagged(d, flag))

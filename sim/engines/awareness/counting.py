"""Counts aware or infected neighbours in every lane, for a *slice* of four people at a time.

A state has AWARE in its low half and INFECTED in its high one, so adding up neighbours' bytes counts both.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.lanes import Vector, from_bits, inlined, joined, like, loader_by_offset
from sim.engines.awareness.people import AWARE, INFECTED, MOST_AT_ONCE, WIDTH, Population, load, store
from sim.networks.graph import Graph

SLICE = 4
# Unsigned, which spares numba's check for negative indices.
_ONE, _TWO, _THREE, _FOUR, _WIDTH = map(np.uint64, (1, 2, 3, 4, WIDTH))
_load_at = loader_by_offset(WIDTH)


class SlicedLayer(NamedTuple):
    """A layer in sliced ELLPACK form: each four people's lists of neighbours are the columns of one table.

    Short lists are filled up with a padding row, whose state is 0. One loop then serves four people.
    """

    start: NDArray[np.int64]  # [slice]
    neighbours: NDArray[np.uint32]  # their rows × WIDTH, [entry of the list × 4 + member]


def rows_for(n: int) -> int:
    """Whole slices, with at least one padding row."""
    return (n // SLICE + 1) * SLICE


def sliced(layer: Graph) -> SlicedLayer:
    degrees = np.pad(layer.degrees, (0, rows_for(layer.n) - layer.n))
    start = np.concatenate([[0], degrees.reshape(-1, SLICE).max(axis=1).cumsum()])
    number, member = np.divmod(np.arange(layer.n), SLICE)
    offset = (start[number] - layer.start[:-1]) * SLICE + member
    neighbours = np.full(start[-1] * SLICE, layer.n, np.uint32)
    neighbours[np.repeat(offset, layer.degrees) + SLICE * np.arange(len(layer.neighbours))] = layer.neighbours
    return SlicedLayer(start, neighbours * np.uint32(WIDTH))


@inlined
def span(layer: SlicedLayer, leader: int) -> tuple[int, int]:
    """Of the slice that begins with this person: where its lists start, and its largest degree."""
    number = np.uint64(leader) // _FOUR
    return layer.start[number], layer.start[number + _ONE] - layer.start[number]


@inlined
def add_up(
    layer: SlicedLayer, people: Population, flag: int, first: int, entries: int
) -> tuple[Vector, Vector, Vector, Vector]:
    """How many of up to 15 neighbours of each member have the flag, in the flag's half of a byte."""
    states, packed, half = people.states, people.packed, int(flag == INFECTED)
    a = b = c = d = like(load(states, 0), 0)
    at, end, neighbours = np.uint64(SLICE * first), np.uint64(SLICE * (first + entries)), layer.neighbours
    if packed.shape[1]:
        while at < end:
            a = a - from_bits(packed[half, neighbours[at] // _WIDTH])
            b = b - from_bits(packed[half, neighbours[at + _ONE] // _WIDTH])
            c = c - from_bits(packed[half, neighbours[at + _TWO] // _WIDTH])
            d = d - from_bits(packed[half, neighbours[at + _THREE] // _WIDTH])
            at += _FOUR
        return a << 4 * half, b << 4 * half, c << 4 * half, d << 4 * half
    while at < end:
        a, b = a + _load_at(states, neighbours[at]), b + _load_at(states, neighbours[at + _ONE])
        c, d = c + _load_at(states, neighbours[at + _TWO]), d + _load_at(states, neighbours[at + _THREE])
        at += _FOUR
    return a, b, c, d


@inlined
def _flagged(both: Vector, flag: int) -> Vector:
    return joined(both & 15 if flag == AWARE else both >> 4, like(both, 0))


@inlined
def count(layer: SlicedLayer, leader: int, people: Population, flag: int, counts: NDArray[np.uint16], row: int) -> None:
    """Writes how many neighbours have the flag into four rows of `counts`, from `row` on."""
    first, degree = span(layer, leader)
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

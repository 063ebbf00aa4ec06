"""People on a periodic square: how they move, and who is near whom."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.base.streams import random_bits, uniform

# A table of directions saves a sine and a cosine for every person and step. 4,096 of them lie 0.09° apart.
_ANGLES = np.arange(4096) * 2 * math.pi / 4096
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# Xia's v / v_M: a step is this share of a jump.
STEP_PER_JUMP = 0.03


class Walk(NamedTuple):
    side: float
    speed: float
    jump: float
    anywhere: bool


class Cells(NamedTuple):
    """A cell list. Cells are at least as wide as the longest reach, so nine of them hold all who are near."""

    per_side: int
    side: float
    first: NDArray[np.int32]  # [cell]: somebody in it, or -1
    following: NDArray[np.int32]  # [person]: the next in the same cell, or -1


@njit(cache=CAN_CACHE, nogil=True)
def scatter(n: int, side: float, random: NDArray[np.uint64]) -> NDArray[np.float64]:
    positions = np.empty((n, 2))
    for person in range(n):
        positions[person, 0], positions[person, 1] = side * uniform(random), side * uniform(random)
    return positions


@njit(cache=CAN_CACHE, nogil=True, error_model="numpy")
def move(positions: NDArray[np.float64], walk: Walk, random: NDArray[np.uint64]) -> None:
    """Xia's Eq. 1."""
    side, jump_below = walk.side, np.uint64(walk.jump * 2.0**52)
    for person in range(len(positions)):
        bits = random_bits(random)
        jumps = (bits >> np.uint64(12)) < jump_below
        length = walk.speed / STEP_PER_JUMP if jumps else walk.speed
        for axis in range(2):
            place = positions[person, axis] + length * _DIRECTIONS[bits & np.uint64(4095), axis]
            if jumps and walk.anywhere:
                place = side * uniform(random)
            if not 0 <= place < side:
                place %= side
            positions[person, axis] = place


@njit(cache=CAN_CACHE, nogil=True)
def make_cells(n: int, side: float, reach: float) -> Cells:
    per_side = int(min(side / max(reach, 1e-9), 2 * math.sqrt(n)))
    # With fewer than three a side, the nine cells would overlap and count people twice.
    per_side = per_side if per_side >= 3 else 1
    return Cells(per_side, side, np.empty(per_side**2, np.int32), np.empty(n, np.int32))


@njit(inline="always")
def _cell(cells: Cells, place: float) -> int:
    return min(int(place * (cells.per_side / cells.side)), cells.per_side - 1)


@njit(cache=CAN_CACHE, nogil=True, error_model="numpy")
def fill(cells: Cells, positions: NDArray[np.float64]) -> None:
    cells.first[:] = -1
    for person in range(len(positions)):
        cell = np.uint64(_cell(cells, positions[person, 1]) * cells.per_side + _cell(cells, positions[person, 0]))
        cells.following[person], cells.first[cell] = cells.first[cell], person


@njit(cache=CAN_CACHE, nogil=True)
def in_cell_order(cells: Cells) -> NDArray[np.int32]:
    order, count = np.empty_like(cells.following), 0
    for person in cells.first:
        while person >= 0:
            order[count], person = person, cells.following[person]
            count += 1
    return order


@njit(inline="always")
def _wrapped(index: int, size: int) -> int:
    return index + size if index < 0 else index - size if index >= size else index


@njit(cache=CAN_CACHE, nogil=True, error_model="numpy")
def near(
    cells: Cells, positions: NDArray, person: int, reach: float, found: NDArray, squared_distances: NDArray
) -> int:
    """Writes everybody else within `reach` into the two arrays, and returns how many they are."""
    x, y = positions[person, 0], positions[person, 1]
    column, row, around = _cell(cells, x), _cell(cells, y), 1 if cells.per_side > 1 else 0
    count = 0
    for other_row in range(row - around, row + around + 1):
        row_start = _wrapped(other_row, cells.per_side) * cells.per_side
        for other_column in range(column - around, column + around + 1):
            other = cells.first[row_start + _wrapped(other_column, cells.per_side)]
            while other >= 0:
                dx, dy = abs(positions[other, 0] - x), abs(positions[other, 1] - y)
                squared = min(dx, cells.side - dx) ** 2 + min(dy, cells.side - dy) ** 2
                found[count], squared_distances[count] = other, squared
                count += (squared <= reach * reach) & (other != person)
                other = cells.following[other]
    return count


@njit(cache=CAN_CACHE, nogil=True)
def pairs_within(positions: NDArray[np.float64], side: float, reach: float) -> NDArray[np.int64]:
    n = len(positions)
    cells, found, squared_distances = make_cells(n, side, reach), np.empty(n, np.int32), np.empty(n)
    fill(cells, positions)
    ends = []
    for person in in_cell_order(cells):
        for other in found[: near(cells, positions, person, reach, found, squared_distances)]:
            if person < other:
                ends.extend([person, other])
    return np.array(ends).reshape(-1, 2)

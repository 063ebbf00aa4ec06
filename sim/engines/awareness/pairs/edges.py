"""The contact layer as directed edges, with the triangles that each lies in."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.base.memo import memo
from sim.networks.graph import Graph
from sim.networks.multiplex import Blueprint, build

# At these limits a step takes about 20 ms, and the theory 100 MB.
MAX_EDGES, MAX_TRIANGLES = 250_000, 250_000


class Edges(NamedTuple):
    """Edge e = (i, j) is `contact.neighbours[e]` = j, in the list of i."""

    contact: Graph
    info: Graph
    # Friends who are not also contacts.
    distant: Graph
    reverse: NDArray[np.uint32]
    # The same for an edge and its reverse, counting from 0.
    undirected: NDArray[np.uint32]
    is_friend: NDArray[np.bool_]
    # A corner of (i, j) is a contact k of both, given as the edges (i, k) and (k, j).
    first_corner: NDArray[np.uint32]
    to_corner: NDArray[np.uint32]
    from_corner: NDArray[np.uint32]
    edge_of_corner: NDArray[np.uint32]


@njit(cache=CAN_CACHE, nogil=True)
def _corners(contact: Graph, reverse: NDArray[np.uint32], most: int) -> tuple[NDArray, NDArray, NDArray]:
    """Gives up beyond `most`. Searching the longer list for the shorter's entries keeps hubs cheap."""
    start, neighbours = contact.start.astype(np.int64), contact.neighbours
    first, found = np.zeros(len(neighbours) + 1, np.uint32), 0
    to_corner, from_corner = np.empty(most + 1, np.uint32), np.empty(most + 1, np.uint32)
    for edge in range(len(neighbours)):
        i, j = neighbours[reverse[edge]], neighbours[edge]
        few, many = (i, j) if start[i + 1] - start[i] <= start[j + 1] - start[j] else (j, i)
        circle = neighbours[start[many] : start[many + 1]]
        for own in range(start[few], start[few + 1]):
            index = np.searchsorted(circle, neighbours[own])
            if index < len(circle) and circle[index] == neighbours[own] and found <= most:
                of_i, of_j = (own, start[many] + index) if few == i else (start[many] + index, own)
                to_corner[found], from_corner[found] = of_i, reverse[of_j]
                found += 1
        first[edge + 1] = found
        if found > most:
            break
    return first, to_corner[:found].copy(), from_corner[:found].copy()


@memo
def edges_of(plan: Blueprint) -> Edges | None:
    """None beyond the limits."""
    layers = build(plan)
    contact, info = layers.contact, layers.info
    if contact.edge_count > MAX_EDGES:
        return None
    origin, target = contact.origins(), contact.neighbours.astype(np.int64)
    codes = origin * plan.n + target
    reverse = np.searchsorted(codes, target * plan.n + origin).astype(np.uint32)
    corners = _corners(contact, reverse, 6 * MAX_TRIANGLES)
    if len(corners[1]) > 6 * MAX_TRIANGLES:
        return None
    friend_codes = info.origins() * plan.n + info.neighbours
    apart = ~np.isin(friend_codes, codes)
    distant = Graph(np.append(0, apart.cumsum())[info.start].astype(np.uint32), info.neighbours[apart])
    numbers = np.cumsum(origin < target) - 1
    undirected = np.where(origin < target, numbers, numbers[reverse]).astype(np.uint32)
    edge_of_corner = np.repeat(np.arange(len(codes), dtype=np.uint32), np.diff(corners[0]))
    return Edges(contact, info, distant, reverse, undirected, np.isin(codes, friend_codes), *corners, edge_of_corner)

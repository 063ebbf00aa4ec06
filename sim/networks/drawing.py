"""Where to draw each person, and which people to draw when there are too many."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order

from sim.base.kernel_cache import CAN_CACHE
from sim.networks.generators import lattice_side
from sim.networks.graph import Graph
from sim.networks.multiplex import Multiplex


def lattice_places(n: int) -> NDArray[np.float64]:
    side = lattice_side(n)
    rows, columns = np.divmod(np.arange(n), side)
    return (np.column_stack([columns, rows]) + 0.5) / max(side, rows[-1] + 1)


def group_places(layer: Graph, groups: NDArray[np.int64]) -> NDArray[np.float64]:
    """Each group in a disc of its own, on a grid. The rows run back and forth, so that the next group is near."""
    count = int(groups.max()) + 1
    columns = math.ceil(math.sqrt(count))
    places, matrix = np.empty((layer.n, 2)), layer.matrix()
    for group in range(count):
        row, column = divmod(group, columns)
        corner = [columns - 1 - column if row % 2 else column, row + (columns - math.ceil(count / columns)) / 2]
        members = np.flatnonzero(groups == group)
        inside = Graph.from_edges(np.column_stack(matrix[members][:, members].nonzero()), len(members))
        places[members] = (0.1 + 0.8 * spring_places(inside) + corner) / columns
    return places


def spring_places(layer: Graph) -> NDArray[np.float64]:
    """Places in the unit square at which linked people lie close, and nobody hides anybody."""
    angles = np.arange(layer.n) * 2 * math.pi / layer.n
    places = _relax(layer, np.column_stack([np.cos(angles), np.sin(angles)]) * math.sqrt(layer.n) / 2)
    # Keeping each person's direction and rank of distance, and no more, fills a disc evenly.
    places -= np.median(places, axis=0)
    distance = np.hypot(*places.T) + 1e-12
    radius = np.sqrt((np.argsort(np.argsort(distance)) + 0.5) / layer.n)
    return 0.5 + 0.48 * _unclump(places * (radius / distance)[:, None])


@njit(cache=CAN_CACHE, nogil=True, fastmath=True)
def _push(x: NDArray, y: NDArray, person: int, reach: float) -> tuple[float, float]:
    """The repulsion from everybody within `reach`."""
    push_x = push_y = 0.0
    for other in range(len(x)):
        dx, dy = x[person] - x[other], y[person] - y[other]
        strength = max(1 / (dx * dx + dy * dy + 1e-9) - 1 / reach**2, 0.0)
        push_x, push_y = push_x + dx * strength, push_y + dy * strength
    return push_x, push_y


@njit(cache=CAN_CACHE, nogil=True)
def _relax(layer: Graph, places: NDArray[np.float64]) -> NDArray[np.float64]:
    """Fruchterman and Reingold (1991). NetworkX takes seconds for a thousand people."""
    x, y = places[:, 0].copy(), places[:, 1].copy()
    for stride in np.linspace(math.sqrt(len(x)) / 8, 0.05, 120):
        for person in range(len(x)):
            push_x, push_y = _push(x, y, person, 1e9)
            push_x, push_y = push_x - 0.3 * x[person], push_y - 0.3 * y[person]
            for other in layer.neighbours[layer.start[person] : layer.start[person + 1]]:
                dx, dy = x[other] - x[person], y[other] - y[person]
                push_x, push_y = push_x + dx * math.hypot(dx, dy), push_y + dy * math.hypot(dx, dy)
            scale = min(stride / (math.hypot(push_x, push_y) + 1e-9), 1.0)
            x[person], y[person] = x[person] + push_x * scale, y[person] + push_y * scale
    return np.column_stack((x, y))


@njit(cache=CAN_CACHE, nogil=True)
def _unclump(places: NDArray[np.float64]) -> NDArray[np.float64]:
    """Nudges near neighbours apart, within the unit disc."""
    x, y = places[:, 0].copy(), places[:, 1].copy()
    spacing = 1.9 / math.sqrt(len(x))
    for _ in range(25):
        for person in range(len(x)):
            push_x, push_y = _push(x, y, person, spacing)
            scale = min(0.3 * spacing / (math.hypot(push_x, push_y) + 1e-9), 0.25 * spacing**2)
            new_x, new_y = x[person] + push_x * scale, y[person] + push_y * scale
            outside = max(math.hypot(new_x, new_y), 1.0)
            x[person], y[person] = new_x / outside, new_y / outside
    return np.column_stack((x, y))


def neighbourhood(layers: Multiplex, size: int) -> NDArray[np.int64]:
    """The `size` people nearest to the best-connected one, through either layer."""
    both = layers.info.matrix() + layers.contact.matrix()
    centre = int(np.argmax(layers.info.degrees + layers.contact.degrees))
    reached = breadth_first_order(both, centre, return_predecessors=False)
    return np.concatenate([reached, np.setdiff1d(np.arange(layers.info.n), reached)])[:size]

"""Who is central in a layer: the scores by which people are picked."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.networks.graph import Graph

EXACT_BETWEENNESS_UP_TO = 2_000
BETWEENNESS_SOURCES = 512


def betweenness(graph: Graph, rng: np.random.Generator) -> NDArray[np.float64]:
    """Brandes's algorithm (2001); on a large layer, estimated from a sample of sources."""
    exact = graph.n <= EXACT_BETWEENNESS_UP_TO
    sources = np.arange(graph.n) if exact else rng.choice(graph.n, BETWEENNESS_SOURCES, replace=False)
    return betweenness_from(graph, sources) * graph.n / (2 * len(sources))


@njit(cache=CAN_CACHE, nogil=True)
def betweenness_from(graph: Graph, sources: NDArray[np.int64]) -> NDArray[np.float64]:
    start, neighbours = graph
    n = len(start) - 1
    score = np.zeros(n)
    queue = np.empty(n + 1, np.uint32)
    # The edges that lie on shortest paths, in the order found; the way back reads only these.
    parents = np.empty(len(neighbours) // 2 + 1, np.uint32)
    children = np.empty_like(parents)
    for source in sources:
        distance = np.full(n, n, np.int32)
        distance[source] = 0
        queue[0] = source
        head, tail, found = 0, 1, 0
        while head < tail:
            person = queue[head]
            head += 1
            further = distance[person] + 1
            # Written without branches, which a processor could not predict here.
            for edge in range(start[person], start[person + 1]):
                other = neighbours[edge]
                known = distance[other]
                queue[tail], parents[found], children[found] = other, person, other
                tail += known > further
                found += known >= further
                distance[other] = min(known, further)
        paths = np.zeros(n)
        paths[source] = 1
        for step in range(found):
            paths[children[step]] += paths[parents[step]]
        onward = np.zeros(n)
        for step in range(found - 1, -1, -1):
            onward[parents[step]] += 1 / paths[children[step]] + onward[children[step]]
        onward[source] = 0
        score += paths * onward
    return score


@njit(cache=CAN_CACHE, nogil=True)
def clustering(graph: Graph) -> NDArray[np.float64]:
    """The share of a person's pairs of neighbours who are linked themselves."""
    start, neighbours = graph
    n = len(start) - 1
    degree = (start[1:] - start[:-1]).astype(np.int64)
    triangles = np.zeros(n)
    neighbour_of = np.full(n, -1)
    for person in range(n):
        circle = neighbours[start[person] : start[person + 1]]
        for friend in circle:
            neighbour_of[friend] = person
        for friend in circle:
            # Each edge is searched from its lower-degree end, so that hubs cost no more than others.
            if degree[friend] < degree[person] or (degree[friend] == degree[person] and friend < person):
                for third in neighbours[start[friend] : start[friend + 1]]:
                    if neighbour_of[third] == person:
                        triangles[third] += 1
    return triangles / np.maximum(degree * (degree - 1) / 2, 1)

"""The generated layers, as arrays of edges.

NetworkX has them all, but needs gigabytes at a million people and takes no fractional mean degree.
"""

import math
from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.optimize import brentq

from sim.base.kernel_cache import CAN_CACHE

Edges = NDArray[np.int64]
REPAIR_ROUNDS = 100


def barabasi_albert(n: int, mean_degree: float, rng: np.random.Generator) -> Edges:
    """A small clique, then preferential attachment of on average ⟨k⟩/2 links a newcomer."""
    links = np.diff(np.floor(np.arange(n + 1) * mean_degree / 2)).astype(np.int64)
    return _attach(np.minimum(links, np.arange(n)), rng)


@njit(cache=CAN_CACHE, nogil=True)
def _attach(links: NDArray[np.int64], rng: np.random.Generator) -> Edges:
    ends = np.empty(2 * links.sum(), np.int64)
    last_chosen_by = np.zeros(len(links), np.int64)
    filled = 0
    for newcomer in range(1, len(links)):
        older_ends = filled
        for link in range(links[newcomer]):
            target = link
            if links[newcomer] < newcomer:
                target = ends[int(rng.random() * older_ends)]
                while last_chosen_by[target] == newcomer:
                    target = ends[int(rng.random() * older_ends)]
            last_chosen_by[target] = newcomer
            ends[filled], ends[filled + 1] = newcomer, target
            filled += 2
    return ends.reshape(-1, 2)


def watts_strogatz(n: int, mean_degree: float, rewire: float, rng: np.random.Generator) -> Edges:
    """A ring of nearest neighbours, each link's far end moved anywhere with probability `rewire`."""
    reach = math.ceil(mean_degree / 2)
    near = np.tile(np.arange(n), reach)
    edges = np.column_stack([near, (near + np.repeat(np.arange(1, reach + 1), n)) % n])
    # A fractional ⟨k⟩/2 keeps only a part of the longest links.
    surplus = reach * n - round(mean_degree * n / 2)
    edges = np.delete(edges, (reach - 1) * n + rng.choice(n, surplus, replace=False), axis=0)
    moving = np.flatnonzero(rng.random(len(edges)) < rewire)
    for _ in range(REPAIR_ROUNDS):
        if not len(moving):
            break
        edges[moving, 1] = rng.integers(n, size=len(moving))
        moving = _loops_and_repeats(edges, n)
    return edges


def erdos_renyi(n: int, mean_degree: float, rng: np.random.Generator) -> Edges:
    """⟨k⟩n/2 pairs, all equally likely."""
    pair = rng.choice(n * (n - 1) // 2, round(mean_degree * n / 2), replace=False, shuffle=False)
    high = ((1 + np.sqrt(1 + 8.0 * pair)) // 2).astype(np.int64)
    return np.column_stack([high, pair - high * (high - 1) // 2])


def group_bounds(n: int, groups: int) -> NDArray[np.int64]:
    """Group g is the people from entry g up to entry g + 1. Their sizes differ by at most one."""
    return np.arange(groups + 1) * n // groups


def pairs_inside(n: int, groups: int) -> int:
    sizes = np.diff(group_bounds(n, groups))
    return int(sizes @ (sizes - 1)) // 2


def grouped(n: int, mean_degree: float, groups: int, bridges: float, rng: np.random.Generator) -> Edges:
    """⟨k⟩n/2 random pairs, of which the share `bridges` lie between groups: a planted partition with exact counts.

    The first bridges join each group to the next, in a ring, so that a few are enough to connect all.
    """
    bounds, count = group_bounds(n, groups), round(mean_degree * n / 2)
    first, between = np.repeat(bounds[:-1], np.diff(bounds)), round(bridges * count)
    inside = _pairs_with(first, np.arange(n) - first, count - between, rng)
    leaving, arriving = rng.integers(bounds[:-1], bounds[1:], size=(2, groups))
    ring = np.column_stack([leaving, np.roll(arriving, -1)])
    joining = np.concatenate([ring, _pairs_with(np.zeros(n, np.int64), first, between, rng)])
    return np.concatenate([inside, np.delete(joining, _loops_and_repeats(joining, n), axis=0)[:between]])


def _pairs_with(first: NDArray, partners: NDArray, count: int, rng: np.random.Generator) -> Edges:
    """Distinct pairs, all equally likely, where person i can pair with `partners[i]` people from `first[i]` on."""
    ends = partners.cumsum()
    pair = rng.choice(ends[-1], min(count, ends[-1]), replace=False)
    person = np.searchsorted(ends, pair, side="right")
    return np.column_stack([person, first[person] + pair - (ends - partners)[person]])


def lattice(n: int, triangular: bool) -> Edges:
    """A periodic lattice, row by row. Where n is no square, each row continues into the next, as a helix."""
    side = lattice_side(n)
    person = np.arange(n)
    right = person - person % side + (person + 1) % side if side * side == n else (person + 1) % n
    below = (person + side) % n
    targets = [right, below, below[right]] if triangular else [right, below]
    return np.concatenate([np.column_stack([person, target]) for target in targets])


def lattice_side(n: int) -> int:
    return round(math.sqrt(n))


@lru_cache(64)
def power_law_mean_range(n: int, exponent: float) -> tuple[float, float]:
    """The mean degrees that a cut-off between 1 and k_max = √n can give."""
    degrees, chances = _power_law(n, exponent, 1)
    return float(degrees @ chances), float(degrees[-1])


def _power_law(n: int, exponent: float, cutoff: float) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    degrees = np.arange(1, math.isqrt(n) + 1)
    weights = degrees**-exponent * np.clip(degrees + 1 - cutoff, 0, 1)
    return degrees, weights / weights.sum()


def power_law(n: int, mean_degree: float, exponent: float, rng: np.random.Generator) -> Edges:
    """The configuration model with P(k) ∝ k^-exponent, its lower cut-off moved until the mean fits.

    Degrees are the distribution's quantiles, not draws, and are kept exactly. Two such layers thus hold the
    same degrees, which is what full correlation needs.
    """
    lowest, highest = power_law_mean_range(n, exponent)
    target = min(max(mean_degree, lowest), highest)
    cutoff = brentq(lambda cutoff: np.dot(*_power_law(n, exponent, cutoff)) - target, 1, highest)
    values, chances = _power_law(n, exponent, cutoff)
    degrees = values[np.searchsorted(np.cumsum(chances), (np.arange(n) + 0.5) / n)]
    degrees[0] += degrees.sum() % 2
    edges = rng.permutation(np.repeat(np.arange(n), degrees)).reshape(-1, 2)
    for _ in range(REPAIR_ROUNDS):
        faulty = _loops_and_repeats(edges, n)
        if not len(faulty):
            break
        mixed = np.union1d(faulty, rng.integers(len(edges), size=len(faulty)))
        edges[mixed] = rng.permutation(edges[mixed].ravel()).reshape(-1, 2)
    return edges


def _loops_and_repeats(edges: Edges, n: int) -> NDArray[np.int64]:
    codes = np.minimum(*edges.T) * n + np.maximum(*edges.T)
    order = np.argsort(codes, kind="stable")
    repeats = order[1:][np.diff(codes[order]) == 0]
    return np.union1d(repeats, np.flatnonzero(edges[:, 0] == edges[:, 1]))

"""The pair theory for a trace of infection, a generation at a time.

While j is ill, contact i goes through a small chain: unaware, aware, ill, and with no immunity back again. Its
expected visits give how often j infects i. That makes a matrix from one generation of cases to the next, and R₀ is
its largest eigenvalue. With immunity and no triangles it is the weighted non-backtracking matrix. In a triangle,
Kirkwood's closure gives the chance that the third person is ill too and competes for i, or has got there first.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.engines.awareness.pairs.edges import Edges

TINY = 1e-30
# Columns of `Trace.seen`: the chances that i is susceptible, and ill, while j is ill; and susceptible long after.
SUSCEPTIBLE, ILL, SPARED = range(3)


class Surroundings(NamedTuple):
    """For each edge (i, j): i's chance of being aware before j falls ill, and i's rates while j is."""

    aware: NDArray[np.float64]
    hears: NDArray[np.float64]
    stays: NDArray[np.float64]
    care: NDArray[np.float64]
    exposed: NDArray[np.bool_]
    mu: float
    immunity: bool


class Trace(NamedTuple):
    # The share of a generation's cases that are each person, and that arise along each edge (i, j), from j to i.
    cases: NDArray[np.float64]
    flow: NDArray[np.float64]
    seen: NDArray[np.float64]


@njit(cache=CAN_CACHE, nogil=True, error_model="numpy")
def generation(
    edges: Edges, around: Surroundings, trace: Trace, beta: float, r0: float, kept: float
) -> tuple[float, Trace]:
    """How many cases each case causes, and the next generation, mixed with the share `kept` of this one.

    `r0` is the estimate so far. In a growing outbreak, whoever recovers has that many ill contacts to catch the
    disease from again, and j gets only one's share.
    """
    (cases, flow, seen), mu, ill_person = trace, around.mu, edges.contact.neighbours
    lasts, returns = 1 - mu, 0.0 if around.immunity else mu / max(r0, 1.0)
    next_flow, next_seen, next_cases = np.empty_like(flow), np.empty_like(seen), np.zeros_like(cases)
    both_ill = 1 / (1 - lasts * lasts)

    for edge in range(len(flow)):
        # How i stands when j falls ill, and the rivals for i after that.
        sources = cases[ill_person[edge]] + TINY
        was_ill = flow[edges.reverse[edge]]
        careless = beta * around.exposed[edge]
        was_well, careful = sources - was_ill, careless * around.care[edge]
        escapes, escapes_careful, rivals, later = 1 - careless, 1 - careful, 1.0, 0.0
        for corner in range(edges.first_corner[edge], edges.first_corner[edge + 1]):
            ik, kj = edges.to_corner[corner], edges.from_corner[corner]
            jk = edges.reverse[kj]
            was_ill += flow[jk] * seen[ik, ILL]
            was_well -= flow[jk] * (1 - seen[ik, SUSCEPTIBLE])
            weight = seen[ik, SUSCEPTIBLE] * seen[kj, ILL]
            immune = max(1 - seen[kj, SUSCEPTIBLE] - seen[kj, ILL], 0.0)
            rival = weight / (seen[kj, SUSCEPTIBLE] + weight + seen[ik, SPARED] * immune + TINY)
            escapes, escapes_careful = escapes * (1 - careless * rival), escapes_careful * (1 - careful * rival)
            rivals += rival
            j_immune = max(1 - seen[jk, SUSCEPTIBLE] - seen[jk, ILL], 0.0)
            later += flow[ik] * j_immune / (seen[kj, SPARED] + seen[ik, SPARED] * (1 - seen[kj, SPARED]) + TINY)
        was_ill, was_well = was_ill / sources, max(was_well, 0.0) / sources

        # The expected steps that i spends unaware (u), aware (a) and ill while j is ill: a linear system.
        hears, stays = around.hears[edge], around.stays[edge]
        u_to_u, u_to_a = (1 - hears) * escapes, hears * escapes_careful
        a_to_u, a_to_a = (1 - stays) * escapes, stays * escapes_careful
        u_to_ill, a_to_ill = 1 - u_to_u - u_to_a, 1 - a_to_u - a_to_a
        back = lasts * lasts * returns * both_ill
        u_in = was_well * (1 - around.aware[edge]) + was_ill * (returns + back) * (1 - stays)
        a_in = was_well * around.aware[edge] + was_ill * (returns + back) * stays
        uu, ua = 1 - lasts * u_to_u - back * (1 - stays) * u_to_ill, lasts * a_to_u + back * (1 - stays) * a_to_ill
        aa, au = 1 - lasts * a_to_a - back * stays * a_to_ill, lasts * u_to_a + back * stays * u_to_ill
        scale = 1 / (uu * aa - ua * au)
        unaware, aware = (u_in * aa + ua * a_in) * scale, (a_in * uu + au * u_in) * scale
        caught = unaware * u_to_ill + aware * a_to_ill

        next_flow[edge] = sources * caught / rivals
        next_seen[edge, SUSCEPTIBLE] = mu * (unaware + aware)
        next_seen[edge, ILL] = mu * lasts * (was_ill + caught) * both_ill
        next_seen[edge, SPARED] = mu * max(unaware + aware - caught, 0.0) * sources / (sources + later)

    growth = next_flow.sum()
    for edge in range(len(flow)):
        next_flow[edge] = (1 - kept) * next_flow[edge] / (growth + TINY) + kept * flow[edge]
        next_cases[ill_person[edges.reverse[edge]]] += next_flow[edge]
    return growth, Trace(next_cases, next_flow, next_seen)

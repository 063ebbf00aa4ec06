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
# Rows of `Trace.seen`: the chances that i is susceptible, and ill, while j is ill; and susceptible long after.
SUSCEPTIBLE, ILL, SPARED = range(3)
# Rows of a *meeting* of i and j. j's share of the cases, and the parts of it in which i is ill or susceptible as j
# falls ill. i's chance of escaping in a step, careless or careful. How many compete for i: now, and after j recovers.
SOURCES, WAS_ILL, WAS_WELL, ESCAPES, ESCAPES_CAREFUL, RIVALS, LATER = range(7)
_compiled = njit(cache=CAN_CACHE, nogil=True, error_model="numpy", fastmath={"contract"})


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


@_compiled
def _meet(edges: Edges, around: Surroundings, trace: Trace, beta: float, meetings: NDArray[np.float64]) -> None:
    """How i stands when j falls ill, and the rivals for i after that."""
    (cases, flow, seen), reverse = trace, edges.reverse
    susceptible, ill, spared = seen[SUSCEPTIBLE], seen[ILL], seen[SPARED]
    for edge in range(len(flow)):
        sources, was_ill = cases[edges.contact.neighbours[edge]] + TINY, flow[reverse[edge]]
        meetings[SOURCES, edge], meetings[WAS_ILL, edge], meetings[WAS_WELL, edge] = sources, was_ill, sources - was_ill
    for edge in range(len(flow)):
        careless = beta * around.exposed[edge]
        meetings[ESCAPES, edge], meetings[ESCAPES_CAREFUL, edge] = 1 - careless, 1 - careless * around.care[edge]
    meetings[RIVALS], meetings[LATER] = 1.0, 0.0

    # One loop over all corners: the processor would guess wrong how many each edge has.
    for corner in range(len(edges.to_corner)):
        edge, ik, kj = edges.edge_of_corner[corner], edges.to_corner[corner], edges.from_corner[corner]
        jk = reverse[kj]
        weight = susceptible[ik] * ill[kj]
        k_immune, j_immune = max(1 - susceptible[kj] - ill[kj], 0.0), max(1 - susceptible[jk] - ill[jk], 0.0)
        rival = weight / (susceptible[kj] + weight + spared[ik] * k_immune + TINY)
        later = flow[ik] * j_immune / (spared[kj] + spared[ik] * (1 - spared[kj]) + TINY)
        careless = beta * around.exposed[edge] * rival
        meetings[WAS_ILL, edge] += flow[jk] * ill[ik]
        meetings[WAS_WELL, edge] -= flow[jk] * (1 - susceptible[ik])
        meetings[ESCAPES, edge] *= 1 - careless
        meetings[ESCAPES_CAREFUL, edge] *= 1 - careless * around.care[edge]
        meetings[RIVALS, edge] += rival
        meetings[LATER, edge] += later


@_compiled
def _follow(around: Surroundings, meetings: NDArray[np.float64], r0: float, flow: NDArray, seen: NDArray) -> None:
    """The expected steps that i spends unaware (u), aware (a) and ill while j is ill: a linear system for each edge."""
    mu = around.mu
    lasts, returns = 1 - mu, 0.0 if around.immunity else mu / max(r0, 1.0)
    both_ill = 1 / (1 - lasts * lasts)
    back = lasts * lasts * returns * both_ill
    for edge in range(len(flow)):
        sources, escapes, escapes_careful = (
            meetings[SOURCES, edge],
            meetings[ESCAPES, edge],
            meetings[ESCAPES_CAREFUL, edge],
        )
        was_ill, was_well = meetings[WAS_ILL, edge] / sources, max(meetings[WAS_WELL, edge], 0.0) / sources
        hears, stays = around.hears[edge], around.stays[edge]
        u_to_u, u_to_a = (1 - hears) * escapes, hears * escapes_careful
        a_to_u, a_to_a = (1 - stays) * escapes, stays * escapes_careful
        u_to_ill, a_to_ill = 1 - u_to_u - u_to_a, 1 - a_to_u - a_to_a
        u_in = was_well * (1 - around.aware[edge]) + was_ill * (returns + back) * (1 - stays)
        a_in = was_well * around.aware[edge] + was_ill * (returns + back) * stays
        uu, ua = 1 - lasts * u_to_u - back * (1 - stays) * u_to_ill, lasts * a_to_u + back * (1 - stays) * a_to_ill
        aa, au = 1 - lasts * a_to_a - back * stays * a_to_ill, lasts * u_to_a + back * stays * u_to_ill
        scale = 1 / (uu * aa - ua * au)
        unaware, aware = (u_in * aa + ua * a_in) * scale, (a_in * uu + au * u_in) * scale
        caught = unaware * u_to_ill + aware * a_to_ill

        flow[edge] = sources * caught / meetings[RIVALS, edge]
        seen[SUSCEPTIBLE, edge] = mu * (unaware + aware)
        seen[ILL, edge] = mu * lasts * (was_ill + caught) * both_ill
        seen[SPARED, edge] = mu * max(unaware + aware - caught, 0.0) * sources / (sources + meetings[LATER, edge])


@_compiled
def generation(
    edges: Edges, around: Surroundings, trace: Trace, beta: float, r0: float, kept: float
) -> tuple[float, Trace]:
    """How many cases each case causes, and the next generation, mixed with the share `kept` of this one.

    `r0` is the estimate so far. In a growing outbreak, whoever recovers has that many ill contacts to catch the
    disease from again, and j gets only one's share.
    """
    meetings = np.empty((LATER + 1, len(trace.flow)))
    cases, flow, seen = np.zeros_like(trace.cases), np.empty_like(trace.flow), np.empty_like(trace.seen)
    _meet(edges, around, trace, beta, meetings)
    _follow(around, meetings, r0, flow, seen)
    growth = flow.sum()
    share = (1 - kept) / (growth + TINY)
    for edge in range(len(flow)):
        flow[edge] = share * flow[edge] + kept * trace.flow[edge]
        cases[edges.contact.neighbours[edges.reverse[edge]]] += flow[edge]
    return growth, Trace(cases, flow, seen)

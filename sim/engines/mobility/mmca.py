"""Xia's Eqs. 4–6, along the positions of one simulated run.

As printed, 1 − f − g can be negative and people infect themselves. Here independent chances multiply, and
nobody is their own contact. The paper has no equation for the shrinking radius: it is one more susceptible class.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.engines.mobility.kernel import Rules
from sim.engines.mobility.space import Walk, fill, in_cell_order, make_cells, move, near, scatter
from sim.networks.graph import Graph

NEGLIGIBLE = 1e-9
# The outbreak is over once fewer people than this are expected to spread anything.
LAST_SPREADERS = 0.05


@njit(cache=CAN_CACHE, nogil=True)
def solve(
    info: Graph, rules: Rules, walk: Walk, first_cases: NDArray[np.int64], movement: NDArray[np.uint64], steps: int
) -> NDArray[np.float64]:
    """The expected totals, laid out as the kernel's are."""
    n, reach = len(info.start) - 1, max(rules.radius, rules.radius_small)
    positions, cells = scatter(n, walk.side, movement), make_cells(n, walk.side, reach)
    found, squared_distances = np.empty(n, np.int32), np.empty(n)
    unaware, aware = np.ones(n), np.zeros(n)
    exposed, sheltered, infected = np.ones(n), np.zeros(n), np.zeros(n)
    for person in first_cases:
        unaware[person] = exposed[person] = 0
        aware[person] = infected[person] = 1
    silent = recovered = vaccinated = 0.0
    totals = np.zeros((7, steps + 1))

    for step in range(steps + 1):
        spreading, ill, susceptible = aware.sum(), infected.sum(), exposed.sum() + sheltered.sum()
        for state, total in enumerate((unaware.sum(), spreading, silent, susceptible, ill, recovered, vaccinated)):
            totals[state, step] = total
        if step == steps or spreading + ill < LAST_SPREADERS:
            break

        unheard, escapes, escapes_sheltered = np.ones(n), np.ones(n), np.ones(n)
        fill(cells, positions)
        for person in range(n):
            if aware[person] > NEGLIGIBLE:
                for friend in info.neighbours[info.start[person] : info.start[person + 1]]:
                    unheard[friend] *= 1 - rules.lambda_ * aware[person]
        # Cell by cell, so that the people who are near were read a moment ago.
        for person in in_cell_order(cells):
            if infected[person] > NEGLIGIBLE:
                miss = 1 - rules.beta * infected[person]
                for index in range(near(cells, positions, person, reach, found, squared_distances)):
                    escapes[found[index]] *= miss if squared_distances[index] <= rules.radius**2 else 1.0
                    close = squared_distances[index] <= rules.radius_small**2
                    escapes_sheltered[found[index]] *= miss if close else 1.0

        silent += rules.delta * spreading
        recovered += ill / rules.tau
        for person in range(n):
            spared, still_sheltered = exposed[person] * escapes[person], sheltered[person] * escapes_sheltered[person]
            caught = exposed[person] - spared + sheltered[person] - still_sheltered
            deciding = spared * unaware[person] * (1 - unheard[person])
            shrinking = deciding * (1 - rules.vaccinate) * rules.shrink
            vaccinated += deciding * rules.vaccinate
            exposed[person] = spared - deciding * rules.vaccinate - shrinking
            sheltered[person] = still_sheltered + shrinking
            infected[person] = infected[person] * (1 - 1 / rules.tau) + caught
            informed = unaware[person] * (1 - unheard[person] * escapes[person])
            unaware[person] -= informed
            aware[person] = aware[person] * (1 - rules.delta) + informed
        move(positions, walk, movement)
    return totals[:, : step + 1]

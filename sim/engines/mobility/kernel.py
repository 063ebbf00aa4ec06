"""Monte Carlo for Xia's moving agents: SIR news over an SIRV disease."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.base.streams import uniform
from sim.engines.mobility.space import Walk, fill, make_cells, move, near, scatter
from sim.networks.graph import Graph

NEWS_STATES = ("unaware", "aware", "silent")
HEALTH_STATES = ("susceptible", "infected", "recovered", "vaccinated")
UNAWARE, AWARE, SILENT = range(3)
SUSCEPTIBLE, INFECTED, RECOVERED, VACCINATED = range(4)


class Rules(NamedTuple):
    """The fields of the setup that the kernel reads."""

    lambda_: float
    delta: float
    beta: float
    tau: int
    vaccinate: float
    shrink: float
    radius: float
    radius_small: float


class Film(NamedTuple):
    """Filled step by step if it has any frames."""

    news: NDArray[np.uint8]
    health: NDArray[np.uint8]
    positions: NDArray[np.float64]
    radii: NDArray[np.float64]


@njit(cache=CAN_CACHE, nogil=True)
def run(
    info: Graph,
    rules: Rules,
    walk: Walk,
    first_cases: NDArray[np.int64],
    movement: NDArray[np.uint64],
    news_rng: NDArray[np.uint64],
    health_rng: NDArray[np.uint64],
    steps: int,
    film: Film,
) -> NDArray[np.int64]:
    """The number in each news state and each health state, and the self-taught, [state, step], until nothing spreads.

    The disease has a generator of its own, so news that nobody acts on leaves the outbreak exactly as it is.
    """
    n, reach = len(info.start) - 1, max(rules.radius, rules.radius_small)
    positions, cells = scatter(n, walk.side, movement), make_cells(n, walk.side, reach)
    found, squared_distances = np.empty(n, np.int32), np.empty(n)
    news, health, radii = np.zeros(n, np.uint8), np.zeros(n, np.uint8), np.full(n, rules.radius)
    # Everybody ever infected, in order. All infections last equally long, so the ill are its tail.
    cases, fell_ill = np.empty(n, np.int64), np.zeros(n, np.int64)
    spreaders, listeners = np.empty(n, np.int64), np.empty(n, np.int64)
    for index, person in enumerate(first_cases):
        cases[index] = spreaders[index] = person
        news[person], health[person] = AWARE, INFECTED
    case_count = spreading = taught = len(first_cases)
    is_taught = news == AWARE
    recovered = silent = vaccinated = 0
    totals = np.zeros((8, steps + 1), np.int64)

    for step in range(steps + 1):
        ill = case_count - recovered
        unaware, susceptible = n - spreading - silent, n - case_count - vaccinated
        for state, total in enumerate((unaware, spreading, silent, susceptible, ill, recovered, vaccinated, taught)):
            totals[state, step] = total
        if len(film.news):
            for person in range(n):
                film.news[step, person], film.health[step, person] = news[person], health[person]
                film.radii[step, person] = radii[person]
                for axis in range(2):
                    film.positions[step, person, axis] = positions[person, axis]
        if step == steps or ill + spreading == 0:
            break

        # 1. Tell neighbours, and perhaps fall silent.
        heard = still_spreading = 0
        for person in spreaders[:spreading]:
            for friend in info.neighbours[info.start[person] : info.start[person + 1]]:
                if news[friend] == UNAWARE and uniform(news_rng) < rules.lambda_:
                    news[friend], listeners[heard] = AWARE, friend
                    heard += 1
            if uniform(news_rng) < rules.delta:
                news[person] = SILENT
                silent, taught = silent + 1, taught - is_taught[person]
            else:
                spreaders[still_spreading] = person
                still_spreading += 1
        spreading = still_spreading

        # 2. Infect those who have an ill person within their own radius, and recover after τ steps.
        if ill:
            fill(cells, positions)
        for person in cases[recovered:case_count]:
            for index in range(near(cells, positions, person, reach, found, squared_distances)):
                other = found[index]
                exposed = health[other] == SUSCEPTIBLE and squared_distances[index] <= radii[other] ** 2
                if exposed and uniform(health_rng) < rules.beta:
                    health[other], cases[case_count], fell_ill[case_count] = INFECTED, other, step + 1
                    case_count += 1
                    if news[other] == UNAWARE:
                        news[other], spreaders[spreading] = AWARE, other
                        spreading, taught, is_taught[other] = spreading + 1, taught + 1, True
        while recovered < case_count and fell_ill[recovered] + rules.tau == step + 1:
            health[cases[recovered]] = RECOVERED
            recovered += 1

        # 3. Those who have just heard decide, once (Eq. 6).
        for person in listeners[:heard]:
            spreaders[spreading] = person
            spreading += 1
            if health[person] == SUSCEPTIBLE:
                if uniform(news_rng) < rules.vaccinate:
                    health[person] = VACCINATED
                    vaccinated += 1
                if uniform(news_rng) < rules.shrink:
                    radii[person] = rules.radius_small

        # 4. Move, as long as it matters.
        if ill or len(film.news):
            move(positions, walk, movement)
    return totals[:, : step + 1]

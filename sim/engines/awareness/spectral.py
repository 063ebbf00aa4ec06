"""The MMCA threshold, β_c = μ / Λ_max(H): Feng's Eq. 10 and Chen's Eqs. 21–22."""

from typing import TYPE_CHECKING

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal

from sim.engines.awareness.setting import caution, listeners
from sim.memo import memo
from sim.networks.graph import Graph
from sim.networks.multiplex import network

if TYPE_CHECKING:
    from sim.scenario import Scenario

TOLERANCE = 1e-9
MAX_ITERATIONS = 5_000


def largest_eigenvalue(layer: Graph, weights: NDArray[np.float64]) -> float:
    """Λ_max of diag(weights) × adjacency, by Lanczos on the similar symmetric matrix D^½ B D^½.

    One extreme eigenvalue needs neither restarts nor a stored basis, which is where ARPACK spends its time.
    """
    root, matrix = np.sqrt(weights), layer.matrix()
    vector, previous = np.full(layer.n, layer.n**-0.5), np.zeros(layer.n)
    diagonal, beside, estimate = [], [0.0], 0.0
    for iteration in range(MAX_ITERATIONS):
        image = root * (matrix @ (root * vector)) - beside[-1] * previous
        diagonal.append(float((image * vector).sum()))
        image -= diagonal[-1] * vector
        length = float(np.sqrt((image * image).sum()))
        exhausted = length <= TOLERANCE * abs(diagonal[0])
        if exhausted or iteration % 10 == 9:
            before = estimate
            top = (iteration, iteration)
            estimate = eigh_tridiagonal(diagonal, beside[1:], eigvals_only=True, select="i", select_range=top)[0]
            if exhausted or estimate - before <= TOLERANCE * estimate:
                break
        beside.append(length)
        vector, previous = image / length, vector
    return float(estimate)


@njit(cache=True, nogil=True)
def _settle(info: Graph, listens: NDArray, rate: float, forget: float, media: float) -> NDArray[np.float64]:
    """Solves p = hear / (hear + forget) from above. Unlike steps in time, this cannot oscillate."""
    aware = listens.copy()
    for _ in range(MAX_ITERATIONS):
        change = 0.0
        for person in range(len(aware)):
            unheard = 1 - media
            for edge in range(info.start[person], info.start[person + 1]):
                unheard *= 1 - rate * aware[info.neighbours[edge]]
            settled = listens[person] * (1 - unheard) / (1 - unheard + forget) if unheard < 1 else 0.0
            change = max(change, aware[person] - settled)
            aware[person] = settled
        if change < TOLERANCE:
            break
    return aware


def stationary_awareness(scenario: "Scenario") -> NDArray[np.float64]:
    """Each person's chance of being aware when there is no disease."""
    media = float(scenario.get("media", 0))
    forget = scenario.delta * (1 - media)
    return _settle(network(scenario).info, listeners(scenario), scenario["lambda"], forget, media)


def epidemic_threshold(scenario: "Scenario") -> float | None:
    """None where there is no contact edge, or H = 0."""
    largest = _spreading_power(scenario.replace(beta=0, mu=0, seed=0, runs=1, steps=1, infected=0))
    return scenario.mu / largest if largest > TOLERANCE else None


@memo(256)
def _spreading_power(scenario: "Scenario") -> float:
    layers, aware = network(scenario), stationary_awareness(scenario)
    careful = caution(scenario, layers.contact.degrees)
    for layer, key in (layers.info, "alpha_a"), (layers.contact, "alpha_b"):
        if scenario.get(key):
            careful *= 1 - scenario[key] * layer.neighbour_mean(aware)
    return largest_eigenvalue(layers.contact, np.maximum(1 - (1 - careful) * aware, 0))


def news_threshold(scenario: "Scenario") -> float | None:
    """λ_c = δ / Λ_max(A), among those who listen. Mass media keep the news alive at any λ."""
    largest = largest_eigenvalue(network(scenario).info, listeners(scenario))
    return scenario.delta / largest if largest > TOLERANCE and not scenario.get("media") else None

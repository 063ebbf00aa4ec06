"""The MMCA threshold, β_c = μ / Λ_max(H): Feng's Eq. 10 and Chen's Eqs. 21–22."""

from dataclasses import replace

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal

from sim.base.kernel_cache import CAN_CACHE
from sim.base.memo import memo
from sim.engines.awareness.layout import caution, listeners
from sim.engines.awareness.rules import forgetting, unheard
from sim.engines.awareness.setup import AwarenessSetup
from sim.networks.graph import Graph
from sim.networks.multiplex import build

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


@njit(cache=CAN_CACHE, nogil=True)
def _settle(
    info: Graph, listens: NDArray, is_messenger: NDArray, rate: float, forget: float, media: float
) -> NDArray[np.float64]:
    """Solves p = hear / (hear + forget) from above. Unlike steps in time, this cannot oscillate."""
    aware = listens.copy()
    for _ in range(MAX_ITERATIONS):
        change = 0.0
        for person in range(len(aware)):
            if is_messenger[person]:
                continue
            silence = unheard(media, 1.0)
            for edge in range(info.start[person], info.start[person + 1]):
                silence *= 1 - rate * aware[info.neighbours[edge]]
            settled = listens[person] * (1 - silence) / (1 - silence + forget) if silence < 1 else 0.0
            change = max(change, aware[person] - settled)
            aware[person] = settled
        if change < TOLERANCE:
            break
    return aware


def stationary_awareness(setup: AwarenessSetup) -> NDArray[np.float64]:
    """Each person's chance of being aware when there is no disease."""
    info, forget = build(setup.network).info, forgetting(setup.delta, setup.media)
    return _settle(info, listeners(setup), setup.among(setup.messengers), setup.lambda_, forget, setup.media)


def epidemic_threshold(setup: AwarenessSetup) -> float | None:
    """None where there is no contact edge, or H = 0."""
    largest = _spreading_power(replace(setup.timeless(), mu=0))
    return setup.mu / largest if largest > TOLERANCE else None


@memo
def _spreading_power(setup: AwarenessSetup) -> float:
    layers, aware = build(setup.network), stationary_awareness(setup)
    careful = caution(setup, layers.contact.degrees)
    for layer, copying in (layers.info, setup.alpha_a), (layers.contact, setup.alpha_b):
        if copying:
            careful *= 1 - copying * layer.neighbour_mean(aware)
    return largest_eigenvalue(layers.contact, np.maximum(1 - (1 - careful) * aware, 0) * setup.exposed)


def news_threshold(setup: AwarenessSetup) -> float | None:
    """λ_c = δ / Λ_max(A), among those who listen. Mass media and messengers keep the news alive at any λ."""
    largest = largest_eigenvalue(build(setup.network).info, listeners(setup))
    return setup.delta / largest if largest > TOLERANCE and not (setup.media or setup.messengers) else None

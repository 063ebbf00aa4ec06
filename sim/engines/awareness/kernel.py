"""Monte Carlo for UAU × SIS or SIR, 64 runs at once. A person's state is one bit a run."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.engines.awareness.lanes import Vector, draw, like, load, minimum, store, where
from sim.engines.awareness.layout import Layout
from sim.networks.graph import Graph

Masks = NDArray[np.uint64]

# The rows of `Layout.rates`.
RATES = ("lambda_", "delta", "media", "beta", "mu", "theta_a", "theta_b", "alpha_a", "alpha_b")
LAMBDA, DELTA, MEDIA, BETA, MU, THETA_A, THETA_B, ALPHA_A, ALPHA_B = range(len(RATES))


class People(NamedTuple):
    aware: Masks
    infected: Masks
    recovered: Masks
    ignoring: Masks
    random: NDArray[np.uint32]  # [word of the generator's state, lane]


@njit(inline="always")
def _chance_from_any(layer: Graph, person: int, sources: Masks, rate: Vector) -> Vector:
    """1 − (1 − rate)^(neighbours among `sources`), summed so that a tiny rate keeps its precision."""
    chance, miss = like(rate, 0), 1 - rate
    for edge in range(layer.start[person], layer.start[person + 1]):
        chance = where(sources[layer.neighbours[edge]], chance * miss + rate, chance)
    return chance


@njit(inline="always")
def _weighted_share(layer: Graph, person: int, members: Masks, weight: Vector) -> Vector:
    """`weight` × the share of neighbours among `members`."""
    first, last = layer.start[person], layer.start[person + 1]
    count = like(weight, 0)
    for edge in range(first, last):
        count = where(members[layer.neighbours[edge]], count + 1, count)
    return weight * minimum(count * (1 / max(float(last - first), 1.0)), 1)


@njit(cache=True, nogil=True, error_model="numpy")
def _step(layout: Layout, people: People, next_aware: Masks, next_infected: Masks) -> None:
    """One synchronous step: Chen's Eqs. 1 and 2, Nie's k^-α and Feng's Ω.

    Each person takes exactly two draws, whatever happens. That keeps a lane independent of the others.
    """
    info, contact, rates = layout.info, layout.contact, layout.rates
    aware, infected, recovered, ignoring, words = people
    random = load(words, 0), load(words, 1), load(words, 2), load(words, 3)
    media = load(rates, MEDIA)
    forget = load(rates, DELTA) * (1 - media)
    for person in range(np.uint64(len(aware))):
        # 1. Hear or forget.
        hear = like(media, 0)
        if ~(aware[person] | ignoring[person]):
            rate = load(rates, LAMBDA)
            if layout.confirms_news:
                rate = rate * (1 + _weighted_share(info, person, infected, load(rates, THETA_A)))
                rate = rate * (1 + _weighted_share(contact, person, infected, load(rates, THETA_B)))
                rate = minimum(rate, 1)
            hear = _chance_from_any(info, person, aware, rate) * (1 - media) + media
        random, changes = draw(random, where(aware[person], forget, hear))
        knows = (aware[person] ^ changes) & ~ignoring[person]

        # 2. Catch the disease, or 3. recover.
        catch = like(media, 0)
        if ~(infected[person] | recovered[person]):
            careful = load(layout.caution, layout.degree_class[person])
            if layout.confirms_caution:
                careful = careful * (1 - _weighted_share(info, person, aware, load(rates, ALPHA_A)))
                careful = careful * (1 - _weighted_share(contact, person, aware, load(rates, ALPHA_B)))
            beta = load(rates, BETA)
            catch = _chance_from_any(contact, person, infected, where(knows, careful * beta, beta))
        random, changes = draw(random, where(infected[person], load(rates, MU), catch))
        ill = (infected[person] ^ changes) & ~recovered[person]
        if layout.immunity:
            recovered[person] |= infected[person] & changes

        # 4. The infected know.
        next_infected[person] = ill
        next_aware[person] = (knows | ill) & ~ignoring[person]
    store(words, 0, random[0])
    store(words, 1, random[1])
    store(words, 2, random[2])
    store(words, 3, random[3])


@njit(cache=True, nogil=True)
def count(masks: Masks, totals: NDArray[np.uint32], row: int) -> None:
    """Writes into `totals[row]` how many people hold each lane's bit."""
    total = like(load(totals, row), 0)
    for mask in masks:
        total = where(mask, total + 1, total)
    store(totals, row, total)


@njit(cache=True, nogil=True)
def advance(layout: Layout, people: People, totals: NDArray[np.uint32]) -> None:
    """Takes `len(totals)` steps, and counts the aware, infected and recovered after each."""
    next_aware, next_infected = np.empty_like(people.aware), np.empty_like(people.infected)
    for step in range(len(totals)):
        _step(layout, people, next_aware, next_infected)
        for person in range(len(next_aware)):
            people.aware[person], people.infected[person] = next_aware[person], next_infected[person]
        count(people.aware, totals[step], 0)
        count(people.infected, totals[step], 1)
        if layout.immunity:
            count(people.recovered, totals[step], 2)

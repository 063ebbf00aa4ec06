"""Nie's heterogeneous mean field: everybody with the same pair of degrees (k1, k2) is alike."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.base.memo import memo
from sim.engines.awareness import effective_degree
from sim.engines.awareness.batch import shares
from sim.engines.awareness.layout import caution
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import Histories
from sim.networks.multiplex import Blueprint, build


def _codes(plan: Blueprint) -> NDArray[np.int64]:
    layers = build(plan)
    return layers.info.degrees * plan.n + layers.contact.degrees


@memo
def _classes(plan: Blueprint) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """k1, k2 and P(k1, k2), as they were really built."""
    codes, counts = np.unique(_codes(plan), return_counts=True)
    return codes // plan.n, codes % plan.n, counts / plan.n


@njit(cache=CAN_CACHE, nogil=True)
def _slope(state: NDArray, terms: NDArray, delta: float, mu: float, slope: NDArray) -> float:
    """Nie's Eqs. 2b and 2c for `state` = (ρ^AS, ρ^AI). Returns the fastest rate, which limits the step."""
    theta_aware = theta_infected = fastest = 0.0
    for c in range(state.shape[1]):
        theta_aware += terms[c, 0] * (state[0, c] + state[1, c])
        theta_infected += terms[c, 1] * state[1, c]
    for c in range(state.shape[1]):
        hear = terms[c, 2] * theta_aware
        catch, catch_aware = terms[c, 3] * theta_infected, terms[c, 4] * theta_infected
        aware, infected = state[0, c], state[1, c]
        unaware = 1 - aware - infected
        slope[0, c] = hear * unaware + mu * infected - (catch_aware + delta) * aware
        slope[1, c] = catch * unaware + catch_aware * aware - mu * infected
        fastest = max(fastest, hear + catch + catch_aware)
    return fastest + delta + mu


@njit(cache=CAN_CACHE, nogil=True)
def _integrate(state: NDArray, terms: NDArray, weights: NDArray, delta: float, mu: float, means: NDArray) -> None:
    """Runge–Kutta 4, in steps short enough for the fastest class, until nothing moves.

    SciPy's solvers would spend most of a heatmap's time calling back into Python.
    """
    slopes = np.empty((4, *state.shape))
    growth = (terms[:, 0] * terms[:, 2]).sum() + (terms[:, 1] * terms[:, 3]).sum()
    settled = False
    for step in range(means.shape[1]):
        means[0, step], means[1, step] = (state[0] * weights).sum(), (state[1] * weights).sum()
        left = 1.0
        while left > 0 and not settled:
            dt = min(left, 1 / (_slope(state, terms, delta, mu, slopes[0]) + growth + 1e-9))
            _slope(state + dt / 2 * slopes[0], terms, delta, mu, slopes[1])
            _slope(state + dt / 2 * slopes[1], terms, delta, mu, slopes[2])
            _slope(state + dt * slopes[2], terms, delta, mu, slopes[3])
            state += dt / 6 * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3])
            left -= dt
            settled = (np.abs(slopes[0]) <= 1e-9 * state).all()


def solve(setup: AwarenessSetup) -> Histories:
    k1, k2, weights = _classes(setup.network)
    link_shares = [k * weights / ((k * weights).sum() or 1) for k in (k1, k2)]
    catching = setup.beta * k2
    terms = np.column_stack([*link_shares, setup.lambda_ * k1, catching, catching * caution(setup, k2)])
    state, means = np.zeros((2, len(weights))), np.empty((2, setup.steps + 1))
    own_class = np.unique(_codes(setup.network), return_inverse=True)[1]
    state[1] = np.bincount(own_class, setup.case_chances()) / np.bincount(own_class)
    _integrate(state, terms, weights, setup.delta, setup.mu, means)
    aware_only, infected = means[:, None]
    degree_class = np.unique(k2, return_inverse=True)[1]
    by_degree = np.bincount(degree_class, weights * state[1]) / np.bincount(degree_class, weights)
    series = shares(aware_only + infected, infected, np.zeros_like(infected), [setup])
    return Histories(series, {"by_degree": by_degree[None]})


def threshold_at(setup: AwarenessSetup, theta: float) -> float | None:
    """Nie's Eq. 4, given the chance θ that a link of the information layer leads to an aware person."""
    k1, k2, weights = _classes(setup.network)
    hearing = setup.lambda_ * k1 * theta
    aware = np.divide(hearing, hearing + setup.delta, out=np.zeros(len(k1)), where=hearing > 0)
    spreading = (weights * k2**2 * (1 - (1 - caution(setup, k2)) * aware)).sum()
    return float(setup.mu * (weights * k2).sum() / spreading) if spreading > 0 else None


def _census(setup: AwarenessSetup) -> effective_degree.Census:
    return tuple(np.bincount(build(setup.network).info.degrees).tolist())


def epidemic_threshold(setup: AwarenessSetup) -> float | None:
    theta = effective_degree.aware_link_share(_census(setup), setup.lambda_, setup.delta)
    return threshold_at(setup, theta)


def news_threshold(setup: AwarenessSetup) -> float | None:
    ratio = effective_degree.critical_ratio(_census(setup))
    return None if ratio is None else ratio * setup.delta

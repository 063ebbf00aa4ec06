"""Awareness with no disease, by the effective-degree equations for SIS.

Source: Lindquist, Ma, van den Driessche and Willeboordse (2011), as Nie et al. use it. A person is classed by
their state, degree k and number i of aware neighbours. An unaware neighbour becomes aware at a rate G next to an
unaware person and H next to an aware one. Given G and H each degree is a linear chain, so the steady state is a
banded solve inside two searches for a root. Time is in units of 1/δ.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded
from scipy.optimize import brentq

from sim.base.memo import memo

# A trace of awareness: small enough to count as none, and far above the solver's leak.
TRACE = 1e-5
LEAK = 1e-13
# Where hearing is this much faster than forgetting, θ is 1 to six digits.
SATURATED = 1e6
# The number of people with each degree, from 0 up.
Census = tuple[int, ...]


class _Chains:
    """Every class (k, i), in one row. A class's unaware and aware share stand next to each other."""

    def __init__(self, census: Census, rate: float) -> None:
        degrees = np.flatnonzero(census)
        self.rate = rate
        self.degree = np.repeat(degrees, degrees + 1)
        self.aware_near = np.concatenate([np.arange(degree + 1) for degree in degrees])
        self.unaware_near = self.degree - self.aware_near
        self.start = np.zeros(2 * len(self.degree))
        self.people = np.array(census)[self.degree]
        self.start[::2] = self.aware_near == 0

    def steady(self, g: float, h: float) -> tuple[NDArray, NDArray]:
        flows = np.zeros((5, len(self.start)))
        flows[0] = np.repeat(self.aware_near, 2)  # a neighbour forgets
        flows[1, 1::2] = 1  # the person forgets
        flows[3, ::2] = self.rate * self.aware_near  # the person hears
        flows[4, ::2], flows[4, 1::2] = g * self.unaware_near, h * self.unaware_near  # a neighbour hears
        # A tiny leak back to the start makes the system regular. Each degree's total is then set right.
        flows[2] = -flows.sum(axis=0) - LEAK * flows.max()
        unaware, aware = solve_banded((2, 2), -flows, self.start, check_finite=False).reshape(-1, 2).T
        scale = self.people / np.bincount(self.degree, unaware + aware)[self.degree]
        return unaware * scale, aware * scale

    def consistent(self, g: float) -> tuple[NDArray, NDArray]:
        """The steady state at this G, with the H that it implies itself."""

        def mismatch(h: float) -> float:
            unaware, _ = self.steady(g, h)
            return self.rate * (self.aware_near**2 @ unaware) / (self.aware_near @ unaware) - h

        return self.steady(g, brentq(mismatch, self.rate / 2, self.rate * (self.degree[-1] + 1), rtol=1e-8))

    def growth(self, g: float) -> float:
        """Positive if the state at this G implies a larger one."""
        unaware, _ = self.consistent(g)
        implied = self.rate * (self.aware_near * self.unaware_near @ unaware) / (self.unaware_near @ unaware)
        return implied / g - 1


@memo
def aware_link_share(census: Census, rate: float, forget: float) -> float:
    """θ: the chance that a link leads to an aware person."""
    if rate <= forget / len(census) or len(census) < 2:
        return 0.0
    if rate >= SATURATED * forget:
        return 1.0
    chains = _Chains(census, rate / forget)
    if chains.growth(TRACE) <= 0:
        return 0.0
    unaware, aware = chains.consistent(brentq(chains.growth, TRACE, chains.rate * len(census), rtol=1e-8))
    return float(chains.degree @ aware / (chains.degree @ (aware + unaware)))


@memo
def critical_ratio(census: Census) -> float | None:
    """The λ/δ above which θ > 0, or None if the news never lasts."""

    def growth(ratio: float) -> float:
        return _Chains(census, ratio).growth(TRACE)

    if len(census) < 3 or growth(100) <= 0:
        return None
    return brentq(growth, 0.5 / len(census), 100, rtol=1e-6)

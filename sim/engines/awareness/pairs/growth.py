"""R₀ against β by the pair theory, and the β at which it is 1."""

import numpy as np
from numpy.typing import NDArray

from sim.base.work import report_steps
from sim.engines.awareness.layout import caution, listeners
from sim.engines.awareness.pairs.edges import Edges
from sim.engines.awareness.pairs.generations import Surroundings, Trace, generation
from sim.engines.awareness.rules import belief, copied_care
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.awareness.spectral import stationary_awareness
from sim.engines.growth import Growth

# R₀ has converged once it changes by less than this share a generation, twice running.
TOLERANCE = 2e-4
MOST_GENERATIONS, MOST_GUESSES = 80, 10
# R₀ is solved at values of β this factor apart, and interpolated between them.
SPACING = 2.5
LEAST_MU = 1e-7


def _surroundings(setup: AwarenessSetup, edges: Edges) -> Surroundings:
    """The news has settled as it would with no disease. An ill contact is aware, and confirms it."""
    aware, listens, info, contact = stationary_awareness(setup), listeners(setup), edges.info, edges.contact
    person, ill, friend = contact.origins(), contact.neighbours, edges.is_friend
    per_friend, per_contact = (1 / np.maximum(layer.degrees, 1) for layer in (info, contact))

    def unheard(ill_friends: NDArray[np.float64], among: NDArray[np.bool_]) -> NDArray[np.float64]:
        rate = np.minimum(setup.lambda_ * belief(setup.theta_a, ill_friends, setup.theta_b, per_contact), 1 - 1e-9)
        own = info.origins()
        silence = np.exp(np.bincount(own, np.log1p(-rate[own] * aware[info.neighbours]), setup.n))[person]
        return np.where(among, silence * (1 - rate[person] * listens[ill]) / (1 - rate[person] * aware[ill]), silence)

    silence = np.where(friend, unheard(per_friend, friend), unheard(0 * per_friend, friend))
    gain = listens[ill] - aware[ill]
    aware_friends = info.neighbour_mean(aware)[person] + friend * gain * per_friend[person]
    aware_contacts = contact.neighbour_mean(aware)[person] + gain * per_contact[person]
    care = copied_care(setup.alpha_a, aware_friends, setup.alpha_b, aware_contacts).clip(0)
    return Surroundings(
        aware[person],
        hears=listens[person] * (1 - (1 - setup.media) * silence),
        stays=listens[person] * (1 - setup.delta * (1 - setup.media) * ~setup.among(setup.messengers)[person]),
        exposed=setup.exposed[person],
        care=caution(setup, contact.degrees)[person] * care,
        mu=max(setup.mu, LEAST_MU),
        immunity=setup.immunity,
    )


class _Solver:
    """Each solution starts from the one before."""

    def __init__(self, setup: AwarenessSetup, edges: Edges) -> None:
        count = len(edges.reverse)
        self._edges, self._around = edges, _surroundings(setup, edges)
        self._trace = Trace(np.full(count, 1 / max(count, 1)), np.tile([1.0, 0, 1], (count, 1)))
        self._known: dict[float, float] = {}

    def solve(self, beta: float) -> float:
        history = [np.inf] * 2
        for _ in range(MOST_GENERATIONS):
            report_steps(0)
            r0, self._trace = generation(self._edges, self._around, self._trace, beta)
            history.append(r0)
            if np.ptp(history[-3:]) <= 2 * TOLERANCE * r0:
                break
        self._known[beta] = r0
        return r0

    @property
    def growth(self) -> Growth:
        return Growth(*map(tuple, zip(*sorted(self._known.items()), strict=True)))


def solve(setup: AwarenessSetup, edges: Edges, whole: bool) -> Growth:
    """Unless `whole`, R₀ is good only near the threshold. The setup's own β plays no part."""
    solver = _Solver(setup, edges)
    degrees = edges.contact.degrees
    beta = min(max(setup.mu, LEAST_MU) * (degrees.sum() + 1) / (degrees @ degrees + 1) * 2, 0.5)
    for _ in range(MOST_GUESSES):
        r0 = solver.solve(beta)
        if abs(r0 - 1) < 5 * TOLERANCE or (beta == 1 and r0 < 1):
            break
        beta = solver.growth.beta_c or 1.0
    if whole:
        for power in range(1, int(np.log(1 / beta) / np.log(SPACING)) + 2 if beta < 1 else 0):
            solver.solve(min(beta * SPACING**power, 1.0))
        for power in 1, 3:
            solver.solve(beta / SPACING**power)
    return solver.growth

"""R₀ against β by the pair theory, and the β at which it is 1.

R₀ is the factor by which an outbreak's early generations grow. On a network with many loops that factor soon settles,
to an eigenvalue: the *lasting* growth. On a tree, or among few people, the generations run out of people first, and
the lasting growth can be 0 however large the outbreak is. There R₀ is their mean growth before that happens.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice, tee

import numpy as np
from numpy.typing import NDArray

from sim.base.work import report_steps
from sim.engines.awareness.layout import caution, listeners
from sim.engines.awareness.pairs.edges import Edges
from sim.engines.awareness.pairs.generations import Surroundings, Trace, generation
from sim.engines.awareness.rules import belief, copied_care, forgetting, unheard
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.awareness.spectral import stationary_awareness
from sim.engines.growth import Growth

# R₀ has converged once it changes by less than this share a generation, twice running.
TOLERANCE, ROUGH_TOLERANCE = 2e-4, 2e-3
MOST_GENERATIONS, MOST_GUESSES = 80, 10
# R₀ is solved at values of β this factor apart, and interpolated between them.
SPACING = 2.5
LEAST_MU = 1e-7
# A network has run out of people if its early generations, of which this many count, outgrow the later ones so far.
MOST_EARLY, RUNS_OUT = 12, 1.25


def _surroundings(setup: AwarenessSetup, edges: Edges) -> Surroundings:
    """The news has settled as it would with no disease. An ill contact is aware, and confirms it."""
    aware, listens, info, contact = stationary_awareness(setup), listeners(setup), edges.info, edges.contact
    person, ill, friend = contact.origins(), contact.neighbours, edges.is_friend
    per_friend, per_contact = (1 / np.maximum(layer.degrees, 1) for layer in (info, contact))

    def untold(ill_friends: NDArray[np.float64], among: NDArray[np.bool_]) -> NDArray[np.float64]:
        rate = np.minimum(setup.lambda_ * belief(setup.theta_a, ill_friends, setup.theta_b, per_contact), 1 - 1e-9)
        own = info.origins()
        silence = np.exp(np.bincount(own, np.log1p(-rate[own] * aware[info.neighbours]), setup.n))[person]
        return np.where(among, silence * (1 - rate[person] * listens[ill]) / (1 - rate[person] * aware[ill]), silence)

    silence = untold(0 * per_friend, friend)
    if setup.theta_a:
        silence = np.where(friend, untold(per_friend, friend), silence)
    gain = listens[ill] - aware[ill]
    aware_friends = info.neighbour_mean(aware)[person] + friend * gain * per_friend[person]
    aware_contacts = contact.neighbour_mean(aware)[person] + gain * per_contact[person]
    care = copied_care(setup.alpha_a, aware_friends, setup.alpha_b, aware_contacts).clip(0)
    return Surroundings(
        aware[person],
        hears=listens[person] * (1 - unheard(setup.media, silence)),
        stays=listens[person] * (1 - forgetting(setup.delta, setup.media) * ~setup.among(setup.messengers)[person]),
        exposed=setup.exposed[person],
        care=caution(setup, contact.degrees)[person] * care,
        mu=max(setup.mu, LEAST_MU),
        immunity=setup.immunity or not setup.mu,
    )


def _mean_growth(generations: Iterator[float], first: int, last: int) -> float:
    sizes = list(islice(generations, last + 1))
    return (sizes[last] / sizes[first]) ** (1 / (last - first)) if sizes[first] else 0.0


class _Solver:
    """R₀ at one β after another. Each solution starts from the one before."""

    def __init__(self, setup: AwarenessSetup, edges: Edges) -> None:
        count, self._n = len(edges.reverse), int(setup.exposed.sum())
        self._generation = partial(generation, edges, _surroundings(setup, edges))
        unseen = np.tile([[1.0], [0], [1]], count)
        self._first_case = Trace(setup.exposed / max(self._n, 1), np.zeros(count), unseen)
        self._trace = even = Trace(edges.contact.degrees / max(count, 1), np.full(count, 1 / max(count, 1)), unseen)
        self._known: dict[float, float] = {}
        # R₀ is the largest of these.
        self._measures: list[Callable[[float], float]] = [self._lasting]
        if setup.immunity or not setup.mu:
            sizes, kept = tee(self._sizes(1.0))
            first, last = self._early_span(sizes, count / setup.n)
            early, most = partial(self._early, first=first, last=last), _mean_growth(kept, first, last)
            # Most networks are nowhere near either case below, and a rough value shows that.
            if not (lasting := self._lasting(1.0, ROUGH_TOLERANCE)) > 1.15 * max(1, most / RUNS_OUT):
                lasting = self._lasting(1.0)
            self._trace = even
            # A lone loop keeps up a lasting growth of 1, however few outbreaks ever find it.
            if lasting < 1 + 5 * TOLERANCE:
                self._measures = [early]
            elif most > RUNS_OUT * lasting:
                self._measures.append(early)

    def _sizes(self, beta: float) -> Iterator[float]:
        """The cases in generations 0, 1, 2 and so on, from one random first case."""
        size, trace = 1.0, self._first_case
        while True:
            yield size
            growth, trace = self._generation(trace, beta, 1.0, 0.0)
            size *= growth

    def _early_span(self, at_full_risk: Iterator[float], mean_degree: float) -> tuple[int, int]:
        """The first and the last of the early generations."""
        sizes = islice(at_full_risk, 1, MOST_EARLY + 1)
        # The first case is no typical one. It counts only where it alone makes a dent in the people.
        if not 0 < (first := next(sizes)) < self._n**0.5:
            return 0, 1
        # How many people lie that many contacts away: the generations as if every contact passed the disease on.
        reached = [mean_degree]
        for distance, size in enumerate(sizes, start=2):
            people = size * (mean_degree / first) ** distance
            if distance > 2 and (people <= reached[-1] or sum(reached) >= self._n / 4):
                break
            reached.append(people)
        return 1, len(reached)

    def _early(self, beta: float, first: int, last: int) -> float:
        return _mean_growth(self._sizes(beta), first, last)

    def _lasting(self, beta: float, tolerance: float = TOLERANCE) -> float:
        history, r0 = [np.inf] * 2, 1.0
        for _ in range(MOST_GENERATIONS):
            report_steps(0)
            # Keeping a part of the old generation stops a lattice's two colours from taking turns.
            r0, self._trace = self._generation(self._trace, beta, r0, 0.2)
            history.append(r0)
            if np.ptp(history[-3:]) <= 2 * tolerance * r0:
                break
        return r0

    def solve(self, beta: float) -> float:
        r0 = self._known[beta] = max(measure(beta) for measure in self._measures)
        return r0

    def branch_out(self, betas: Iterable[float]) -> None:
        """Solves these in turn, and then starts the next solution from where this began."""
        start = self._trace
        for beta in betas:
            self.solve(beta)
        self._trace = start

    @property
    def growth(self) -> Growth:
        return Growth(*map(tuple, zip(*sorted(self._known.items()), strict=True)))


def solve(setup: AwarenessSetup, edges: Edges, whole: bool) -> Growth:
    """Unless `whole`, R₀ is good only near the threshold. The setup's own β plays no part."""
    solver = _Solver(setup, edges)
    if not setup.mu:
        # An endless illness reaches in the end whoever it can, however small β is.
        return Growth((0.0, 1.0), (solver.solve(LEAST_MU**0.25), solver.solve(1.0)))
    degrees = edges.contact.degrees
    beta = min(max(setup.mu, LEAST_MU) * (degrees.sum() + 1) / (degrees @ degrees + 1) * 2, 0.5)
    for _ in range(MOST_GUESSES):
        r0 = solver.solve(beta)
        if abs(r0 - 1) < 5 * TOLERANCE or (beta == 1 and r0 < 1):
            break
        beta = solver.growth.beta_c or 1.0
    if whole:
        powers = range(1, int(np.log(1 / beta) / np.log(SPACING)) + 2 if beta < 1 else 0)
        solver.branch_out(min(beta * SPACING**power, 1.0) for power in powers)
        solver.branch_out(beta / SPACING**power for power in (1, 3))
    return solver.growth

"""The pair theory's outbreak."""

import numpy as np

from sim.base.streams import first_case_count
from sim.base.work import report_steps
from sim.engines.awareness.batch import shares
from sim.engines.awareness.lanes import aligned
from sim.engines.awareness.layout import caution, listeners
from sim.engines.awareness.mmca import LAST_PATIENTS
from sim.engines.awareness.pairs.edges import Edges
from sim.engines.awareness.pairs.step import FLOOR, Pairs, step
from sim.engines.awareness.pairs.tables import ILL, RECOVERED
from sim.engines.awareness.probes import by_degree
from sim.engines.awareness.rules import RATES
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import Histories, hold_last

SETTLED = 1e-6


def start(setup: AwarenessSetup, edges: Edges, first: float) -> Pairs:
    n, degrees, mu = setup.n, edges.contact.degrees, setup.mu
    person = np.array([1 - first, 0, first, 0]) + FLOOR
    tables, (people, inverse) = aligned((degrees.sum(), 16), np.float32), aligned((2, n, 4), np.float32)
    tables[:], people[:], inverse[:] = np.outer(person, person).ravel() + FLOOR**2, person, 1 / person
    listens, forgets = listeners(setup).astype(np.float32), setup.delta * (1 - setup.media)
    if_ill = [
        [0, 0, 1 - mu, mu] if setup.immunity else [mu * gone, mu * (1 - gone), 1 - mu, 0] for gone in (1, forgets)
    ]
    return Pairs(
        tables,
        people,
        inverse,
        listens,
        caution(setup, degrees).astype(np.float32),
        aware=listens * np.float32(first),
        immune_aware=listens.copy(),
        recovery=np.array([*if_ill, [0, 0, 0, 1]], np.float32),
        pending=aligned((3 * edges.contact.edge_count, 8), np.float32),
        parts=aligned((8 * degrees.max(), 8), np.float32),
        margins=aligned((n, 4), np.float32),
        hearing=np.zeros(n, np.float32),
    )


def advance(setup: AwarenessSetup, edges: Edges, pairs: Pairs) -> tuple[float, float, float]:
    rates = np.array([getattr(setup, key) for key in RATES], float)
    return step(pairs, edges, rates, setup.confirms_news or setup.confirms_caution)


def solve(setup: AwarenessSetup, edges: Edges) -> Histories:
    """Like MMCA, it starts everybody with the same chance of being a first case."""
    cases = first_case_count(setup.n, setup.infected)
    pairs = start(setup, edges, cases / setup.n)
    totals = [(float(pairs.listens.mean(dtype=float)) * cases, float(cases), 0.0)]
    for _ in range(setup.steps):
        report_steps(0)
        totals.append(advance(setup, edges, pairs))
        before, now = totals[-2:]
        over = now[1] < LAST_PATIENTS and now[1] <= before[1]
        settled = all(abs(new - old) <= SETTLED * max(new, SETTLED) for new, old in zip(now, before, strict=True))
        if over if setup.immunity else settled:
            break
    aware, infected, recovered = hold_last(np.transpose(totals), setup.steps + 1)[:, None] / setup.n
    degree_class = np.unique(edges.contact.degrees, return_inverse=True)[1]
    struck = pairs.people[:, [RECOVERED if setup.immunity else ILL]]
    probes = {"by_degree": np.divide(*by_degree(degree_class, struck))}
    return Histories(shares(aware, infected, recovered * setup.immunity, setup.immunity), probes)

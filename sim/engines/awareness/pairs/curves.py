"""The pair theory's outbreak."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sim.base.work import report_steps
from sim.engines.awareness.batch import shares
from sim.engines.awareness.lanes import aligned
from sim.engines.awareness.layout import caution, listeners
from sim.engines.awareness.mmca import LAST_PATIENTS
from sim.engines.awareness.pairs.edges import Edges
from sim.engines.awareness.pairs.step import FLOOR, Pairs, step
from sim.engines.awareness.pairs.tables import ILL, RECOVERED
from sim.engines.awareness.probes import by_degree
from sim.engines.awareness.rules import RATES, forgetting
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import Histories, hold_last

SETTLED = 1e-6


def _recovery(setup: AwarenessSetup) -> NDArray[np.float32]:
    mu, forgets = setup.mu, forgetting(setup.delta, setup.media)
    if_ill = [
        [0, 0, 1 - mu, mu] if setup.immunity else [mu * gone, mu * (1 - gone), 1 - mu, 0] for gone in (1, forgets, 0)
    ]
    return np.array([*if_ill, [0, 0, 0, 1]], np.float32)


def start(setup: AwarenessSetup, edges: Edges, first: float | NDArray[np.float64]) -> Pairs:
    """`first` is each person's chance of being ill. The immune begin as recovered."""
    n, degrees = setup.n, edges.contact.degrees
    is_messenger, immune = setup.among(setup.messengers), ~setup.exposed
    well = (1 - first) * ~immune
    own = np.column_stack([well * ~is_messenger, well * is_messenger, first * ~immune, immune]) + FLOOR
    tables, (people, inverse) = aligned((degrees.sum(), 16), np.float32), aligned((2, n, 4), np.float32)
    tables[:] = (own[edges.contact.origins(), :, None] * own[edges.contact.neighbours, None]).reshape(-1, 16) + FLOOR**2
    people[:], inverse[:] = own, 1 / own
    listens = listeners(setup).astype(np.float32)
    return Pairs(
        tables,
        people,
        inverse,
        listens,
        caution(setup, degrees).astype(np.float32),
        aware=np.maximum(listens * first, is_messenger).astype(np.float32),
        immune_aware=listens * (is_messenger | ~immune),
        forgetful=(~is_messenger).astype(np.float32),
        recovery=_recovery(setup),
        pending=aligned((3 * edges.contact.edge_count, 8), np.float32),
        parts=aligned((8 * degrees.max(), 8), np.float32),
        margins=aligned((n, 4), np.float32),
        hearing=np.zeros(n, np.float32),
    )


def advance(setup: AwarenessSetup, edges: Edges, pairs: Pairs) -> tuple[float, float, float]:
    rates = np.array([getattr(setup, key) for key in RATES], float)
    return step(pairs, edges, rates, setup.confirms_news or setup.confirms_caution)


def solve(setup: AwarenessSetup, edges: Edges) -> Histories:
    pairs = start(setup, edges, setup.case_chances())
    totals = [(float(pairs.aware.sum(dtype=float)), float(setup.case_count), float(setup.vaccinated_count))]
    current, ill = setup, []
    for time in range(setup.steps):
        report_steps(0)
        if setup.alarm:
            ill.append(totals[-1][1] / setup.n)
            current = replace(setup, media=setup.media_at(time, ill))
            pairs.recovery[:] = _recovery(current)
        totals.append(advance(current, edges, pairs))
        before, now = totals[-2:]
        over = now[1] < LAST_PATIENTS and now[1] <= before[1]
        settled = all(abs(new - old) <= SETTLED * max(new, SETTLED) for new, old in zip(now, before, strict=True))
        if over if setup.immunity else settled and not setup.alarm_lags:
            break
    aware, infected, recovered = hold_last(np.transpose(totals), setup.steps + 1)[:, None] / setup.n
    degree_class = np.unique(edges.contact.degrees, return_inverse=True)[1]
    struck = pairs.people[:, [RECOVERED if setup.immunity else ILL]] * setup.exposed[:, None]
    probes = {"by_degree": np.divide(*by_degree(degree_class, struck))}
    return Histories(shares(aware, infected, recovered, [setup]), probes)

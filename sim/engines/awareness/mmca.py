"""The microscopic Markov chain approach: the kernel's rules, with probabilities in place of states.

These are Chen's Eqs. 3–8 for SIS, and Feng's Eqs. 1–2 for SIR, where an Ω person has P^A = 0.
The same source runs one setup in plain numbers, or eight in lanes.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.base.work import report_steps
from sim.engines.awareness.batch import PERSON_STEPS_PER_CALL, shares
from sim.engines.awareness.lanes import Vector, aligned, like, minimum, rows_of
from sim.engines.awareness.layout import Layout, lay_out, listeners
from sim.engines.awareness.probes import by_degree
from sim.engines.awareness.rules import (
    ALPHA_A,
    ALPHA_B,
    BETA,
    DELTA,
    LAMBDA,
    MEDIA,
    MU,
    THETA_A,
    THETA_B,
    belief,
    copied_care,
    forgetting,
)
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import Histories, hold_last
from sim.networks.graph import Graph

# One AVX2 register. With more, the chances of 10,000 people no longer fit the processor's cache.
WIDTH = 8
load, store = rows_of(WIDTH)
# Keeps a dying probability away from the subnormal numbers, on which processors crawl.
FLOOR = 1e-18
SETTLED = 1e-7
# An SIR outbreak is over once fewer people than this are expected to be ill, and the number falls.
LAST_PATIENTS = 0.1


@njit(inline="always")
def _mean(layer: Graph, person: int, chances: NDArray) -> Vector:
    first, last = layer.start[person], layer.start[person + 1]
    total = like(load(chances, person), 0)
    for edge in range(first, last):
        total = total + load(chances, layer.neighbours[edge])
    return total * (1 / max(float(last - first), 1.0))


@njit(cache=CAN_CACHE, nogil=True, error_model="numpy", fastmath={"contract"})
def _step(layout: Layout, listens: NDArray, roles: NDArray, old: NDArray, new: NDArray, own: NDArray) -> None:
    """`old` and `new` hold P^A and P^I; `own` holds P^US, P^AS, P^UR and P^AR, which no neighbour reads.

    `roles` has 1 for messengers, and for those who can fall ill. It is empty where nobody is chosen for either.
    """
    info, contact, rates = layout.info, layout.contact, layout.rates
    aware, infected, next_aware, next_infected = old[0], old[1], new[0], new[1]
    p_us, p_as, p_ur, p_ar = own[0], own[1], own[2], own[3]
    media, beta, mu = load(rates, MEDIA), load(rates, BETA), load(rates, MU)
    remember, is_told = 1 - forgetting(load(rates, DELTA), media), rates.reshape(len(rates), -1)[LAMBDA].any()
    for person in range(np.uint64(len(aware))):
        rate, careful = load(rates, LAMBDA), load(layout.caution, layout.degree_class[person]) * beta
        if layout.confirms_news:
            friends, contacts = _mean(info, person, infected), _mean(contact, person, infected)
            rate = minimum(rate * belief(load(rates, THETA_A), friends, load(rates, THETA_B), contacts), 1)
        if layout.confirms_caution:
            friends, contacts = _mean(info, person, aware), _mean(contact, person, aware)
            careful = careful * copied_care(load(rates, ALPHA_A), friends, load(rates, ALPHA_B), contacts)

        # 1 − `rules.unheard`, and then 1 − q^A and 1 − q^U. Adding source by source keeps a tiny chance precise.
        hear = media
        if is_told:
            for edge in range(info.start[person], info.start[person + 1]):
                told = rate * load(aware, info.neighbours[edge])
                hear = hear * (1 - told) + told
        catch_aware = catch_unaware = like(beta, 0)
        for edge in range(contact.start[person], contact.start[person + 1]):
            ill = load(infected, contact.neighbours[edge])
            catch_aware = catch_aware * (1 - careful * ill) + careful * ill
            catch_unaware = catch_unaware * (1 - beta * ill) + beta * ill

        listening = load(listens, person)
        hear, stay = hear * listening, remember * listening
        if len(roles):
            stay = minimum(stay + load(roles[0], person), 1)
            catch_aware, catch_unaware = catch_aware * load(roles[1], person), catch_unaware * load(roles[1], person)
        knowing = load(p_us, person) * hear + load(p_as, person) * stay
        unknowing = load(p_us, person) * (1 - hear) + load(p_as, person) * (1 - stay)
        recovering = load(infected, person) * mu
        ill = load(infected, person) - recovering + knowing * catch_aware + unknowing * catch_unaware + FLOOR
        knowing, unknowing = knowing * (1 - catch_aware), unknowing * (1 - catch_unaware)
        immune_knowing, immune_unknowing = recovering * stay, recovering * (1 - stay)
        if layout.immunity:
            immune_knowing = immune_knowing + load(p_ur, person) * hear + load(p_ar, person) * stay
            immune_unknowing = immune_unknowing + load(p_ur, person) * (1 - hear)
            store(p_ur, person, immune_unknowing + load(p_ar, person) * (1 - stay))
            store(p_ar, person, immune_knowing)
            store(p_as, person, knowing + FLOOR)
            store(p_us, person, unknowing + FLOOR)
        else:
            store(p_as, person, knowing + immune_knowing + FLOOR)
            store(p_us, person, unknowing + immune_unknowing + FLOOR)
        store(next_infected, person, ill)
        store(next_aware, person, knowing + immune_knowing + ill * listening)


@njit(cache=CAN_CACHE, nogil=True, fastmath={"reassoc"})
def _total(chances: NDArray, totals: NDArray, row: int) -> None:
    """Adds in blocks, since a long single-precision sum would drift."""
    total = like(load(chances, 0), 0)
    for first in range(0, len(chances), 128):
        block = like(total, 0)
        for person in range(first, min(first + 128, len(chances))):
            block = block + load(chances, person)
        total = total + block
    store(totals, row, total)


@njit(cache=CAN_CACHE, nogil=True)
def _note(
    chances: NDArray, own: NDArray, immunity: bool, totals: NDArray, step: int, last: NDArray, lags: NDArray
) -> bool:
    """Adds up this step, and makes it the `last` of the lanes that have come to rest. True once all have."""
    for row in range(4 if immunity else 2):
        _total(chances[row] if row < 2 else own[row], totals[step], row)
    by_lane, steps = totals.reshape(len(totals), 4, -1), len(totals) - 1
    for lane in range(len(last) if step else 0):
        now, before = by_lane[step, :, lane], by_lane[step - 1, :, lane]
        if immunity:
            rests = now[1] < LAST_PATIENTS and now[1] <= before[1]
        else:
            rests = not lags[lane] and (np.abs(now - before) <= totals.dtype.type(SETTLED) * now).all()
        if rests and last[lane] == steps:
            last[lane] = step
    return last.max() < steps


def solve(setups: Sequence[AwarenessSetup]) -> Histories:
    size, n, steps = len(setups), setups[0].n, setups[0].steps
    lanes = [*setups, *[setups[-1]] * (WIDTH - size)] if size > 1 else setups
    dtype, shape = (np.float32, (n, WIDTH)) if size > 1 else (np.float64, (n,))
    layout = lay_out(lanes, dtype)
    if size == 1:
        layout = layout._replace(rates=layout.rates.ravel(), caution=layout.caution.ravel())

    def by_row(of: Callable[[AwarenessSetup], NDArray]) -> NDArray:
        rows = aligned(shape, dtype)
        rows.reshape(n, -1)[layout.row] = np.column_stack([of(setup) for setup in lanes])
        return rows

    listens, messengers = by_row(listeners), by_row(lambda setup: setup.among(setup.messengers))
    chosen = any(setup.messengers or setup.vaccinated_count for setup in setups)
    roles = np.array([messengers, by_row(lambda setup: setup.exposed)]) if chosen else np.empty((0, *shape), dtype)
    old, new, own = (aligned((rows, *shape), dtype) for rows in (2, 2, 4))
    old[1] = by_row(AwarenessSetup.case_chances)
    own[0], own[1] = (1 - old[1]) * (1 - messengers), (1 - old[1]) * messengers
    old[0] = old[1] * listens + own[1]

    totals = np.zeros((steps + 1, 4, *shape[1:]), dtype)
    by_lane = totals.reshape(steps + 1, 4, -1)
    last, lags = np.full(len(lanes), steps), np.array([setup.alarm_lags for setup in lanes])
    media, ill = layout.rates.reshape(len(layout.rates), -1)[MEDIA], np.zeros((len(lanes), steps + 1))
    for step in range(steps + 1):
        if step:
            _step(layout, listens, roles, old, new, own)
            old, new = new, old
        if _note(old, own, layout.immunity, totals, step, last, lags):
            break
        if layout.has_alarm:
            ill[:, step] = by_lane[step, 1] / n
            media[:] = [setup.media_at(step, own_ill) for setup, own_ill in zip(lanes, ill, strict=True)]
        if step % max(1, PERSON_STEPS_PER_CALL // n) == 0:
            report_steps(0)

    extended = [hold_last(by_lane[: last[lane] + 1, :, lane].T, steps + 1) for lane in range(size)]
    aware, infected, *immune = np.stack(extended, axis=1).astype(float) / n
    struck = (own[2] + own[3] if layout.immunity else old[1]).reshape(n, -1)[:, :size]
    probes = {"by_degree": np.divide(*by_degree(layout.degree_class, struck))}
    removed = np.sum(immune, axis=0) + np.array([[setup.vaccinated_count / n] for setup in setups])
    return Histories(shares(aware, infected, removed, setups), probes)

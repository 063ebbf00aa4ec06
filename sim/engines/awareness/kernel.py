"""Monte Carlo for UAU × SIS or SIR, 32 runs at once. Each run is one *lane* of a vector.

`decide` defines a step, for one person in one run: it compares two random fractions with two chances, one for the
news and one for health. Their first 16 binary digits nearly always settle that. So `fast_path` goes first, for all
lanes together, and `decide` is asked only where that is in doubt.
"""

import numpy as np
from numpy.typing import NDArray

from sim.base.streams import scramble
from sim.engines.awareness.alarm import Alarm, broadcast, note_ill
from sim.engines.awareness.fast_path import doubts, step
from sim.engines.awareness.lanes import compiled, first_bit, inlined
from sim.engines.awareness.layout import Layout
from sim.engines.awareness.people import (
    AWARE,
    IGNORING,
    IMMUNE,
    INFECTED,
    Population,
    States,
    count_self_taught,
    move_on,
    pack,
)
from sim.engines.awareness.quantized import BLOCK, FastPath
from sim.engines.awareness.rng import digits, draw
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
    unheard,
)
from sim.networks.graph import Graph


@inlined
def _power(base: float, exponent: int) -> float:
    """By multiplication alone, which unlike `pow` gives the same bits on every system."""
    result, digits = 1.0, exponent | 15
    # At least four rounds, so that the processor can foresee the end.
    while digits:
        result *= base if exponent & 1 else 1.0
        base, exponent, digits = base * base, exponent >> 1, digits >> 1
    return result


@inlined
def _count_in_lane(layer: Graph, person: int, states: States, lane: int) -> tuple[int, int, float]:
    aware = infected = 0
    first, last = layer.start[person], layer.start[person + 1]
    for edge in range(first, last):
        state = int(states[layer.neighbours[edge], lane])
        aware, infected = aware + (state & 1), infected + (state >> 4)
    return aware, infected, 1 / max(float(last - first), 1.0)


@inlined
def decide(layout: Layout, people: Population, person: int, lane: int, news_digits: int, health_digits: int) -> int:
    """The person's next state: Chen's Eqs. 1 and 2, Nie's k^-α and Feng's Ω."""
    rates, state, barred = layout.rates, people.states[person, lane], people.barred[person, lane]
    aware_friends, ill_friends, per_friend = _count_in_lane(layout.info, person, people.states, lane)
    aware_contacts, ill_contacts, per_contact = _count_in_lane(layout.contact, person, people.states, lane)
    # The fractions' further digits are a hash, so that needing them does not move the lane's generator.
    rest = scramble(scramble(np.uint64(people.random[0, lane]) << 32 | people.random[1, lane]) + np.uint64(person))
    news_draw = (news_digits + (rest >> 32) * 2.0**-32) * 2.0**-16
    health_draw = (health_digits + (rest & 0xFFFFFFFF) * 2.0**-32) * 2.0**-16

    # 1. Hear or forget.
    if state & AWARE:
        unchanged = 1 - forgetting(rates[DELTA, lane], rates[MEDIA, lane])
    else:
        factor = belief(
            rates[THETA_A, lane], ill_friends * per_friend, rates[THETA_B, lane], ill_contacts * per_contact
        )
        unchanged = unheard(rates[MEDIA, lane], _power(1 - min(rates[LAMBDA, lane] * factor, 1.0), aware_friends))
    knows = bool(state & AWARE) == (news_draw < unchanged) and not barred & IGNORING
    knows = knows or bool(people.messengers[person] >> lane & 1)

    # 2. Catch the disease, or 3. recover.
    if state & INFECTED:
        ill = health_draw < 1 - rates[MU, lane]
    else:
        risk = rates[BETA, lane]
        if knows:
            risk *= layout.caution[layout.degree_class[person], lane] * copied_care(
                rates[ALPHA_A, lane], aware_friends * per_friend, rates[ALPHA_B, lane], aware_contacts * per_contact
            )
        ill = health_draw >= _power(1 - risk, ill_contacts) and not barred & IMMUNE

    # 4. The infected know.
    return INFECTED * ill + AWARE * (knows or (ill and not barred & IGNORING))


@compiled
def advance(
    layout: Layout, fast: FastPath, people: Population, alarm: Alarm, totals: NDArray[np.uint32], taught: States
) -> None:
    """Takes `len(totals)` steps, and counts the aware, infected and immune after each.

    Unless `taught` is empty, a fourth count is of those who are aware by falling ill.
    """
    n, draws, has_messengers = len(layout.row), fast.draws, people.messengers.any()
    for now in range(len(totals)):
        broadcast(alarm, layout, fast)
        pack(people)
        for first in range(0, n, BLOCK):
            draw(people.random, draws)
            step(fast, people, first)
            size = min(BLOCK, n - first)
            # The fast path ignores messengers, who are few, so `decide` takes them too.
            for offset in range(size if has_messengers or doubts(fast, 0, size) else 0):
                person, row = first + offset, 2 * offset
                lanes = doubts(fast, offset, offset + 1) | people.messengers[np.uint64(person)]
                while lanes:
                    lane, lanes = first_bit(lanes), lanes & (lanes - 1)
                    decided = decide(
                        layout, people, person, lane, digits(draws, row, lane), digits(draws, row + 1, lane)
                    )
                    people.following[person, lane] = decided
        # The fast path also writes the padding rows, which must stay 0.
        people.following[n:] = 0
        count_self_taught(people, taught, totals[now])
        move_on(people, layout.immunity, totals[now])
        note_ill(alarm, totals[now, 1], n)

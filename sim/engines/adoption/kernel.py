"""Monte Carlo for Gündüç's model: asynchronous SIR, with precautions adopted by the Bass rule."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE
from sim.base.streams import uniform
from sim.networks.graph import Graph

NEWS_STATES = ("unaware", "aware")
HEALTH_STATES = ("susceptible", "precautioned", "infected", "recovered", "vaccinated")
SUSCEPTIBLE, PRECAUTIONED, INFECTED, RECOVERED, VACCINATED, AWARE, TAUGHT = range(7)


class Rules(NamedTuple):
    """The fields of the setup that the kernel reads."""

    beta: float
    mu: float
    contact_share: float
    innovation: float
    imitation: float
    vaccinate: float
    information: bool
    relay: bool


@njit(cache=CAN_CACHE, nogil=True, error_model="numpy")
def run(
    info: Graph,
    contact: Graph,
    rules: Rules,
    first_cases: NDArray[np.int64],
    random: NDArray[np.uint64],
    steps: int,
    film: NDArray[np.uint8],
    sources: NDArray[np.int64],
) -> NDArray[np.int64]:
    """The number in each health state, the aware and the self-taught, [state, step], until nothing can change.

    A step is n turns, but most turns change nothing. Only *active* people's can: the infected, those who could
    catch it from a contact, and those with a message to send. The idle turns in between are counted, not
    played: their number is geometric. `film`, [news or health, step, person], is filled if it has any frames,
    and then `sources` with who told and who infected each person.
    """
    n = len(info.start) - 1
    health, aware, unsent = np.zeros(n, np.uint8), np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    aware_friends, ill_contacts = np.zeros(n, np.int32), np.zeros(n, np.int32)
    # Who turns idle stays listed until their next turn, which is then played and changes nothing.
    active, listed, active_count = np.empty(n, np.uint32), np.zeros(n, np.bool_), np.zeros(1, np.int64)
    counts = np.zeros(TAUGHT + 1, np.int64)
    counts[SUSCEPTIBLE] = n

    def activate(person: int) -> None:
        if not listed[person]:
            listed[person], active[active_count[0]] = True, person
            active_count[0] += 1

    def become(person: int, state: int) -> None:
        counts[health[person]] -= 1
        counts[state] += 1
        health[person] = state

    def learn(person: int, sends: bool) -> None:
        if sends and rules.information:
            unsent[person] = True
            activate(person)
        if not aware[person]:
            aware[person] = True
            counts[AWARE] += 1
            for edge in range(info.start[person], info.start[person + 1] if rules.information else 0):
                aware_friends[info.neighbours[edge]] += 1

    def infect(person: int) -> None:
        counts[TAUGHT] += not aware[person]
        # With `relay`, an adopter's one message is already sent or waiting.
        learn(person, not (rules.relay and aware[person]))
        become(person, INFECTED)
        activate(person)
        for edge in range(contact.start[person], contact.start[person + 1]):
            ill_contacts[contact.neighbours[edge]] += 1
            if health[contact.neighbours[edge]] <= PRECAUTIONED:
                activate(contact.neighbours[edge])

    def broadcast(person: int) -> None:
        unsent[person] = False
        for edge in range(info.start[person], info.start[person + 1]):
            friend = info.neighbours[edge]
            if not aware[friend]:
                share = aware_friends[friend] / (info.start[friend + 1] - info.start[friend])
                if uniform(random) < rules.innovation + (1 - rules.innovation) * rules.imitation * share:
                    learn(friend, rules.relay)
                    if film.shape[1]:
                        sources[0, friend] = person
                    become(friend, VACCINATED if uniform(random) < rules.vaccinate else PRECAUTIONED)

    for person in first_cases:
        infect(person)
    totals = np.empty((TAUGHT + 1, steps + 1), np.int64)
    for step in range(steps + 1):
        for state in range(TAUGHT + 1):
            totals[state, step] = counts[state]
        for person in range(n if film.shape[1] else 0):
            film[0, step, person], film[1, step, person] = aware[person], health[person]
        if step == steps or active_count[0] == 0:
            break
        turns_left = float(n)
        while active_count[0]:
            turns_left -= 1 + np.floor(math.log(1 - uniform(random)) / math.log1p(-active_count[0] / n))
            if turns_left < 0:
                break
            slot = int(uniform(random) * active_count[0])
            person = active[slot]
            was_ill = health[person] == INFECTED

            # 1. Meet one contact. Infection runs both ways (Eq. 7).
            degree = contact.start[person + 1] - contact.start[person]
            if degree:
                other = contact.neighbours[contact.start[person] + int(uniform(random) * degree)]
                target = other if was_ill else person
                if (was_ill or health[other] == INFECTED) and health[target] <= PRECAUTIONED:
                    care = rules.contact_share if health[target] == PRECAUTIONED else 1.0
                    if uniform(random) < rules.beta * care:
                        infect(target)
                        if film.shape[1]:
                            sources[1, target] = person if was_ill else other

            # 2. Recover.
            if was_ill and uniform(random) < rules.mu:
                become(person, RECOVERED)
                for edge in range(contact.start[person], contact.start[person + 1]):
                    ill_contacts[contact.neighbours[edge]] -= 1

            # 3. Send the one message.
            if unsent[person]:
                broadcast(person)

            if health[person] != INFECTED and (health[person] > INFECTED or ill_contacts[person] == 0):
                active_count[0] -= 1
                listed[person], active[slot] = False, active[active_count[0]]
    return totals[:, : step + 1]

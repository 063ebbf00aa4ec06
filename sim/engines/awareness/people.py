"""The state of 32 runs at once: one byte for each person and run, and a random generator for each run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.lanes import as_bits, compiled, convert, like, rows_of

WIDTH = 32
load, store = rows_of(WIDTH)
States = NDArray[np.uint8]  # [person, lane]

# Each flag has half a byte, so adding up to 15 people's bytes counts both at once.
AWARE, INFECTED = 0x01, 0x10
# What bars a person from each of those. The recovered and the vaccinated are both immune.
IGNORING, IMMUNE = AWARE, INFECTED
MOST_AT_ONCE = 15
# Beyond this the states outgrow a core's cache, and neighbours are quicker to read from a packed copy.
MANY_PEOPLE = 32_000


class Population(NamedTuple):
    """After the last person come a few padding rows, whose states stay 0."""

    states: States  # AWARE and INFECTED
    barred: States  # IGNORING and IMMUNE
    following: States  # the states after the step that is under way
    random: NDArray[np.uint32]  # [word of the generator's state, lane]
    # A copy of AWARE and INFECTED with one bit a lane, [flag, person]. It is empty unless there are many people.
    packed: NDArray[np.uint32]
    # For each person, a bit for each lane in which they are a messenger.
    messengers: NDArray[np.int64]


@compiled
def pack(people: Population) -> None:
    for person in range(people.packed.shape[1]):
        state = load(people.states, person)
        people.packed[0, person], people.packed[1, person] = as_bits(state << 7), as_bits(state << 3)


@compiled
def move_on(people: Population, immunity: bool, totals: NDArray[np.uint32]) -> None:
    """Makes the following states the present ones, and counts each lane's aware, infected and immune."""
    states, barred, following = people.states, people.barred, people.following
    aware = infected = immune = like(load(totals, 0), 0)
    for first in range(0, len(states), MOST_AT_ONCE):
        both = flagged = like(load(states, 0), 0)
        for person in range(first, min(first + MOST_AT_ONCE, len(states))):
            state = load(following, person)
            if immunity:
                flag = load(barred, person) | (load(states, person) & ~state & INFECTED)
                store(barred, person, flag)
                flagged = flagged + flag
            store(states, person, state)
            both = both + state
        wide = convert(both, np.uint32)
        aware, infected = aware + (wide & 15), infected + (wide >> 4)
        immune = immune + (convert(flagged, np.uint32) >> 4)
    store(totals, 0, aware)
    store(totals, 1, infected)
    store(totals, 2, immune)


@compiled
def count_self_taught(people: Population, taught: States, totals: NDArray[np.uint32]) -> None:
    """Before `move_on`: flags and counts those who learn in the step in which they fall ill, until they forget."""
    total = like(load(totals, 3), 0)
    for first in range(0, len(taught), 255):
        flagged = like(load(taught, 0), 0)
        for person in range(first, min(first + 255, len(taught))):
            before, after = load(people.states, person), load(people.following, person)
            flag = (load(taught, person) | ((after & ~before) >> 4) & ~before) & after & AWARE
            store(taught, person, flag)
            flagged = flagged + flag
        total = total + convert(flagged, np.uint32)
    store(totals, 3, total)

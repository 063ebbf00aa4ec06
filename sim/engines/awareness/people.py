"""The state of 32 runs at once: one byte for each person and run, and a random generator for each run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.lanes import as_bits, compiled, convert, like, rows_of

WIDTH = 32
load, store = rows_of(WIDTH)
States = NDArray[np.uint8]  # [person, lane]

# Each flag has half a byte, so adding up to 15 people's bytes counts both at once.
AWARE, INFECTED = IGNORING, RECOVERED = 0x01, 0x10
MOST_AT_ONCE = 15
# Beyond this the states outgrow a core's cache, and neighbours are quicker to read from a packed copy.
MANY_PEOPLE = 32_000


class People(NamedTuple):
    """After the last person come a few rows of nobody, whose states stay 0."""

    states: States  # AWARE and INFECTED
    marks: States  # IGNORING and RECOVERED; the immune start with the latter
    following: States  # the states after the step that is under way
    random: NDArray[np.uint32]  # [word of the generator's state, lane]
    # A copy of AWARE and INFECTED with one bit a lane, [flag, person]. It is empty unless there are many people.
    packed: NDArray[np.uint32]
    # For each person, a bit for each lane in which they are a messenger.
    messengers: NDArray[np.int64]


@compiled
def pack(people: People) -> None:
    for person in range(people.packed.shape[1]):
        state = load(people.states, person)
        people.packed[0, person], people.packed[1, person] = as_bits(state << 7), as_bits(state << 3)


@compiled
def move_on(people: People, immunity: bool, totals: NDArray[np.uint32]) -> None:
    """Makes the following states the present ones, and counts each lane's aware, infected and recovered."""
    states, marks, following = people.states, people.marks, people.following
    aware = infected = recovered = like(load(totals, 0), 0)
    for first in range(0, len(states), MOST_AT_ONCE):
        both = marked = like(load(states, 0), 0)
        for person in range(first, min(first + MOST_AT_ONCE, len(states))):
            state = load(following, person)
            if immunity:
                mark = load(marks, person) | (load(states, person) & ~state & INFECTED)
                store(marks, person, mark)
                marked = marked + mark
            store(states, person, state)
            both = both + state
        wide = convert(both, np.uint32)
        aware, infected = aware + (wide & 15), infected + (wide >> 4)
        recovered = recovered + (convert(marked, np.uint32) >> 4)
    store(totals, 0, aware)
    store(totals, 1, infected)
    store(totals, 2, recovered)


@compiled
def count_self_taught(people: People, taught: States, totals: NDArray[np.uint32]) -> None:
    """Before `move_on`: marks and counts those who learn in the step in which they fall ill, until they forget."""
    total = like(load(totals, 3), 0)
    for first in range(0, len(taught), 255):
        marked = like(load(taught, 0), 0)
        for person in range(first, min(first + 255, len(taught))):
            before, after = load(people.states, person), load(people.following, person)
            mark = (load(taught, person) | ((after & ~before) >> 4) & ~before) & after & AWARE
            store(taught, person, mark)
            marked = marked + mark
        total = total + convert(marked, np.uint32)
    store(totals, 3, total)

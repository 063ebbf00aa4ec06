"""A step for all runs at once, in 16-bit fractions.

It repeats the rules of `kernel.decide` coarsely, and marks the lanes in which luck lies too close to a chance to
call. Every coarse chance is at most the true one, and `_margin` bounds the gap. So the screen changes the speed and
never a result.

A chance that nothing happens is a power, with the count of neighbours as its exponent. Where all lanes have the same
rates and the count is small, it is looked up in a table. Otherwise it is multiplied out.
"""

import numpy as np

from sim.engines.awareness.coarse import (
    AWARE_CONTACTS,
    BLOCK,
    CAREFUL,
    CARELESS,
    ESCAPES,
    HEARING,
    ILL_CONTACTS,
    ILL_FRIENDS,
    MOST_IN_TABLE,
    OWN_SPARED,
    OWN_UNTOLD,
    REMEMBERS,
    SLACK,
    SPARED,
    STAYS_ILL,
    TELLERS,
    UNREACHED,
    UNTOLD,
    Screen,
)
from sim.engines.awareness.counting import SQUAD, add_up, count, span
from sim.engines.awareness.lanes import (
    Vector,
    as_bits,
    compiled,
    convert,
    inlined,
    joined,
    lacks,
    like,
    look_up,
    minimum,
    times,
    where,
)
from sim.engines.awareness.people import AWARE, INFECTED, RECOVERED, People, load, store
from sim.engines.awareness.rules import (
    ALPHA_A,
    ALPHA_B,
    LAMBDA,
    RATES,
    THETA_A,
    THETA_B,
    belief,
    copied_care,
)


@inlined
def _power(base: Vector, exponent: Vector, most: int) -> Vector:
    result = base | lacks(exponent, 1)
    base = times(base, base)
    result = times(result, base | lacks(exponent, 2))
    while most > 3:
        base, exponent, most = times(base, base), exponent >> 1, most >> 1
        result = times(result, base | lacks(exponent, 2))
    return result


@inlined
def _margin(degree: int) -> int:
    """How many units a coarse chance may be too low: a base up to 1.1, and each product loses 1 more."""
    return min((5 * degree >> 1) + 4, 2**16 - 1)


@inlined
def _share(screen: Screen, row: int, person: int, layer: int) -> Vector:
    return convert(load(screen.scratch, row), np.float32) * screen.per_neighbour[np.uint64(person), layer]


@inlined
def _coarse_miss(chance: Vector) -> Vector:
    return convert((2**16 - SLACK) - chance * 2**16, np.uint16)


@inlined
def _confirm_news(screen: Screen, people: People, squad: int) -> None:
    fine = screen.fine
    count(screen.info, squad, people, INFECTED, screen.scratch, ILL_FRIENDS)
    count(screen.contact, squad, people, INFECTED, screen.scratch, ILL_CONTACTS)
    for member in range(SQUAD):
        person = squad * SQUAD + member
        friends, contacts = (
            _share(screen, ILL_FRIENDS + member, person, 0),
            _share(screen, ILL_CONTACTS + member, person, 1),
        )
        rate = load(fine, LAMBDA) * belief(load(fine, THETA_A), friends, load(fine, THETA_B), contacts)
        store(screen.scratch, OWN_UNTOLD + member, _coarse_miss(minimum(rate, 1)))


@inlined
def _confirm_caution(screen: Screen, people: People, squad: int) -> None:
    fine = screen.fine
    count(screen.contact, squad, people, AWARE, screen.scratch, AWARE_CONTACTS)
    for member in range(SQUAD):
        person = squad * SQUAD + member
        friends, contacts = (
            _share(screen, TELLERS + member, person, 0),
            _share(screen, AWARE_CONTACTS + member, person, 1),
        )
        care = copied_care(load(fine, ALPHA_A), friends, load(fine, ALPHA_B), contacts)
        risk = load(fine, len(RATES) + screen.degree_class[np.uint64(person)]) * care
        store(screen.scratch, OWN_SPARED + member, _coarse_miss(risk))


@inlined
def _hear(screen: Screen, people: People, person: int, unchanged: Vector, margin: int) -> None:
    place = person & (BLOCK - 1)
    luck, unaware = load(screen.luck, 2 * place), lacks(load(people.states, person), AWARE)
    screen.doubts[np.uint64(place)] = as_bits(margin >= luck - unchanged)
    unknowing = unaware ^ convert(luck >= unchanged, np.uint8)
    store(people.following, person, ~(unknowing | load(people.marks, person)) & AWARE)


@inlined
def _catch(screen: Screen, people: People, person: int, unchanged: Vector, margin: int) -> None:
    place, marks = person & (BLOCK - 1), load(people.marks, person)
    luck, healthy = load(screen.luck, 2 * place + 1), lacks(load(people.states, person), INFECTED)
    screen.doubts[np.uint64(place)] |= as_bits(margin >= luck - unchanged)
    ill = ~(healthy ^ convert(luck >= unchanged, np.uint8)) & lacks(marks, RECOVERED)
    store(people.following, person, load(people.following, person) | (ill & ~marks & (AWARE | INFECTED)))


@inlined
def _hear_by_powers(screen: Screen, people: People, squad: int, friends: int) -> None:
    coarse, scratch = screen.coarse, screen.scratch
    count(screen.info, squad, people, AWARE, scratch, TELLERS)
    for member in range(SQUAD):
        person = squad * SQUAD + member
        untold = load(scratch, OWN_UNTOLD + member) if screen.confirms_news else load(coarse, UNTOLD)
        unheard = times(load(coarse, UNREACHED), _power(untold, load(scratch, TELLERS + member), friends))
        unaware = lacks(convert(load(people.states, person), np.uint16), AWARE)
        _hear(screen, people, person, where(unaware, unheard, load(coarse, REMEMBERS)), _margin(friends))


@inlined
def _catch_by_powers(screen: Screen, people: People, squad: int, contacts: int) -> None:
    coarse, scratch = screen.coarse, screen.scratch
    for member in range(SQUAD):
        person = squad * SQUAD + member
        by_class = SPARED + screen.degree_class[np.uint64(person)]
        spared = load(scratch, OWN_SPARED + member) if screen.confirms_caution else load(coarse, by_class)
        unaware = lacks(convert(load(people.following, person), np.uint16), AWARE)
        escapes = _power(where(unaware, load(coarse, ESCAPES), spared), load(scratch, ILL_CONTACTS + member), contacts)
        healthy = lacks(convert(load(people.states, person), np.uint16), INFECTED)
        _catch(screen, people, person, where(healthy, escapes, load(coarse, STAYS_ILL)), _margin(contacts))


@inlined
def _hear_by_table(screen: Screen, people: People, person: int, friends: Vector) -> None:
    entry, tables = friends | ~lacks(load(people.states, person), AWARE), screen.tables
    _hear(screen, people, person, joined(look_up(tables, HEARING, entry), look_up(tables, HEARING + 1, entry)), 1)


@inlined
def _catch_by_table(screen: Screen, people: People, person: int, contacts: Vector) -> None:
    entry, tables = (contacts >> 4) | ~lacks(load(people.states, person), INFECTED), screen.tables
    unaware, careful = (
        lacks(load(people.following, person), AWARE),
        CAREFUL + 2 * screen.degree_class[np.uint64(person)],
    )
    low = where(unaware, look_up(tables, CARELESS, entry), look_up(tables, careful, entry))
    high = where(unaware, look_up(tables, CARELESS + 1, entry), look_up(tables, careful + 1, entry))
    _catch(screen, people, person, joined(low, high), 1)


@inlined
def _news(screen: Screen, people: People, squad: int) -> None:
    (first, friends), person = span(screen.info, squad), squad * SQUAD
    if not screen.has_news:
        for member in range(SQUAD):
            store(people.following, person + member, like(load(people.states, 0), 0))
            screen.doubts[np.uint64((person + member) & (BLOCK - 1))] = 0
    elif screen.news_tabled and friends <= MOST_IN_TABLE:
        a, b, c, d = add_up(screen.info, people, AWARE, first, friends)
        _hear_by_table(screen, people, person, a)
        _hear_by_table(screen, people, person + 1, b)
        _hear_by_table(screen, people, person + 2, c)
        _hear_by_table(screen, people, person + 3, d)
    else:
        if screen.confirms_news:
            _confirm_news(screen, people, squad)
        _hear_by_powers(screen, people, squad, friends)


@inlined
def _health(screen: Screen, people: People, squad: int) -> None:
    (first, contacts), person, states = span(screen.contact, squad), squad * SQUAD, people.states
    own = load(states, person) | load(states, person + 1) | load(states, person + 2) | load(states, person + 3)
    if screen.health_tabled and contacts <= MOST_IN_TABLE:
        a, b, c, d = add_up(screen.contact, people, INFECTED, first, contacts)
        if as_bits((own | a | b | c | d) >= INFECTED):
            _catch_by_table(screen, people, person, a)
            _catch_by_table(screen, people, person + 1, b)
            _catch_by_table(screen, people, person + 2, c)
            _catch_by_table(screen, people, person + 3, d)
        return
    if not screen.confirms_news:
        count(screen.contact, squad, people, INFECTED, screen.scratch, ILL_CONTACTS)
    near = convert(own & INFECTED, np.uint16)
    for member in range(SQUAD):
        near = near | load(screen.scratch, ILL_CONTACTS + member)
    # A count can wrap around to 0 only among that many contacts.
    if as_bits(near >= 1) or contacts >= 2**16:
        if screen.confirms_caution:
            _confirm_caution(screen, people, squad)
        _catch_by_powers(screen, people, squad, contacts)


@compiled
def step(screen: Screen, people: People, first: int) -> None:
    """Writes the following states and the doubts of the block that begins with person `first`."""
    for squad in range(first // SQUAD, min(first + BLOCK, len(people.states)) // SQUAD):
        _news(screen, people, squad)
        _health(screen, people, squad)

"""A step for all runs at once, in 16-bit fractions.

It repeats the rules of `kernel.decide` coarsely, and finds the lanes in which luck lies too close to a chance to
call. Every coarse chance is at most the true one, by `CLOSE` or `_margin`. So the screen changes the speed and never a
result.

It works through one block of people, which begins with person `first`. A `place` counts from there, and `start` is
the place of a squad's first member.

A chance that nothing happens is a power, with the count of neighbours as its exponent. Where all lanes have the same
rates and the count is small, it is looked up in a table. Otherwise it is multiplied out.
"""

import numpy as np

from sim.engines.awareness.coarse import (
    AWARE_CONTACTS,
    BLOCK,
    CAREFUL,
    CARELESS,
    CLOSE,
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
    beyond,
    convert,
    halved,
    inlined,
    joined,
    lacks,
    like,
    look_up,
    minimum,
    narrowed,
    signed_gap,
    times,
    where,
)
from sim.engines.awareness.luck import SIGN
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

# Of a byte that is read as signed.
_NEGATIVE, _WIDEST_MARGIN = 0x80, 126


@inlined
def _power(base: Vector, exponent: Vector, most: int) -> Vector:
    if most >= 2**16:
        # The exponent may have wrapped around. The margin then spans every chance from this one up.
        return like(base, 0)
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
def _widened(values: Vector) -> Vector:
    return joined(values, values)


@inlined
def _share(screen: Screen, row: int, person: int, layer: int) -> Vector:
    return convert(load(screen.scratch, row), np.float32) * screen.per_neighbour[np.uint64(person), layer]


@inlined
def _coarse_miss(chance: Vector) -> Vector:
    return convert((2**16 - SLACK) - chance * 2**16, np.uint16)


@inlined
def _confirm_news(screen: Screen, people: People, first: int, start: int) -> None:
    fine = screen.fine
    count(screen.info, first + start, people, INFECTED, screen.scratch, ILL_FRIENDS + start)
    count(screen.contact, first + start, people, INFECTED, screen.scratch, ILL_CONTACTS + start)
    for place in range(start, start + SQUAD):
        friends = _share(screen, ILL_FRIENDS + place, first + place, 0)
        contacts = _share(screen, ILL_CONTACTS + place, first + place, 1)
        rate = load(fine, LAMBDA) * belief(load(fine, THETA_A), friends, load(fine, THETA_B), contacts)
        store(screen.scratch, OWN_UNTOLD + place, _coarse_miss(minimum(rate, 1)))


@inlined
def _confirm_caution(screen: Screen, people: People, first: int, start: int) -> None:
    fine = screen.fine
    count(screen.contact, first + start, people, AWARE, screen.scratch, AWARE_CONTACTS + start)
    for place in range(start, start + SQUAD):
        friends = _share(screen, TELLERS + place, first + place, 0)
        contacts = _share(screen, AWARE_CONTACTS + place, first + place, 1)
        care = copied_care(load(fine, ALPHA_A), friends, load(fine, ALPHA_B), contacts)
        risk = load(fine, len(RATES) + screen.degree_class[np.uint64(first + place)]) * care
        store(screen.scratch, OWN_SPARED + place, _coarse_miss(risk))


@inlined
def _gap_from_table(screen: Screen, row: int, low: Vector, high: Vector) -> Vector:
    """How far luck lies above the chance that nothing changes, as a signed byte."""
    gap = narrowed(signed_gap(load(screen.luck, row), joined(low, high)))
    store(screen.gaps, row, gap)
    return gap


@inlined
def _gap_from_power(screen: Screen, row: int, unchanged: Vector, degree: int, multiplied: Vector) -> Vector:
    """The same. In the lanes whose chance was `multiplied` out, what it keeps is less by their wider margin."""
    gap, margin = signed_gap(load(screen.luck, row), unchanged ^ SIGN), _margin(degree)
    while margin > _WIDEST_MARGIN:
        gap, margin = halved(gap, 1), margin >> 1
    in_bytes = narrowed(gap)
    store(screen.gaps, row, beyond(in_bytes, multiplied & (margin - CLOSE)))
    return in_bytes


@inlined
def _hear(people: People, person: int, state: Vector, gap: Vector) -> None:
    unknowing = state ^ (gap >= _NEGATIVE)
    store(people.following, person, ~(unknowing | load(people.marks, person)) & AWARE)


@inlined
def _catch(people: People, person: int, healthy: Vector, gap: Vector) -> None:
    marks = load(people.marks, person)
    ill = (healthy ^ (gap >= _NEGATIVE)) & lacks(marks, RECOVERED)
    store(people.following, person, load(people.following, person) | (ill & ~marks & (AWARE | INFECTED)))


@inlined
def _hear_by_powers(screen: Screen, people: People, first: int, start: int, friends: int) -> None:
    coarse, scratch = screen.coarse, screen.scratch
    count(screen.info, first + start, people, AWARE, scratch, TELLERS + start)
    for place in range(start, start + SQUAD):
        state = load(people.states, first + place)
        unaware = lacks(state, AWARE)
        untold = load(scratch, OWN_UNTOLD + place) if screen.confirms_news else load(coarse, UNTOLD)
        unheard = times(load(coarse, UNREACHED), _power(untold, load(scratch, TELLERS + place), friends))
        unchanged = where(_widened(unaware), unheard, load(coarse, REMEMBERS))
        _hear(people, first + place, state, _gap_from_power(screen, 2 * place, unchanged, friends, unaware))


@inlined
def _catch_by_powers(screen: Screen, people: People, first: int, start: int, contacts: int) -> None:
    coarse, scratch = screen.coarse, screen.scratch
    for place in range(start, start + SQUAD):
        person = first + place
        healthy, unaware = lacks(load(people.states, person), INFECTED), lacks(load(people.following, person), AWARE)
        by_class = SPARED + screen.degree_class[np.uint64(person)]
        spared = load(scratch, OWN_SPARED + place) if screen.confirms_caution else load(coarse, by_class)
        each = where(_widened(unaware), load(coarse, ESCAPES), spared)
        escapes = _power(each, load(scratch, ILL_CONTACTS + place), contacts)
        unchanged = where(_widened(healthy), escapes, load(coarse, STAYS_ILL))
        _catch(people, person, healthy, _gap_from_power(screen, 2 * place + 1, unchanged, contacts, healthy))


@inlined
def _hear_by_table(screen: Screen, people: People, first: int, place: int, friends: Vector) -> None:
    state, tables = load(people.states, first + place), screen.tables
    entry = friends | ~lacks(state, AWARE)
    gap = _gap_from_table(screen, 2 * place, look_up(tables, HEARING, entry), look_up(tables, HEARING + 1, entry))
    _hear(people, first + place, state, gap)


@inlined
def _catch_by_table(screen: Screen, people: People, first: int, place: int, contacts: Vector) -> None:
    person, tables = first + place, screen.tables
    healthy, unaware = lacks(load(people.states, person), INFECTED), lacks(load(people.following, person), AWARE)
    entry, careful = (contacts >> 4) | ~healthy, CAREFUL + 2 * screen.degree_class[np.uint64(person)]
    low = where(unaware, look_up(tables, CARELESS, entry), look_up(tables, careful, entry))
    high = where(unaware, look_up(tables, CARELESS + 1, entry), look_up(tables, careful + 1, entry))
    _catch(people, person, healthy, _gap_from_table(screen, 2 * place + 1, low, high))


@inlined
def _leave_no_doubt(screen: Screen, start: int, layer: int) -> None:
    for member in range(SQUAD):
        store(screen.gaps, 2 * (start + member) + layer, like(load(screen.gaps, 0), _NEGATIVE))


@inlined
def _news(screen: Screen, people: People, first: int, start: int) -> None:
    lists, friends = span(screen.info, first + start)
    if not screen.has_news:
        for member in range(SQUAD):
            store(people.following, first + start + member, like(load(people.states, 0), 0))
        _leave_no_doubt(screen, start, 0)
    elif screen.news_tabled and friends <= MOST_IN_TABLE:
        a, b, c, d = add_up(screen.info, people, AWARE, lists, friends)
        _hear_by_table(screen, people, first, start, a)
        _hear_by_table(screen, people, first, start + 1, b)
        _hear_by_table(screen, people, first, start + 2, c)
        _hear_by_table(screen, people, first, start + 3, d)
    else:
        if screen.confirms_news:
            _confirm_news(screen, people, first, start)
        _hear_by_powers(screen, people, first, start, friends)


@inlined
def _health(screen: Screen, people: People, first: int, start: int) -> None:
    (lists, contacts), person, states = span(screen.contact, first + start), first + start, people.states
    own = load(states, person) | load(states, person + 1) | load(states, person + 2) | load(states, person + 3)
    if screen.health_tabled and contacts <= MOST_IN_TABLE:
        a, b, c, d = add_up(screen.contact, people, INFECTED, lists, contacts)
        if as_bits((own | a | b | c | d) >= INFECTED):
            _catch_by_table(screen, people, first, start, a)
            _catch_by_table(screen, people, first, start + 1, b)
            _catch_by_table(screen, people, first, start + 2, c)
            _catch_by_table(screen, people, first, start + 3, d)
            return
    else:
        if not screen.confirms_news:
            count(screen.contact, person, people, INFECTED, screen.scratch, ILL_CONTACTS + start)
        near = _widened(own & INFECTED)
        for member in range(SQUAD):
            near = near | load(screen.scratch, ILL_CONTACTS + start + member)
        # A count can wrap around to 0 only among that many contacts.
        if as_bits(near >= 1) or contacts >= 2**16:
            if screen.confirms_caution:
                _confirm_caution(screen, people, first, start)
            _catch_by_powers(screen, people, first, start, contacts)
            return
    _leave_no_doubt(screen, start, 1)


@inlined
def step(screen: Screen, people: People, first: int) -> None:
    """Writes the following states and the gaps of the block that begins with person `first`."""
    starts = range(0, min(BLOCK, len(people.states) - first), SQUAD)
    for start in starts:
        _news(screen, people, first, start)
    for start in starts:
        _health(screen, people, first, start)


@inlined
def doubts(screen: Screen, first: int, last: int) -> int:
    """A bit for each lane in which somebody from that part of the block has a decision too close to call."""
    closest = like(load(screen.gaps, 0), _NEGATIVE)
    for place in range(first, last):
        closest = minimum(closest, minimum(load(screen.gaps, 2 * place), load(screen.gaps, 2 * place + 1)))
    return as_bits(~(closest >= CLOSE + 1))

"""`kernel.decide` for all 32 lanes at once, in 16-bit arithmetic. It changes the speed, and never a result.

A person makes two decisions in a step, on the news and on their health. Each compares a random *draw* with the chance
that nothing changes. Here that chance is quantized, and may be too low by up to a known *margin*. The *gap* is the
draw minus the quantized chance:

    gap < 0             nothing changes, for certain
    0 ≤ gap ≤ margin    in *doubt*, about once in 10,000: `kernel.advance` asks `decide`
    gap > margin        the state changes, for certain

The chance of no change is a power, such as (1 − β)^(ill contacts). Where all lanes have the same rates and the count
is small, it is looked up in a table, and the margin is `CLOSE`. Otherwise it is multiplied out, and the margin grows
with the degree.

One call works through a *block* of people that begins with person `first`. An `offset` counts from there, and `start`
is the offset of the first of the four people in a *slice* (see `counting.py`).
"""

import numpy as np

from sim.engines.awareness.counting import SLICE, add_up, count, span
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
from sim.engines.awareness.people import AWARE, IMMUNE, INFECTED, Population, load, store
from sim.engines.awareness.quantized import (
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
    FastPath,
)
from sim.engines.awareness.rng import SIGN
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

# Gaps are stored as signed bytes: the sign bit, and the largest margin that still leaves room above it.
_NEGATIVE, _WIDEST_MARGIN = 0x80, 126


@inlined
def _power(base: Vector, exponent: Vector, most: int) -> Vector:
    """base^exponent by repeated squaring, where no exponent exceeds `most`. A lane of all ones stands for 1."""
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
    """How many units a power may be too low. Each factor is up to 1.1 too low, and each product loses 1 more."""
    return min((5 * degree >> 1) + 4, 2**16 - 1)


@inlined
def _widened(values: Vector) -> Vector:
    """A mask of bytes as one of 16-bit numbers."""
    return joined(values, values)


@inlined
def _share(fast: FastPath, row: int, person: int, layer: int) -> Vector:
    return convert(load(fast.scratch, row), np.float32) * fast.per_neighbour[np.uint64(person), layer]


@inlined
def _quantized_miss(chance: Vector) -> Vector:
    return convert((2**16 - SLACK) - chance * 2**16, np.uint16)


@inlined
def _confirm_news(fast: FastPath, people: Population, first: int, start: int) -> None:
    """Chen's Eq. 1: writes 1 − λ_i for each person of the slice."""
    rates = fast.rates
    count(fast.info, first + start, people, INFECTED, fast.scratch, ILL_FRIENDS + start)
    count(fast.contact, first + start, people, INFECTED, fast.scratch, ILL_CONTACTS + start)
    for offset in range(start, start + SLICE):
        friends = _share(fast, ILL_FRIENDS + offset, first + offset, 0)
        contacts = _share(fast, ILL_CONTACTS + offset, first + offset, 1)
        rate = load(rates, LAMBDA) * belief(load(rates, THETA_A), friends, load(rates, THETA_B), contacts)
        store(fast.scratch, OWN_UNTOLD + offset, _quantized_miss(minimum(rate, 1)))


@inlined
def _confirm_caution(fast: FastPath, people: Population, first: int, start: int) -> None:
    """Chen's Eq. 2: writes 1 − γ_i β for each person of the slice."""
    rates = fast.rates
    count(fast.contact, first + start, people, AWARE, fast.scratch, AWARE_CONTACTS + start)
    for offset in range(start, start + SLICE):
        friends = _share(fast, TELLERS + offset, first + offset, 0)
        contacts = _share(fast, AWARE_CONTACTS + offset, first + offset, 1)
        care = copied_care(load(rates, ALPHA_A), friends, load(rates, ALPHA_B), contacts)
        risk = load(rates, len(RATES) + fast.degree_class[np.uint64(first + offset)]) * care
        store(fast.scratch, OWN_SPARED + offset, _quantized_miss(risk))


@inlined
def _gap_from_table(fast: FastPath, row: int, low: Vector, high: Vector) -> Vector:
    """Stores and returns the gaps, given the low and the high byte of the chance that nothing changes."""
    gap = narrowed(signed_gap(load(fast.draws, row), joined(low, high)))
    store(fast.gaps, row, gap)
    return gap


@inlined
def _gap_from_power(fast: FastPath, row: int, unchanged: Vector, degree: int, multiplied: Vector) -> Vector:
    """Stores and returns the gaps, given the chance that nothing changes. The mask says where that is a power.

    `doubts` looks only for gaps up to CLOSE. A power's margin is wider, so its gap is stored less the difference.
    """
    gap, margin = signed_gap(load(fast.draws, row), unchanged ^ SIGN), _margin(degree)
    while margin > _WIDEST_MARGIN:
        gap, margin = halved(gap, 1), margin >> 1
    in_bytes = narrowed(gap)
    store(fast.gaps, row, beyond(in_bytes, multiplied & (margin - CLOSE)))
    return in_bytes


@inlined
def _hear(people: Population, person: int, state: Vector, gap: Vector) -> None:
    """Rule 1: awareness flips unless the gap is negative, and never comes to an ignorer."""
    unknowing = state ^ (gap >= _NEGATIVE)
    store(people.following, person, ~(unknowing | load(people.barred, person)) & AWARE)


@inlined
def _catch(people: Population, person: int, healthy: Vector, gap: Vector) -> None:
    """Rules 2 to 4: health flips unless the gap is negative, the immune stay well, and the ill know."""
    barred = load(people.barred, person)
    ill = (healthy ^ (gap >= _NEGATIVE)) & lacks(barred, IMMUNE)
    store(people.following, person, load(people.following, person) | (ill & ~barred & (AWARE | INFECTED)))


@inlined
def _hear_by_powers(fast: FastPath, people: Population, first: int, start: int, friends: int) -> None:
    quantized, scratch = fast.quantized, fast.scratch
    count(fast.info, first + start, people, AWARE, scratch, TELLERS + start)
    for offset in range(start, start + SLICE):
        state = load(people.states, first + offset)
        unaware = lacks(state, AWARE)
        untold = load(scratch, OWN_UNTOLD + offset) if fast.confirms_news else load(quantized, UNTOLD)
        # `rules.unheard`, in units.
        unheard = times(load(quantized, UNREACHED), _power(untold, load(scratch, TELLERS + offset), friends))
        unchanged = where(_widened(unaware), unheard, load(quantized, REMEMBERS))
        _hear(people, first + offset, state, _gap_from_power(fast, 2 * offset, unchanged, friends, unaware))


@inlined
def _catch_by_powers(fast: FastPath, people: Population, first: int, start: int, contacts: int) -> None:
    quantized, scratch = fast.quantized, fast.scratch
    for offset in range(start, start + SLICE):
        person = first + offset
        healthy, unaware = lacks(load(people.states, person), INFECTED), lacks(load(people.following, person), AWARE)
        by_class = SPARED + fast.degree_class[np.uint64(person)]
        spared = load(scratch, OWN_SPARED + offset) if fast.confirms_caution else load(quantized, by_class)
        each = where(_widened(unaware), load(quantized, ESCAPES), spared)
        escapes = _power(each, load(scratch, ILL_CONTACTS + offset), contacts)
        unchanged = where(_widened(healthy), escapes, load(quantized, STAYS_ILL))
        _catch(people, person, healthy, _gap_from_power(fast, 2 * offset + 1, unchanged, contacts, healthy))


@inlined
def _hear_by_table(fast: FastPath, people: Population, first: int, offset: int, friends: Vector) -> None:
    state, tables = load(people.states, first + offset), fast.tables
    entry = friends | ~lacks(state, AWARE)
    gap = _gap_from_table(fast, 2 * offset, look_up(tables, HEARING, entry), look_up(tables, HEARING + 1, entry))
    _hear(people, first + offset, state, gap)


@inlined
def _catch_by_table(fast: FastPath, people: Population, first: int, offset: int, contacts: Vector) -> None:
    person, tables = first + offset, fast.tables
    healthy, unaware = lacks(load(people.states, person), INFECTED), lacks(load(people.following, person), AWARE)
    entry, careful = (contacts >> 4) | ~healthy, CAREFUL + 2 * fast.degree_class[np.uint64(person)]
    low = where(unaware, look_up(tables, CARELESS, entry), look_up(tables, careful, entry))
    high = where(unaware, look_up(tables, CARELESS + 1, entry), look_up(tables, careful + 1, entry))
    _catch(people, person, healthy, _gap_from_table(fast, 2 * offset + 1, low, high))


@inlined
def _leave_no_doubt(fast: FastPath, start: int, layer: int) -> None:
    """For a slice in which no decision on the news (`layer` 0) or on health (1) needs a draw."""
    for member in range(SLICE):
        store(fast.gaps, 2 * (start + member) + layer, like(load(fast.gaps, 0), _NEGATIVE))


@inlined
def _news(fast: FastPath, people: Population, first: int, start: int) -> None:
    lists, friends = span(fast.info, first + start)
    if not fast.has_news:
        for member in range(SLICE):
            store(people.following, first + start + member, like(load(people.states, 0), 0))
        _leave_no_doubt(fast, start, 0)
    elif fast.news_tabled and friends <= MOST_IN_TABLE:
        a, b, c, d = add_up(fast.info, people, AWARE, lists, friends)
        _hear_by_table(fast, people, first, start, a)
        _hear_by_table(fast, people, first, start + 1, b)
        _hear_by_table(fast, people, first, start + 2, c)
        _hear_by_table(fast, people, first, start + 3, d)
    else:
        if fast.confirms_news:
            _confirm_news(fast, people, first, start)
        _hear_by_powers(fast, people, first, start, friends)


@inlined
def _health(fast: FastPath, people: Population, first: int, start: int) -> None:
    (lists, contacts), person, states = span(fast.contact, first + start), first + start, people.states
    own = load(states, person) | load(states, person + 1) | load(states, person + 2) | load(states, person + 3)
    if fast.health_tabled and contacts <= MOST_IN_TABLE:
        a, b, c, d = add_up(fast.contact, people, INFECTED, lists, contacts)
        if as_bits((own | a | b | c | d) >= INFECTED):
            _catch_by_table(fast, people, first, start, a)
            _catch_by_table(fast, people, first, start + 1, b)
            _catch_by_table(fast, people, first, start + 2, c)
            _catch_by_table(fast, people, first, start + 3, d)
            return
    else:
        if not fast.confirms_news:
            count(fast.contact, person, people, INFECTED, fast.scratch, ILL_CONTACTS + start)
        near = _widened(own & INFECTED)
        for member in range(SLICE):
            near = near | load(fast.scratch, ILL_CONTACTS + start + member)
        # A count can wrap around to 0 only among that many contacts.
        if as_bits(near >= 1) or contacts >= 2**16:
            if fast.confirms_caution:
                _confirm_caution(fast, people, first, start)
            _catch_by_powers(fast, people, first, start, contacts)
            return
    _leave_no_doubt(fast, start, 1)


@inlined
def step(fast: FastPath, people: Population, first: int) -> None:
    """Writes the following states and the gaps of the block that begins with person `first`."""
    starts = range(0, min(BLOCK, len(people.states) - first), SLICE)
    for start in starts:
        _news(fast, people, first, start)
    for start in starts:
        _health(fast, people, first, start)


@inlined
def doubts(fast: FastPath, first: int, last: int) -> int:
    """A bit for each lane in which somebody from that part of the block has a decision too close to call."""
    closest = like(load(fast.gaps, 0), _NEGATIVE)
    for offset in range(first, last):
        closest = minimum(closest, minimum(load(fast.gaps, 2 * offset), load(fast.gaps, 2 * offset + 1)))
    return as_bits(~(closest >= CLOSE + 1))
